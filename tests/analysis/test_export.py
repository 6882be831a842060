import csv
import io
import os
import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import deplen
from deplen.analysis import xlsx_writer
from deplen.questions.asking import ask
from deplen.questions.kinds import ExportQuestion
from treebanks import block, cli, write

FORMULAS = ["=1+1", "+1", "-", "@x", "＝A1", "\u00a0=1"]
TEXTS = ["007", "1e5", "3/4", "TRUE", 'a,"b"', "日本語", "mailto:a", "{=1}", "<r>&</r>", "_x0041_"]


def export(folder, table, path):
    """The number of rows that it says it wrote."""
    said = ask(ExportQuestion(table=table, file=str(path)), folder).blocks[1]
    return int(re.search(r": ([\d,]+) rows?\.$", said)[1].replace(",", ""))


def sheet_of(path):
    return CalamineWorkbook.from_path(str(path)).get_sheet_by_index(0).to_python()


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    """Each text is the form of one dependent."""
    data = tmp_path_factory.mktemp("odd")
    text = "".join(block([2, 0], forms=[form, "w"]) for form in FORMULAS + TEXTS)
    table = write(data / "sheet.csv", "treebank,=score,id\na,-0.5,1234567890123456789\n")
    config = {"inputs": write(data / "a.conllu", text), "metadata": {"table": table}}
    return deplen.run(config | {"arc_columns": "dependent_form"}, out=data / "out")


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("name", ["sentences", "skipped", "arcs", "samples"])
def test_every_table_comes_back_from_both_formats(essays, tmp_path, name):
    expected = deplen.load(essays, name)
    if name == "sentences":
        expected["heads"] = [" ".join(map(str, heads)) for heads in expected["heads"]]
    assert export(essays, name, tmp_path / "a.csv") == len(expected)
    assert export(essays, name, tmp_path / "a.XLSX") == len(expected)
    for found in (
        pd.read_csv(tmp_path / "a.csv"),
        pd.read_excel(tmp_path / "a.XLSX", engine="calamine"),
    ):
        tables = (table.astype(object).where(table.notna(), None) for table in (found, expected))
        pd.testing.assert_frame_equal(*tables, rtol=1e-14)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.XLSX", "a.csv"]


def test_text_stays_text_in_a_workbook(odd, tmp_path):
    export(odd, "arcs", path := tmp_path / "a.xlsx")
    header, *rows = sheet_of(path)
    assert [row[header.index("dependent_form")] for row in rows] == FORMULAS + TEXTS
    assert {row[header.index("distance")] for row in rows} == {-1}
    with zipfile.ZipFile(path) as book:
        xml = book.read("xl/worksheets/sheet1.xml").decode()
    assert "</f>" not in xml
    assert "hyperlink" not in xml
    export(odd, "sentences", path)
    header, row, *_ = sheet_of(path)
    assert (header[-2:], row[-2:]) == (["=score", "id"], [-0.5, "1234567890123456789"])


def test_the_command_guards_formulas_in_csv_and_says_so(odd, tmp_path):
    path = tmp_path / "new" / "a.csv"
    said = cli("export", odd, "--table", "arcs", "--out", path).stdout
    assert "16 rows.\n6 cell(s) got a leading '" in said
    rows = list(csv.DictReader(io.StringIO(path.read_text("utf-8"))))
    assert [row["dependent_form"] for row in rows] == [f"'{form}" for form in FORMULAS] + TEXTS
    assert {row["distance"] for row in rows} == {"-1"}
    export(odd, "sentences", path)
    assert next(csv.DictReader(io.StringIO(path.read_text("utf-8"))))["'=score"] == "-0.5"


def test_a_table_without_rows_has_its_header(odd, tmp_path):
    header = list(deplen.load(odd, "skipped"))
    assert export(odd, "skipped", tmp_path / "a.xlsx") == 0
    assert sheet_of(tmp_path / "a.xlsx") == [header]
    export(odd, "skipped", tmp_path / "a.csv")
    assert list(pd.read_csv(tmp_path / "a.csv")) == header


def test_a_result_of_format_1_is_exported(tmp_path):
    export(Path(__file__).parents[1] / "stored" / "format-1", "sentences", tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv")["heads"].tolist() == ["2 3 0", "0 1"]


def test_what_excel_cannot_hold_is_refused_and_the_earlier_file_stays(odd, tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_writer, "EXCEL_ROWS", 16)
    export(odd, "arcs", path := tmp_path / "a.xlsx")
    earlier = path.read_bytes()
    monkeypatch.setattr(xlsx_writer, "EXCEL_ROWS", 15)
    with pytest.raises(deplen.ConfigError, match=r"has 16 rows.*holds 15\. Export it to a \.csv"):
        export(odd, "arcs", path)
    assert export(odd, "arcs", tmp_path / "a.csv") == 16

    text = write(tmp_path / "long.conllu", block([0], sent_id="x" * 40_000))
    with pytest.raises(deplen.ConfigError, match=r"Row 2 has a cell of 40,000.*\.csv"):
        export(deplen.run({"inputs": text}, out=tmp_path / "out"), "sentences", path)
    assert path.read_bytes() == earlier
    assert not list(tmp_path.glob(".*"))


def test_no_input_and_no_part_of_a_result_is_written_over(odd, tmp_path):
    before = {path: path.read_bytes() for path in odd.parent.rglob("*") if path.is_file()}
    os.link(odd.parent / "a.conllu", tmp_path / "link.csv")
    (tmp_path / "folder.csv").mkdir()
    for out, message in [
        (odd.parent / "sheet.csv", "is an input"),
        (odd / "missing" / ".." / ".." / "sheet.csv", "is an input"),
        (tmp_path / "link.csv", "is an input"),
        (odd / "sentences" / "a.csv", "part of the result"),
        (tmp_path / "folder.csv", "is a folder"),
        (odd / "run.json", r"ends in \.csv or \.xlsx"),
    ]:
        with pytest.raises(deplen.ConfigError, match=message):
            export(odd, "sentences", out)
    assert {path: path.read_bytes() for path in odd.parent.rglob("*") if path.is_file()} == before


def test_a_missing_table_comes_with_its_setting(odd, tmp_path):
    with pytest.raises(deplen.ConfigError, match="keep_samples = true"):
        export(odd, "samples", tmp_path / "a.csv")
    with pytest.raises(deplen.ConfigError, match="deplen summary --csv"):
        export(odd, "summary", tmp_path / "a.csv")
