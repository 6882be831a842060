"""Names and values that resemble ours, or that a shortcut would get wrong."""

import io
import shutil
from unittest import mock

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import deplen
from deplen import analysis
from deplen.analysis.plots import paper
from deplen.analysis.query import database
from deplen.analysis.query.selection import Selection
from deplen.questions import outputs
from deplen.questions.notation import as_command, from_entry
from treebanks import cli, random_treebank, write

pytestmark = pytest.mark.filterwarnings("ignore:.*too narrow:deplen.DeplenWarning")
# DuckDB gives the first and the third one hash, and so the second and the fourth.
ESSAYS = [f"student{a}/essay_{b}.conllu" for a, b in ("22", "23", "59", "58", "11", "12")]
SHEET = {
    "source": ESSAYS,
    "change (z)": [-1.5, -2.0, 0.5, -3.0, -1.0, None],
    "omega": [5, 6, 7, 9, 12, 13],
    "length": [200, 300, 250, 410, 380, 290],
    "direction": ["L1-L2", "L2-L1"] * 3,
    "text": [*"PQRSTU"],
    "a,b": [0, 1] * 3,
    "level": ["low", "mid", "top"] * 2,
    "note": ["x" * 1000] * 6,
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    for seed, name in enumerate(ESSAYS):
        write(project / "texts" / name, random_treebank(seed, 20, longest=12))
    pd.DataFrame(SHEET).to_csv(project / "essays.csv", index=False)
    metadata = {"table": str(project / "essays.csv"), "levels": {"level": ["low", "top"]}}
    config = {"inputs": project / "texts", "arcs": True, "metadata": metadata}
    with pytest.warns(deplen.DeplenWarning, match="not listed"):
        return deplen.run(config, out=project / "out")


def printed_csv(*arguments):
    return pd.read_csv(io.StringIO(cli(*arguments, "--csv").stdout))


def drawn(result, tmp_path, *arguments):
    done = cli("plot", result, *arguments, "--out", tmp_path / "a.csv")
    return pd.read_csv(tmp_path / "a.csv"), done.stdout + done.stderr


def figure_of(*arguments, **options):
    with paper.unknown_to_pyplot():
        return np.ravel(analysis.plot(*arguments, **options))[0].figure


def test_names_with_one_hash_stay_different_groups_units_and_sentences(result):
    arcs = pd.read_parquet(result / "arcs").assign(treebank="all")
    numbered = arcs.assign(source=arcs["source"].map(sorted(ESSAYS).index))
    for options in ({}, {"unit": "source"}, {"by": "source"}):
        found, expected = (analysis.relations(rows, **options) for rows in (arcs, numbered))
        pd.testing.assert_frame_equal(found.iloc[:, 1:], expected.iloc[:, 1:])
    stored = analysis.summary(result, by="direction", where="arcs.length>0", unit="sentence")
    assert stored["units"].sum() == len(arcs.groupby(["source", "sentence"]))


@pytest.mark.parametrize("name", ["change (z)", "omega"])
def test_a_users_column_does_not_get_the_bounds_of_ours(result, tmp_path, name):
    table, _ = drawn(result, tmp_path, name, "--x", "note")
    assert (table["low"] < table["mean"]).all()
    assert (table["mean"] < table["high"]).all()


def test_an_answer_tells_of_rows_without_a_value(result, tmp_path):
    _, said = drawn(result, tmp_path, "change (z)")
    assert "100 of 120 sentences (left out: 20 with no change (z))" in said
    said = cli("summary", result, "--columns", "change (z)").stderr
    assert "20 of 120 sentences have no change (z)" in said


def test_the_length_of_an_essay_is_not_taken_for_that_of_an_arc(result):
    said = cli("summary", result, "--relations", "--where", "length>=15").stderr
    assert "length here is the sentence's column" in said
    groups = printed_csv("model", result, "--by", "relation", "--unit", "source").head(3)
    arcs = pd.read_parquet(result / "arcs")
    expected = arcs.groupby(["relation", "source"])["length"].mean().groupby("relation").mean()
    assert groups["mean"].tolist() == pytest.approx(expected.head(3).tolist())


def test_the_signed_distance_does_not_pass_for_the_length(result):
    assert "is signed" in cli("find", result, "--sort", "distance").stderr
    refusal = cli("model", result, "--measure", "distance", "--unit", "source", status=2).stderr
    assert "--measure length" in refusal
    assert figure_of(result, "head_first", x="distance").get_supxlabel().startswith("Signed")
    assert figure_of(result, "dl_mean", x="direction").get_supxlabel() == "Direction"


def test_a_users_text_column_does_not_replace_the_sentence(result):
    (row,) = analysis.find(result, where="text=Q", limit=1).to_dict("records")
    assert (row["text"][:2], row["text_"]) == ("w1", "Q")


def test_a_name_with_a_comma_stands_in_backticks(result):
    assert list(printed_csv("summary", result, "--by", "`a,b`, direction"))[:2] == [
        "a,b",
        "direction",
    ]
    assert "`a,b`,c" in as_command(from_entry({"make": "summary", "by": ["a,b", "c"]}), "out")


def test_a_value_that_is_no_level_is_not_dropped_by_a_comparison(result):
    with pytest.raises(deplen.ConfigError, match="'mid' is not among the levels"):
        analysis.summary(result, where="level>=low")


def test_a_summary_shows_each_column_that_was_named(result, tmp_path):
    said = cli("summary", result, "--columns", "dl_actual", "--out", tmp_path / "a.tex").stdout
    assert "Further means" in said
    said = cli("summary", result, "--by", "relation", "--columns", "distance").stdout
    assert "signed mean" in said


def test_relations_under_conditions_say_what_they_count(result):
    flags = ["--relations", "--by", "relation", "--unit", "source", "--where", "relation!=det"]
    said = cli("summary", result, *flags).stdout
    assert said.split()[:2] == ["treebank", "relation"]
    assert "share is of the arcs of its group that meet the conditions" in said


def test_subtypes_that_a_condition_keeps_are_not_said_to_be_left_out():
    arcs = pd.DataFrame({"relation": ["obl", "obl:tmod", "obj"], "distance": 1})
    assert "obl:tmod was kept" in Selection(arcs, where="relation!=obl").notes[0]
    assert not Selection(arcs, where="relation=obl,obl:*").notes


def test_no_model_of_all_lengths_is_fitted_silently_to_some(result, tmp_path):
    flags = ["distance", "--kind", "distribution"]
    assert "fitted" in drawn(result, tmp_path, *flags)[0]
    assert "fitted" not in drawn(result, tmp_path, *flags, "--where", "arcs.length>=3")[0]
    with pytest.warns(deplen.DeplenWarning, match="selected by their length"):
        analysis.fit_distances(result, where="distance>0", models="geometric")


def test_means_that_belong_to_no_unit_are_refused(result, tmp_path):
    flags = ["--per", "source", "--unit", "change (z)", "--out", tmp_path / "a.csv"]
    assert "lie in no unit" in cli("plot", result, "dl_mean", *flags, status=2).stderr
    _, said = drawn(result, tmp_path, "dl_mean", "--x", "direction", "--per", "document")
    assert "Those of one file count as one document" in said


def test_a_trend_is_not_tested_within_its_own_bands(result):
    flags = ["--over", "omega", "--bin", "omega=8", "--unit", "source"]
    assert "Give one" in cli("model", result, *flags, status=2).stderr


def test_many_names_in_panels_do_not_overlap_and_numerals_in_a_legend_are_named():
    rows = pd.DataFrame({"name": [f"relation{n}" for n in range(40)] * 3, "y": range(120)})
    rows = rows.assign(part=rows["y"] // 40, grade=7)
    figure = figure_of(rows, "y", x="name", panel="part", colour="grade")
    figure.draw_without_rendering()
    boxes = [name.get_window_extent() for name in figure.axes[0].get_xticklabels()]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert [text.get_text() for text in figure.legends[0].texts] == ["Grade 7"]


def test_a_project_that_was_moved_still_finds_and_guards_its_inputs(result, tmp_path):
    expected = analysis.find(result)
    moved = shutil.move(result.parent, tmp_path / "moved")
    try:
        pd.testing.assert_frame_equal(analysis.find(moved / "out"), expected)
        cli("show", moved / "out", "--sentence", f"{ESSAYS[0]}:1", "--orders", "attested")
        refusal = cli("export", moved / "out", "--out", moved / "essays.csv", status=2).stderr
        assert "is an input" in refusal
    finally:
        shutil.move(moved, result.parent)


def test_long_cells_come_in_smaller_blocks(result, monkeypatch):
    monkeypatch.setattr(database, "_BLOCK_BYTES", 10_000)
    selection = Selection(result)
    sizes = [len(block) for block in selection.blocks([selection.key("note")])]
    assert (max(sizes), sum(sizes)) == (10, 120)


def test_columns_that_pandas_makes(result):
    rows = pd.read_parquet(result / "sentences")
    bands = pd.cut(rows["n_words"], [0, 5, 10, 20])
    table = analysis.summary(rows.assign(band=bands), by="band")
    assert table["sentences"].tolist() == bands.value_counts(sort=False).tolist()
    with_nan = pd.arrays.ArrowExtensionArray(pa.array([np.nan, 9.0] * 60))
    assert Selection(rows.assign(score=with_nan), where="score>5").size == 60
    assert analysis.word_order(result, where="n_words>99").empty
    with pytest.raises(deplen.ConfigError, match="several columns called 'level'"):
        analysis.summary(pd.concat([rows, rows["level"]], axis=1), by="level")
    with pytest.raises(deplen.ConfigError, match="not a Series"):
        analysis.summary(rows["level"])


def test_the_report_has_the_notes_and_warnings_of_its_conditions(result):
    arcs = pd.read_parquet(result / "arcs")
    with pytest.warns(deplen.DeplenWarning, match="selected by their length"):
        analysis.fit_distances(arcs, where="length>1", models="geometric")
    cli("report", result, "--where", "distance>0")
    page = (result / "report.html").read_text(encoding="utf-8")
    assert "Do not report the fits" in page
    assert "is signed" in page


def test_an_interrupted_output_is_written_by_the_next_run(tmp_path, monkeypatch):
    write(tmp_path / "a.conllu", random_treebank(0, 5))
    entry = '[[outputs]]\nmake = "summary"\nfile = "a.tex"\n'
    config = write(tmp_path / "study.toml", f'inputs = ["a.conllu"]\n{entry}')
    with monkeypatch.context() as patch:
        patch.setattr(outputs, "write_json", mock.Mock(side_effect=KeyboardInterrupt))
        cli("run", config, status=1)
    cli("run", config)
    assert [path.name for path in (tmp_path / "results" / "outputs").iterdir()] == ["a.tex"]


def test_letters_that_pdflatex_lacks_are_pointed_out(tmp_path):
    out = deplen.run(
        {"inputs": write(tmp_path / "中.conllu", random_treebank(0, 5))}, out=tmp_path / "o"
    )
    assert "XeLaTeX" in cli("summary", out, "--out", tmp_path / "a.tex").stdout
