"""A view shows what its command gives, leads to its sentences, and can be kept."""

import io
import os
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from local_page import STUDY
from treebanks import cli, write

VIEWS = [
    {},
    {"measure": "omega", "group": "n_words", "bands": "5, 9", "second": "task", "unit": "student"},
    {"kind": "box", "per": "student", "where": ["home!=", "n_words>=3"]},
    {"kind": "points", "measure": "direction"},
    {"kind": "distribution", "measure": "length", "unit": "student"},
    {"measure": "dl_actual,dl_min_projective,dl_min_unconstrained", "second": "task"},
    {"view": "table", "group": "home"},
    {"view": "table", "group": "relation", "unit": "student"},
    {"view": "model", "second": "task", "unit": "student"},
    {"view": "model", "group": "age", "measure": "omega"},
    {"view": "sentences", "row": 'home="Bern, CH"', "measure": "length"},
]


def folder_of(visitor):
    return visitor.server.study.folder.path


@pytest.mark.skipif(os.name == "nt", reason="splits the command as a POSIX shell does")
@pytest.mark.parametrize("choices", VIEWS)
def test_the_command_that_is_shown_gives_the_same_numbers(explored, tmp_path, choices):
    shown = explored.get("/explore", **choices)
    assert not shown.errors
    _, *arguments, out, _ = shlex.split(shown.command)
    assert out == "--out"
    cli(*arguments, out, tmp_path / "typed.csv", cwd=folder_of(explored))
    assert explored.download(format="csv", **choices) == (tmp_path / "typed.csv").read_bytes()


def test_the_numbers_on_the_page_take_texts_as_units_unless_another_is_chosen(explored):
    for chosen, unit in (("", "source"), ("student", "student")):
        arguments = ["summary", "results", "--by", "level", "--unit", unit, "--csv"]
        table = pd.read_csv(io.StringIO(cli(*arguments, cwd=folder_of(explored)).stdout))
        numbers = table.filter(regex="^mean_distance_pooled").map("{:.3f}".format)
        rows = explored.get("/explore", unit=chosen).rows
        assert [cells[1:] for cells, _ in rows] == numbers.to_numpy().tolist()


@pytest.mark.parametrize(
    "choices",
    [
        {"group": "home"},
        {"group": "age", "where": "task=story"},
        {"group": "n_words", "bands": "4,9", "second": "task"},
        {"group": "relation", "where": "level=B1"},
    ],
)
def test_a_row_leads_to_exactly_its_sentences(explored, choices):
    shown = explored.get("/explore", view="table", **choices)
    header = [own.words for own in shown.all("<th .*?</th>")]
    counted = header.index("arcs" if "arcs" in header else "sentences")
    assert len(shown.rows) > 3
    for cells, link in [*shown.rows[:3], shown.rows[-1]]:
        assert f"Counted: {cells[counted]} of " in explored.get(link).words


def test_only_a_models_groups_lead_to_sentences_and_its_findings_come_first(explored):
    shown = explored.get("/explore", view="model", unit="student")
    assert len(shown.all("<tr data-linked")) == 3
    assert "Counted: 64 of 192" in explored.get(shown.rows[0][1]).words
    assert "What the model finds As the data stand" in shown.words
    assert "its measure is “Mean distance, by sentence”" in shown.words


def test_a_sentence_is_drawn_in_its_shortest_orders(explored):
    link = explored.get("/explore", view="sentences").all('<a class="sentence".*?>')[0].link
    shown = explored.get(link)
    titles = [own.partition(": w")[0] for own in shown.all('base64,[^"]*" alt="(.*?)"')]
    arguments = shlex.split(shown.command)[1:-2]
    printed = cli(*arguments, cwd=folder_of(explored)).stdout
    assert titles == re.findall(r"(?m)^.*: length .*$", printed)
    assert len(titles) == 4
    assert explored.download(f"{link}&format=pdf").startswith(b"%PDF")


