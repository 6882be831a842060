"""How files are grouped into treebanks, and what is said of those that are odd or unread."""

import gzip
import json
import random
import struct
import warnings

import pytest

import deplen
from deplen.jobs import duplicate_sentences
from treebanks import block, measure, packed, random_treebank, write

ONE = block([0]).encode()


def lay_out(folder, paths):
    """A file of its own sentences at each path."""
    return [write(folder / path, random_treebank(i, 3)) for i, path in enumerate(paths)]


@pytest.mark.parametrize(
    "names",
    [
        {"UD_En-PUD/a.conllu": "UD_En-PUD", "SUD_En-PUD/b.conllu": "SUD_En-PUD"},
        {"A2/e1.conllu": "A2/e1", "B1/e1.conll": "B1/e1", "B1/e2.conllu": "e2"},
        {"x/a/e.conllu": "x/a/e", "y/a/e.conllu": "y/a/e", "y/b/e.conllu": "b/e"},
        {"1/UD_En/en-ud-dev.conllu": "En", "2/UD_En/en-ud-test.conllu": "En"},
        {
            "1/UD_En/en-ud-dev.conllu": "1/UD_En",
            "1/UD_En/en-ud-test.conllu": "1/UD_En",
            "2/UD_En/en-ud-test.conllu.gz": "2/UD_En",
            "2/SUD_En/en-sud-test.conllu": "SUD_En",
            "2/UD_De/de-ud-test.conllu": "De",
        },
        {"UD_En-r2.6/a.conllu": "UD_En-r2.6", "UD_En-r2.7/b.conllu": "UD_En-r2.7"},
        {"UD_En/a.conllu": "UD_En", "x/En.conllu": "x/En", "y/UD_De.conllu": "UD_De"},
    ],
)
@pytest.mark.parametrize("in_archive", [False, True])
def test_clashing_treebanks_are_kept_apart(names, in_archive, tmp_path):
    paths = lay_out(tmp_path / "in", names)
    files = {name: path.read_bytes() for name, path in zip(names, paths, strict=True)}
    given = write(tmp_path / "x.zip", packed(files, "zip")) if in_archive else tmp_path / "in"
    rows = deplen.measure(given)
    assert dict(zip(rows.source.str.removeprefix("x.zip/"), rows.treebank, strict=True)) == names


def test_treebanks_under_names_of_the_users(tmp_path):
    lay_out(tmp_path / "in", ["A2/e1.conllu", "A2/e2.conllu", "B1/e1.conllu", "x/A2.conllu"])
    named = {"A2": tmp_path / "in/A2", "Late": [tmp_path / "in/B1/*"]}
    out = deplen.run({"inputs": tmp_path / "in", "treebanks": named}, out=tmp_path / "out")
    assert deplen.load(out).treebank.value_counts().to_dict() == {"A2": 6, "Late": 3, "x/A2": 3}
    deplen.run({"treebanks": {"Early": named["A2"]}}, out=out)
    assert deplen.load(out).treebank.tolist() == ["Early"] * 6
    with pytest.raises(deplen.ConfigError, match=r"e1.conllu is in both 'A2' and 'All'"):
        measure([], treebanks=named | {"All": tmp_path / "in"})


def test_random_samples_are_those_of_the_first_release(tmp_path):
    released = {
        "A2/e.conllu": 26.49,
        "B1/e.conllu": 26.49,
        "SUD_En/en-sud-dev.conllu": 26.7,
        "UD_En/en-ud-dev.conllu": 26.7,
        "flat/en-ud-test.conllu": 26.4,
        "pSUD_En/en-psud-dev.conllu": 26.82,
    }
    for path in released:
        write(tmp_path / path, block([2, 0, 2, 3, 4, 2, 6, 7, 2]))
    options = {"baselines": {"orders": ["random_unconstrained"], "samples": 100}}
    for named in ({}, {"All": tmp_path}):
        rows = measure(tmp_path, treebanks=named, **options).set_index("source")
        assert rows.dl_random_unconstrained_mean.round(2).to_dict() == released


