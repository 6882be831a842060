"""`--out`: tables for Word, LaTeX and Excel."""

import re
import shutil
import subprocess
import zipfile

import docx
import pandas as pd
import pytest

import deplen
from deplen import analysis
from treebanks import cli, random_treebank, write

NAMES = ["=1+1", "[a] & 50% \\input{x}", '<w:p>"_', "007"]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    data = tmp_path_factory.mktemp("named")
    documents = (
        f"# newdoc id = {number}\n# kind = {NAMES[number % 4]}\n{random_treebank(number, 6)}"
        for number in range(12)
    )
    config = {"inputs": write(data / "a.conllu", "".join(documents)), "arcs": True}
    return deplen.run(config, out=data / "out", metadata={"document_comments": "kind"})


def written(result, path, *flags):
    assert f"Wrote {path}" in cli("summary", result, "--by", "kind", "--out", path, *flags).stdout
    return path


@pytest.fixture(scope="module")
def expected(result):
    return analysis.summary(result, by="kind", unit="document")


def test_word_has_the_rounded_table_and_its_notes(result, expected, tmp_path):
    document = docx.Document(written(result, tmp_path / "new" / "a.docx"))
    header, *rows = ([cell.text for cell in row.cells] for row in document.tables[0].rows)
    assert header[:6] == ["kind", "units", "sentences", "mean words", "MDD, pooled", "95% interval"]
    for row, own in zip(rows, expected.itertuples(), strict=True):
        interval = f"{own.mean_distance_pooled_low:.2f} to {own.mean_distance_pooled_high:.2f}"
        assert [row[0], *row[4:6]] == [own.kind, f"{own.mean_distance_pooled:.2f}", interval]
    notes = " ".join(paragraph.text for paragraph in document.paragraphs)
    assert "take each document as independent" in notes
    assert "Counted: 72 of 72 sentences" in notes


def test_excel_and_csv_have_all_columns_unrounded(result, expected, tmp_path):
    path = written(result, tmp_path / "a.xlsx")
    found = pd.read_excel(path, engine="calamine", dtype={"kind": str})
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)
    with zipfile.ZipFile(path) as book:
        assert b"</f>" not in book.read("xl/worksheets/sheet1.xml")
    assert written(result, tmp_path / "a.csv").read_bytes() == analysis.to_csv(expected)


def test_latex_keeps_text_as_text(result, tmp_path):
    text = written(result, tmp_path / "a.tex").read_text(encoding="utf-8")
    assert r"{}[a] \symbol{38} 50\% \textbackslash{}input\{x\} & 3 & 18 &" in text
    assert text.isascii()
    for table in text.split(r"\begin{table}")[1:]:
        assert len({line.count("&") for line in table.splitlines() if line.endswith(r"\\")}) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(result, tmp_path):
    written(result, tmp_path / "a.tex")
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}"
    write(tmp_path / "paper.tex", start + r"\begin{document}\input{a}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, input=b"")


def test_nobody_takes_the_signed_mean_for_the_mdd(result, tmp_path):
    document = docx.Document(written(result, tmp_path / "a.docx", "--relations"))
    assert not [
        cell for cell in document.tables[0].rows[0].cells if re.search("sign|dist", cell.text)
    ]
    assert "do not report it as the MDD" in cli("summary", result, "--relations").stdout
    assert "`mean_distance` is signed" in cli("summary", result, "--relations", "--csv").stderr


def test_csv_keeps_sentences_as_units_and_warns(result):
    assert "--unit document" in cli("summary", result, "--csv").stderr
    assert "Warning" not in cli("summary", result, "--csv", "--unit", "sentence").stderr
    assert (
        "ends in .docx, .tex, .xlsx or .csv"
        in cli("summary", result, "--out", "a.pdf", status=2).stderr
    )


def test_tables_figures_and_the_report_explain_an_interval_of_no_width(result, tmp_path):
    def remarks_on(folder):
        report = tmp_path / "report.html"
        cli("report", folder, "--out", report)
        texts = [
            cli("summary", folder, "--unit", "document").stdout,
            cli("summary", folder, "--out", tmp_path / "a.tex").stdout,
            cli("plot", folder, "distance", "--x", "treebank", "--out", tmp_path / "a.svg").stdout,
            report.read_text(encoding="utf-8"),
        ]
        return ["An interval has no width" in text for text in texts]

    # The mean distance is 5/3 in every document, whose sums of squares do not cancel exactly.
    tree = "1\t0\n2\t1\n3\t1\n4\t2\n\n"
    documents = (f"# newdoc id = {size}\n{tree * size}" for size in (1, 2, 3, 4))
    equal = write(tmp_path / "a.conllup", "# global.columns = ID HEAD\n" + "".join(documents))
    assert remarks_on(deplen.run({"inputs": equal}, out=tmp_path / "equal")) == [True] * 4
    assert remarks_on(result) == [False] * 4
