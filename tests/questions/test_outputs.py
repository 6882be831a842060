"""`[[outputs]]`, and a question in its three forms."""

import os
import shlex
import tomllib

import pytest

import deplen
from deplen.cli.main import commands
from deplen.questions.kinds import KINDS
from deplen.questions.notation import as_command, as_entry, from_entry
from treebanks import cli, random_treebank, write

SUMMARY = '[[outputs]]\nmake = "summary"\nfile = "t/1.csv"\nby = "level"\nunit = "source"\n'
EXPORT = '[[outputs]]\nmake = "export"\nfile = "rows.csv"\nwhere = "level=A"\n'


@pytest.fixture
def study(tmp_path):
    for number in range(6):
        write(
            tmp_path / "texts" / "AB"[number % 2] / f"{number}.conllu", random_treebank(number, 5)
        )

    def run(*entries, status=0):
        start = 'inputs = "texts"\n[metadata]\npatterns = { source = "{level}/{}.conllu" }\n'
        write(tmp_path / "study.toml", start + "".join(entries))
        return cli("run", tmp_path / "study.toml", status=status)

    return run


def files_in(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def test_outputs_equal_the_commands_and_a_change_measures_nothing(study, tmp_path):
    study(SUMMARY)
    results = tmp_path / "results"
    cli("summary", results, "--by", "level", "--unit", "source", "--out", tmp_path / "a.csv")
    assert (results / "outputs/t/1.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()
    stamps = {path: path.stat().st_mtime_ns for path in results.rglob("*.parquet")}
    write(results / "outputs" / "mine.txt", "notes")
    assert "nothing to measure" in study(EXPORT).stdout
    assert {path: path.stat().st_mtime_ns for path in results.rglob("*.parquet")} == stamps
    assert files_in(results / "outputs") == ["mine.txt", "rows.csv"]
    assert not (results / "outputs/t").exists()
    study()
    assert files_in(results / "outputs") == ["mine.txt"]


def test_every_kind_is_written_also_by_the_library_and_from_run_json(study, tmp_path):
    entries = [
        {"make": "summary", "file": "1.docx", "bins": {"n_words": [9]}},
        {"make": "model", "file": "2.tex", "by": "level", "unit": "source"},
        {"make": "plot", "file": "3.svg", "y": "distance", "x": "level"},
        {"make": "find", "file": "4.xlsx", "sort": "dl_mean", "limit": 2},
        {"make": "export", "file": "5.xlsx"},
        {"make": "report", "file": "6.html", "by": ["level"]},
    ]
    assert {entry["make"] for entry in entries} == set(KINDS)
    study(*(as_entry(from_entry(entry)) for entry in entries))
    with pytest.warns(deplen.DeplenWarning, match="^2.tex: "):  # Six units are few for a model.
        again = deplen.run(tmp_path / "results/run.json", out=tmp_path / "again")
    assert files_in(again / "outputs") == [entry["file"] for entry in entries]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"summary"', '"table"', "Choose from summary"),
        ("by =", "bye =", "Did you mean 'by'"),
        ('"level"', '"levle"', "no column 'levle'. Did you mean 'level'"),
        ('"level"', '"relation"', "Measure with arcs = true"),
        ('by = "level"', "relations = true", "arcs = true"),
        ('"level"', "3", "wrong kind of value"),
        ('by = "level"', 'where = "level"', "is no condition"),
        ("t/1.csv", "1.pdf", "ends in .docx"),
        ("t/1.csv", "../1.csv", "must lie within"),
        ("t/1.csv", "/1.csv", "must lie within"),
        ("t/1.csv", "C:1.csv", "must lie within"),
        ("t/1.csv", "./ROWS.csv", "earlier output has that file"),
        ('file = "t/1.csv"', "", "needs a name"),
    ],
)
def test_faults_are_found_before_measuring(study, tmp_path, old, new, message):
    said = study(EXPORT, SUMMARY.replace(old, new), status=2).stderr
    assert "In [[outputs]] number 2" in said
    assert message in said
    assert not (tmp_path / "results").exists()


def test_one_that_fails_is_named_and_leaves_no_stale_file(study, tmp_path):
    study(EXPORT)
    said = study(EXPORT.replace("level=A", "level=C"), SUMMARY, status=1).stderr
    assert "The output rows.csv was not written. In the condition 'level=C'" in said
    assert files_in(tmp_path / "results/outputs") == ["t/1.csv"]
    with pytest.raises(deplen.DeplenError, match=r"rows\.csv was not written"):
        deplen.run(tmp_path / "study.toml")


def test_no_one_elses_file_is_touched(study, tmp_path):
    study(SUMMARY)
    edited = write(tmp_path / "results/outputs/t/1.csv", "edited")
    foreign = write(tmp_path / "results/outputs/rows.csv", "mine")
    assert study(SUMMARY, EXPORT, status=1).stderr.count("Move it") == 2
    study()
    assert (edited.read_text(), foreign.read_text()) == ("edited", "mine")


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_no_link_leads_out_of_the_folder(study, tmp_path):
    study(EXPORT)
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "results/outputs/t").symlink_to(tmp_path / "elsewhere")
    assert "A link leads" in study(SUMMARY, status=1).stderr
    assert not files_in(tmp_path / "elsewhere")


@pytest.mark.parametrize("name", KINDS)
def test_a_commands_flags_are_the_fields_of_its_question(name):
    flags = {option.name for option in commands.commands[name].params} - {"folder", "entry", "csv"}
    assert flags == set(KINDS[name].__struct_fields__)


@pytest.mark.skipif(os.name == "nt", reason="reads the command as a Unix shell does")
@pytest.mark.parametrize(
    "entry",
    [
        {"make": "summary", "by": ["a b", "c"], "relations": True, "bin": ["n=1,2", "m=3"]},
        {"make": "plot", "y": "-a", "x": "$HOME `b`", "kind": "box", "where": ['t="x, y"', "n>1"]},
        {"make": "model", "formula": "y ~ a * log(b)", "unit": "it's"},
        {"make": "find", "sort": "é", "limit": 3},
        {"make": "export", "table": "arcs", "columns": "a,b"},
        {"make": "report", "unit": "a,b"},
    ],
)
def test_a_question_survives_as_a_command_and_as_an_entry(entry):
    question = from_entry(entry | {"file": f"a.{KINDS[entry['make']].formats[0]}"})
    _, name, *words = shlex.split(as_command(question, "my results"))
    (printed,) = tomllib.loads(cli(name, "--entry", *words).stdout)["outputs"]
    assert from_entry(printed) == question