def test_a_condition_goes_into_the_address_and_its_fault_stands_beside_it(explored):
    shown = explored.get("/explore", column="home", operator="=", value="Bern, CH")
    assert explored.last.url.endswith("where=home%3D%22Bern,+CH%22")
    assert "home is Bern, CH" in shown.part("where-part").words
    shown = explored.get("/explore", where="level=B2")
    said = cli("summary", "results", "--where", "level=B2", status=2, cwd=folder_of(explored))
    assert shown.part("where-part").errors == [said.stderr.removeprefix("Error: ").strip()]
    shown = explored.get("/explore", group="n_words", bands="9,5")
    assert "gives no bands" in shown.part("group-part").errors[0]


def test_every_measure_on_offer_works_and_is_explained(explored):
    measures = explored.get("/explore").part("measure-part").all('<option value="(.*?)"')
    assert {"omega", "length", "direction", "age"} < set(measures)
    for measure in measures:
        shown = explored.get("/explore", view="table", measure=measure)
        assert not shown.errors
        assert shown.all('id="measure-hint">(.+?)<')


def test_every_control_has_a_label(explored):
    for path in ("/texts", "/check", "/groups", "/run", "/explore?group=age&kind=points"):
        shown = explored.get(path)
        controls = re.sub(r"(?s)<label.*?</label>", "", shown)
        for control in re.findall(r"<(?:input|select)[^>]*>", controls):
            names = re.findall(r' id="(.*?)"', control)
            is_named = "aria-label=" in control or (names and f'for="{names[0]}"' in shown)
            assert is_named or 'type="hidden"' in control


def test_a_run_of_the_study_repeats_what_was_kept(measured, folder):
    views = [VIEWS[number] for number in (1, 6, 8, 10)]
    for number, choices in enumerate(views):
        shown = measured.post("/explore", stem=f"view{number}", format="csv", **choices)
        assert f"This view is in study.toml as view{number}.csv" in shown.words
    assert "earlier output" in measured.post("/explore", 400, stem="view0", format="csv").errors[0]
    assert (folder / "study.toml").read_text().startswith(STUDY)
    cli("run", "study.toml", cwd=folder)
    for number, choices in enumerate(views):
        written = (folder / f"results/outputs/view{number}.csv").read_bytes()
        assert written == measured.download(format="csv", **choices)

    (agreed,) = measured.post("/keep/remove", file="view1.csv").all('"agreed" value="(.*?)"')
    shown = measured.post("/keep/remove", file="view1.csv", agreed=agreed)
    assert shown.all(r"<b>(view\d)") == ["view0", "view2", "view3"]


def test_a_view_of_a_result_without_a_config_brings_its_settings_along(page, folder):
    flags = ["--keep-punctuation", "--set", "metadata.patterns.source={level}/{}"]
    cli("measure", "essays", "--out", "old/run", *flags, cwd=folder)
    page.post("/explore", result="old/run", stem="a", format="csv")
    assert "nothing to measure" in cli("run", "study.toml", cwd=folder).stdout
    assert (folder / "old/run/outputs/a.csv").read_bytes() == page.download(format="csv")


def test_a_view_is_not_kept_in_a_study_that_would_give_other_numbers(measured, folder):
    assert "Run it again" not in measured.get("/explore").words
    write(folder / "study.toml", text := f"{STUDY}[prepare]\nmin_words = 5\n")
    shown = measured.post("/explore", 400, stem="a", format="pdf")
    assert "would not repeat these numbers" in shown.errors[0]
    assert "Run it again" in shown.words
    assert (folder / "study.toml").read_text() == text


def test_a_result_of_an_earlier_release_opens(visit, tmp_path):
    stored = shutil.copytree(Path(__file__).parents[1] / "stored", tmp_path / "stored")
    assert visit(next(stored.rglob("run.json")).parent).get("/").rows


def test_the_whole_result_downloads(explored):
    rows = pd.read_csv(
        io.BytesIO(explored.download(make="export", table="sentences", format="csv"))
    )
    assert len(rows) == 192
    assert b"Methods" in explored.download(make="report", format="html")
