"""Finding, naming and unpacking inputs."""

import gzip
import io
import json
import random
import threading

import conllu
import pytest
import xxhash

import deplen
from deplen.inputs import streams
from deplen.inputs.names import Identity, identify
from treebanks import COMPRESS, block, heads_in, measure, packed, random_treebank, symlink, write

TEXT = random_treebank(1, 300).encode()
ONE = block([0])
RELEASE = {
    "./ud/UD_Old_East_Slavic-Ruthenian/orv-ud-train-a-1.conllu": TEXT,
    "./ud/UD_Old_East_Slavic-Ruthenian/not-to-release/x.conllu": TEXT,
    "./ud/UD_Old_East_Slavic-Ruthenian/README.md": b"1 2 3",
    "./ud/SUD_Naija-NSC/pcm_nsc-sud-dev.conllu.gz": gzip.compress(ONE.encode()),
    "./ud/.hidden/x.conllu": TEXT,
    "./__MACOSX/ud/x.conllu": b"\0\0",
}


@pytest.mark.parametrize("ending", COMPRESS)
def test_compressed_files(ending, tmp_path, piece_bytes):
    piece_bytes(5000)
    expected = heads_in(write(tmp_path / "plain.conllu", TEXT))
    joined = COMPRESS[ending](TEXT[:777]) + COMPRESS[ending](TEXT[777:])
    write(tmp_path / "é [1]" / f"A B.CoNLLU.{ending.upper()}", joined)
    assert heads_in(tmp_path / "é [1]") == heads_in(tmp_path / "é [1]" / "A*") == expected
    assert set(measure(tmp_path / "é [1]").treebank) == {"A B"}


@pytest.mark.parametrize("ending", ["tgz", "zip", "tar", "tar.zst", "folder"])
def test_a_release(ending, tmp_path, piece_bytes):
    piece_bytes(5000)
    if ending == "folder":
        for name, content in RELEASE.items():
            write(tmp_path / name, content)
    else:
        write(tmp_path / f"release.{ending}", packed(RELEASE, ending))
    rows = deplen.measure(tmp_path / ("" if ending == "folder" else f"release.{ending}"))
    assert rows.groupby(["treebank", "language", "split"]).sentence.max().to_dict() == {
        ("Naija-NSC", "Naija", "dev"): 1,
        ("Old_East_Slavic-Ruthenian", "Old_East_Slavic", "train"): 300,
    }
    assert len(rows) == 301
    assert rows.source.str.endswith(("a-1.conllu", "dev.conllu.gz")).all()


