"""Folders and archives that hold only transcripts, tables or JSON."""

import json

import pytest

import deplen
from treebanks import block, cli, measure, packed, write

CONTENTS = {
    "cha": b"@UTF8\n*CHI:\tgo .\n%mor:\tv|go .\n%gra:\t1|0|ROOT 2|1|PUNCT\n",
    "csv": b"id,form,head\n1,Ice,2\n2,melts,0\n",
    "json": b'{"word": ["Ice", "melts"], "head": [2, 0]}',
}
OTHER_DATA = {
    "0.csv": b"name,age\nann,7\nbob,9\n",
    "names.csv": b"ann\nbob\n",
    "settings.json": b'{"seed": 1}',
}


@pytest.fixture(params=["folder", "glob", "zip", "tgz"])
def given(request, tmp_path):
    def lay_out(files):
        if request.param in ("zip", "tgz"):
            return write(tmp_path / f"in.{request.param}", packed(files, request.param))
        for name, content in files.items():
            write(tmp_path / "in" / name, content)
        return tmp_path / ("in/*" if request.param == "glob" else "in")

    return lay_out


@pytest.mark.parametrize("ending", CONTENTS)
def test_they_are_read_and_other_data_is_named(ending, given):
    files = {f"{name}.{ending}": CONTENTS[ending] for name in ("a", "b/c", "~$a", "README")}
    assert list(deplen.measure(given(files)).treebank) == ["a", "c"]
    with pytest.warns(deplen.DeplenWarning, match="Passed over 3 file") as said:
        assert len(deplen.measure(given(files | OTHER_DATA), strict=True)) == 2
    assert len(said) == 1


def test_beside_a_treebank_file_they_are_passed_over(given):
    with pytest.warns(deplen.DeplenWarning, match=r"Passed over 1 .*\*\.cha"):
        assert (
            len(deplen.measure(given({"a.cha": CONTENTS["cha"], "b.conllu": block([0]).encode()})))
            == 1
        )


@pytest.mark.parametrize("names", [("a.csv", "b.json"), ("csv/a.csv", "json/a.json")])
def test_what_may_be_the_same_parses_twice_is_refused(names, given):
    with pytest.raises(deplen.ConfigError, match="two formats"):
        measure(given({name: CONTENTS[name.split(".")[1]] for name in names}))


def test_a_faulty_table_is_not_passed_over(given):
    files = {"a.csv": CONTENTS["csv"], "b.csv": b"id,head,head\n1,0,0\n"}
    with pytest.raises(deplen.InputError, match="Two columns"):
        measure(given(files), strict=True)


def test_raw_texts_beside_a_table_of_their_writers(tmp_path):
    write(tmp_path / "essay.txt", "Raw text.")
    write(tmp_path / "who.csv", OTHER_DATA["0.csv"])
    with pytest.raises(deplen.InputError, match=r"no parsed words.*essay.txt.*deplen parse"):
        measure(tmp_path)


def test_a_runs_own_tables_are_no_input(tmp_path):
    write(tmp_path / "a.csv", CONTENTS["csv"])
    write(tmp_path / "who.csv", "source,age\na.csv,7\n")
    for _ in range(2):
        done = cli(
            "measure", ".", "--out=out", "--words", "--set=metadata.table=who.csv", cwd=tmp_path
        )
        assert not done.stderr
    assert len(json.loads((tmp_path / "out/run.json").read_text())["files"]) == 1


@pytest.mark.parametrize("inputs", [["*.xlsx"], ["~$words.xlsx", "words.xlsx"], ["."]])
def test_the_owner_file_of_an_open_workbook_is_no_data(inputs, tmp_path):
    import pandas as pd

    pd.DataFrame({"id": [1, 2], "head": [2, 0]}).to_excel(tmp_path / "words.xlsx")
    write(tmp_path / "~$words.xlsx", b"\x03Ann" + b" " * 161)
    assert not cli("measure", *inputs, "--out", "out", cwd=tmp_path).stderr
    assert list(deplen.load(tmp_path / "out").source) == ["words.xlsx"]