PAPERWORK = ["README.md", "LICENSE.txt", "stats.xml", "CONTRIBUTING.md", "eval.log", ".DS_Store"]


@pytest.mark.parametrize("kind", ["folder", "glob", "zip", "tgz"])
def test_unread_files_are_named_if_they_may_be_data(kind, tmp_path):
    def given(files):
        if kind in ("zip", "tgz"):
            return write(tmp_path / f"x.{kind}", packed(files, kind))
        for name, content in files.items():
            write(tmp_path / name, content)
        return tmp_path / ("UD_En/*" if kind == "glob" else "UD_En")

    quiet = [*PAPERWORK, "en-ud-test.conllu", "en-ud-test.txt", "en-ud-train.txt"]
    files = {f"UD_En/{name}": ONE for name in quiet}
    assert len(deplen.measure(given(files))) == 1
    files |= {"UD_En/more.csv": ONE, "UD_En/year2.dep": ONE}
    with pytest.warns(deplen.DeplenWarning, match=r"over 2 file.*more.csv, .*year2.dep\. .*\*.csv"):
        assert len(deplen.measure(given(files))) == 1


def test_what_a_run_reads_or_writes_itself_is_not_passed_over(tmp_path):
    lay_out(tmp_path, ["a.conllx", "b.dep"])
    table = write(tmp_path / "who.csv", "source,age\na.conllx,7\nb.dep,8\n")
    config = {"inputs": [tmp_path, tmp_path / "b.dep"], "metadata": {"table": table}}
    for _ in range(2):
        out = deplen.run(config, out=tmp_path / "out")
        assert len(deplen.load(out)) == 6
    for number in range(5):
        write(tmp_path / f"{number}.txt", "Raw text.")
    with pytest.warns(deplen.DeplenWarning, match=r"5 \.txt, such as .*deplen parse"):
        deplen.run(config, out=out)
    assert len(json.loads((out / "run.json").read_text())["passed_over"]) == 5


def test_a_folder_of_other_files_says_how_to_read_them(tmp_path):
    write(tmp_path / "essay.txt", "Raw text.")
    with pytest.raises(deplen.ConfigError, match=r"no treebank.*essay.txt.*deplen parse"):
        deplen.measure(tmp_path)


def test_a_ud_folder_with_files_of_several_treebanks(tmp_path):
    first, _ = lay_out(tmp_path, ["UD_Data/aa_x-ud-test.conllu", "UD_Data/bb_y-ud-test.conllu"])
    with pytest.warns(deplen.DeplenWarning, match=r"UD_Data holds .*\(aa_x, bb_y\)"):
        deplen.measure(tmp_path)
    assert set(deplen.measure(tmp_path, treebanks={"A": first}).treebank) == {"A", "Data"}


@pytest.mark.parametrize("size", [2, 1000])
@pytest.mark.parametrize("copy", ["joined", "shuffled", "without ids", "compressed"])
def test_the_same_sentences_twice(copy, size, tmp_path, piece_bytes):
    piece_bytes(50_000)
    dev, test = (random_treebank(seed, size).replace("= s", f"= {seed}-") for seed in (1, 2))
    write(tmp_path / "UD_En/en-ud-dev.conllu", dev)
    write(tmp_path / "UD_En/en-ud-test.conllu", test)
    write(tmp_path / "UD_De/de-ud-test.conllu", test)
    blocks = [f"{text}\n\n" for text in (dev + test).split("\n\n")[:-1]]
    content = {
        "joined": dev + test,
        "shuffled": "".join(random.Random(0).sample(blocks, len(blocks))),
        "without ids": "".join(text.partition("\n")[2] for text in blocks),
        "compressed": gzip.compress((dev + test).encode()),
    }[copy]
    write(tmp_path / "UD_En/all.conllx", content)
    with pytest.warns(deplen.DeplenWarning, match=rf"En holds {2 * size:,} .* twice.* all") as said:
        deplen.measure([tmp_path / "UD_En", tmp_path / "UD_De"], keep_punctuation=True)
    assert len(said) == 1