@pytest.mark.parametrize("damage", ["half", "end", "flip", "nothing left"])
@pytest.mark.parametrize(
    "ending", ["tgz", "zip", "conllu.gz", "conllu.bz2", "conllu.xz", "conllu.zst"]
)
def test_a_damaged_archive_is_refused_whole(ending, damage, tmp_path, piece_bytes):
    piece_bytes(5000)
    kind = ending.removeprefix("conllu.")
    content = (
        COMPRESS[kind](TEXT)
        if kind != ending
        else packed({"a.conllu": TEXT, "b.conllu": TEXT}, ending)
    )
    middle = 5 if kind == "zst" else len(content) // 3  # Zstandard's checksum is optional.
    damaged = {
        "half": content[: len(content) // 2],
        "end": content[:-3],
        "flip": content[:middle] + b"\xff" * 20 + content[middle + 20 :],
        "nothing left": b"",
    }
    inputs = [
        write(tmp_path / f"bad.{ending}", damaged[damage]),
        write(tmp_path / "ok.conllu", ONE),
    ]
    with pytest.warns(
        deplen.DeplenWarning, match=f"bad.{ending} could not .* truncated or corrupt"
    ):
        assert deplen.measure(inputs).source.tolist() == ["ok.conllu"]


def test_a_tar_file_that_ends_between_members_is_refused(tmp_path):
    content = packed({"a.conllu": ONE.encode(), "b.conllu": ONE.encode()}, "tar")
    for damaged in (content[:1024], content[:1024] + b"x" * 512 + content[1536:]):
        with pytest.raises(deplen.InputError, match="truncated or corrupt"):
            measure(write(tmp_path / "x.tar", damaged))


def test_one_bad_member_does_not_refuse_the_others(tmp_path):
    files = {"a.conllu": b"\0" * 99, "b.conllu": block(["_"]).encode(), "c.conllu": ONE.encode()}
    with pytest.warns(deplen.DeplenWarning, match="x.tgz/[ab].conllu could not be read") as caught:
        rows = deplen.measure(write(tmp_path / "x.tgz", packed(files, "tgz")))
    assert (len(caught), rows.source.tolist()) == (2, ["x.tgz/c.conllu"])


def test_an_unreadable_file_is_refused(tmp_path, monkeypatch):
    write(tmp_path / "open.conllu", ONE)
    secret, really_open = write(tmp_path / "secret.conllu", ONE), open

    def guarded(path, *arguments, **options):  # Permissions do not bind the superuser.
        if path == str(secret):
            raise PermissionError(13, "Permission denied", str(path))
        return really_open(path, *arguments, **options)

    monkeypatch.setattr("builtins.open", guarded)
    with pytest.warns(deplen.DeplenWarning, match="secret.conllu .*Permission denied"):
        assert deplen.measure(tmp_path).source.tolist() == ["open.conllu"]


def test_each_file_is_read_once_under_a_unique_name(tmp_path):
    first, second = write(tmp_path / "a/x.conllu", ONE), write(tmp_path / "b/x.conllu", ONE)
    symlink(tmp_path / "b/loop", tmp_path)
    inputs = [second, first, tmp_path / "a/../b/x.conllu", tmp_path, tmp_path / "**/x.conllu"]
    assert deplen.measure(inputs[:4]).source.tolist() == ["b/x.conllu", "a/x.conllu"]
    (tmp_path / "b/loop").unlink()
    assert measure(inputs[4]).source.tolist() == ["a/x.conllu", "b/x.conllu"]


@pytest.mark.parametrize(
    ("encoding", "text"), [("cp1252", "Café"), ("gbk", "我们今天去学校看书了"), ("cp1251", "Да")]
)
def test_a_code_page_spares_the_files_in_utf8(encoding, text, tmp_path):
    for own in (encoding, "utf-8"):
        write(tmp_path / f"{own}.conllu", f"# text = {text}\n{ONE}".encode(own))
    rows = deplen.measure(tmp_path, columns="text", read={"encoding": encoding})
    assert rows.text.tolist() == [text, text]


def test_a_few_letters_that_are_utf8_by_chance_follow_the_code_page(tmp_path):
    path = write(tmp_path / "x.conllu", f"# text = 谢谢\n{ONE}".encode("gbk"))
    assert not path.read_text("utf-8").isascii()
    assert deplen.measure(path, columns="text", read={"encoding": "gbk"}).text[0] == "谢谢"


def test_finding_nothing_says_where(tmp_path):
    good = write(tmp_path / "good.conllu", ONE)
    write(tmp_path / "empty/README.md", "")
    for nothing in ("empty", "missing.conllu", "*.heads"):
        with pytest.raises(deplen.ConfigError) as error:
            measure([good, tmp_path / nothing])
        assert str(tmp_path / nothing) in str(error.value)


@pytest.mark.parametrize(
    ("path", "identity"),
    [
        ("UD_English/en-ud-test.conllu", ("English", "English", "test")),
        ("UD_English-EWT-r2.6/en_ewt-ud-dev.conllu", ("English-EWT", "English", "dev")),
        ("UD_English-master/en-ud-dev.conllu", ("English", "English", "dev")),
        ("UD_Czech-PDT.zip/extra.conllu", ("Czech-PDT", "Czech", None)),
        ("UD_Czech-PDT.tar.gz/extra.conllu", ("Czech-PDT", "Czech", None)),
        ("pSUD_Naija-NSC/pcm_nsc-psud-dev.conllu", ("Naija-NSC", "Naija", "dev")),
        ("flat/en_ewt-ud-train.conllx", ("en_ewt-ud-train", None, "train")),
        ("flat/my-ud-corpus.conllu", ("my-ud-corpus", None, None)),
        ("UD_2.6/my.corpus.conllu.xz", ("my.corpus", None, None)),
    ],
)
def test_names(path, identity):
    assert identify(*path.split("/")) == Identity(*identity)


def test_token_lists_give_the_rows_of_their_file(tmp_path):
    text = "# text = one\n" + random_treebank(2, 50, faults=0.2)
    for table in ("sentences", "skipped"):
        expected = measure(write(tmp_path / "sentences", text), columns="all", table=table)
        found = measure(iter(conllu.parse(text)), columns="all", table=table)
        assert found.to_json() == expected.to_json()


def test_the_content_hash_does_not_depend_on_the_cutting(tmp_path, piece_bytes):
    content = TEXT * 30
    blocks = (content[at : at + 2**20] for at in range(0, len(content), 2**20))
    expected = xxhash.xxh3_128_hexdigest(b"".join(map(xxhash.xxh3_64_digest, blocks)))
    for size in (30_000, 300_000, 4 << 20):
        piece_bytes(size)
        out = deplen.run(
            {"inputs": write(tmp_path / "x.conllu", content)}, out=tmp_path / str(size)
        )
        assert json.loads((out / "run.json").read_text())["inputs"][0]["hash"] == expected


def test_reading_ahead_keeps_the_order_and_the_errors_and_stops():
    content = random.Random(0).randbytes(1000) * 50_000
    with streams.read_ahead(io.BytesIO(content)) as ahead:
        assert ahead.read(5) + ahead.read() == content
    threads = threading.active_count()
    with streams.read_ahead(gzip.open(io.BytesIO(gzip.compress(content, 1)[:-5000]))) as ahead:
        assert ahead.read(3 << 20) == content[: 3 << 20]
        with pytest.raises(EOFError):
            ahead.read()
    assert threading.active_count() == threads
