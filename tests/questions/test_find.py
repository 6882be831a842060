import csv
import io

import pytest

import deplen
from deplen import analysis
from treebanks import block, cli, packed, write

TEXT = (
    "# text = Go, cats, go!\n"
    + block(
        [0, 1, 1, 3, 1, 1],
        "VERB PUNCT NOUN PUNCT VERB PUNCT",
        "root punct vocative punct conj punct",
        "a",
        "Go , cats , go !",
    )
    + block([2, 1], sent_id="cycle")
    + "# text = zum Haus\n"
    + block([3, 3, 0], relations="case det root", sent_id="b", forms="zu dem Haus")
    + block([0, 1], relations="root obj", forms="no \x1b[2Jtext")
)


@pytest.fixture(params=["a.conllu", "a.zip"])
def source(request, tmp_path):
    is_packed = request.param.endswith("zip")
    write(
        tmp_path / request.param,
        packed({"d/a:1.conllu": TEXT.encode()}, "zip") if is_packed else TEXT,
    )
    cli("measure", request.param, "--arcs", "--out", "out", cwd=tmp_path)
    return tmp_path / request.param


def test_arcs_come_with_their_words_marked_and_an_address_for_show(source):
    out = source.parent / "out"
    lines = cli("find", out, "--sort", "length").stdout.splitlines()
    assert [line.strip() for line in lines if line.startswith("    ")] == [
        "<Go>, cats, [go]!",
        "[zu] dem <Haus>",
        "<Go>, [cats], go!",
        "zu [dem] <Haus>",
        "<no> [\\x1b[2Jtext]",
    ]
    assert "Counted: 5 of 5 arcs." in lines
    address = lines[3].split()[0]
    assert address.endswith(".conllu:3")
    assert "zu dem Haus" in " ".join(cli("show", out, "--sentence", address).stdout.split())


def test_the_table_has_the_columns_named(source):
    out = source.parent / "out"
    found = analysis.find(out, where="relation=case,conj", sort="length", limit=1)
    assert found.iloc[0].tolist()[1:] == [1, "a", "Go, cats, go!", "conj", 2, "go", "Go"]
    assert list(found)[:4] == ["source", "sentence", "sent_id", "text"]
    printed = cli("find", out, "--where", "text~HAUS", "--csv").stdout
    assert [row["sent_id"] for row in csv.DictReader(io.StringIO(printed))] == ["b"]
    assert "Counted: 0 of 3 sentences" in cli("find", out, "--where", "n_words>9").stdout


def test_inputs_that_have_changed_are_refused(source):
    out = source.parent / "out"
    source.write_bytes(source.read_bytes() + b"\n")
    assert "has changed since it was measured" in cli("find", out, status=1).stderr
    source.unlink()
    assert "no longer there" in cli("find", out, status=1).stderr


def test_a_result_with_text_needs_no_inputs(tmp_path):
    path = write(tmp_path / "a.conllu", TEXT.replace(block([2, 1], sent_id="cycle"), ""))
    out = deplen.run({"inputs": path, "columns": "text"}, out=tmp_path / "out")
    path.unlink()
    assert analysis.find(out, limit=2)["text"].tolist() == ["Go, cats, go!", "zum Haus"]


def test_exported_arcs_can_carry_their_sentence(source):
    out, path = source.parent / "out", source.parent / "arcs.csv"
    cli("export", out, "--table", "arcs", "--columns", "sent_id,text", "--out", path)
    rows = list(csv.DictReader(io.StringIO(path.read_text("utf-8"))))
    assert [(row["sent_id"], row["text"]) for row in rows[1:3]] == [
        ("a", "Go, cats, go!"),
        ("b", "zum Haus"),
    ]
    cli("export", out, "--where", "relation=det", "--bin", "n_words=3", "--out", path)
    (row,) = csv.DictReader(io.StringIO(path.read_text("utf-8")))
    assert (row["sent_id"], row["n_words"], row["n_words_band"]) == ("b", "3", "3 or more")