def test_only_the_suspects_in_an_archive_are_read_again(tmp_path, monkeypatch):
    names = ["UD_En/a.conllu", "UD_De/a.conllu", "UD_En/b.conllu"]
    path = write(tmp_path / "x.tgz", packed(dict.fromkeys(names, ONE), "tgz"))
    again, compute = [], duplicate_sentences.compute
    monkeypatch.setattr(
        duplicate_sentences, "compute", lambda *a: again.append(compute(*a)) or again[0]
    )
    with pytest.warns(deplen.DeplenWarning, match="x.tgz/UD_En/b.conllu repeats"):
        deplen.measure(path)
    assert [file.member for file in again[0].files] == names[::2]


def test_the_same_trees_with_other_words_are_no_doubles(tmp_path):
    text = random_treebank(1, 50)
    write(tmp_path / "UD_En/a.conllu", text)
    write(tmp_path / "UD_En/b.conllu", text.replace("\tw", "\tv"))
    assert len(deplen.measure(tmp_path)) == 100


def test_the_same_words_with_other_trees_are_no_doubles(tmp_path):
    """The trees mirror each other, so their equal lengths make the two files suspects."""
    for name, heads in {"a": [2, 3, 0], "b": [0, 1, 2]}.items():
        write(tmp_path / f"UD_En/{name}.conllu", block(heads, sent_id="s1"))
    with warnings.catch_warnings(action="error"):
        assert len(deplen.measure(tmp_path)) == 2


def test_real_treebanks_are_read_only_once_and_without_a_word(shared, monkeypatch):
    monkeypatch.setattr(duplicate_sentences, "compute", None)
    rows = deplen.measure([shared / "ud/r2.1/UD_[AV]*", shared / "ud/r2.1-more"], table="skipped")
    assert set(rows.reason) <= {"empty", "several_roots"}


def test_a_release_as_it_is_offered_for_download(tmp_path):
    release = packed({"ud-treebanks-v2.6/UD_En-X/en_x-ud-dev.conllu": ONE}, "tgz")
    samples = packed({"test-cases/invalid.conllu": ONE}, "tgz")
    files = {f"ud-{name}-v2.6.tgz": samples for name in ("documentation", "tools")}
    path = write(tmp_path / "all.zip", packed(files | {"ud-treebanks-v2.6.tgz": release}, "zip"))
    assert deplen.measure(path)[["treebank", "split"]].to_numpy().tolist() == [["En-X", "dev"]]
    write(path, packed({"a.conllu": ONE, "backup.tgz": samples}, "zip"))
    with pytest.warns(deplen.DeplenWarning, match="Passed over .*all.zip/backup.tgz"):
        assert len(deplen.measure(path)) == 1
    with pytest.raises(deplen.InputError, match="truncated or corrupt"):
        deplen.measure(write(path, packed({"ud-treebanks-v2.6.tgz": release[:-9]}, "zip")))


@pytest.mark.parametrize("name", ["x.zip", "x.tgz", "x.conllu.gz"])
def test_an_archive_that_is_a_web_page(name, tmp_path):
    with pytest.raises(deplen.InputError, match="HTML page"):
        deplen.measure(write(tmp_path / name, "\n<!DOCTYPE html>\n<html><body>Sign in</body>"))


@pytest.mark.parametrize(
    ("flags", "method", "said"), [(0, 9, "method Deflate64"), (1, 8, "password")]
)
def test_a_zip_file_that_cannot_be_read(flags, method, said, tmp_path):
    content = bytearray(packed({"a.conllu": ONE}, "zip"))
    struct.pack_into("<HH", content, content.index(b"PK\x01\x02") + 8, flags, method)
    with pytest.raises(deplen.InputError, match=f"{said}.*Unpack it"):
        deplen.measure(write(tmp_path / "x.zip", bytes(content)))
