"""`deplen model`: its tables are the library's, and its sentences claim only what was tested."""

import io
import random
import re

import docx
import numpy as np
import pandas as pd
import pytest

import deplen
from deplen import analysis
from deplen.questions.asking import ask
from deplen.questions.notation import from_entry
from treebanks import block, cli, write

pytestmark = pytest.mark.filterwarnings("ignore::deplen.DeplenWarning")


def heads(rng, n, far):
    """A word depends on the one before it, or with the chance `far` on the first."""
    return [0, *(1 if rng.random() < far else word for word in range(1, n))]


@pytest.fixture(scope="module")
def essays(tmp_path_factory):
    """Higher levels only write longer sentences. Reports and later years have longer arcs."""
    data, rng = tmp_path_factory.mktemp("essays"), random.Random(0)
    for student in range(24):
        level, year = student % 3, 2000 + student
        for task in ("letter", "report"):
            far = 0.1 + 0.2 * (task == "report") + 0.01 * student
            lengths = [1, *(rng.randint(3, 8) + 2 * level for _ in range(12))]
            path = (
                data / "texts" / f"{['low', 'mid', 'high'][level]}_{task}_s{student}_{year}.conllu"
            )
            write(path, "".join(block(heads(rng, n, far)) for n in lengths))
    metadata = {
        "patterns": {"source": "{level}_{task}_{student}_{year}.conllu"},
        "levels": {"level": ["low", "mid", "high"]},
    }
    config = {"inputs": data / "texts", "arcs": True, "columns": ["dl_mean"], "metadata": metadata}
    return deplen.run(config, out=data / "out")


def answer_to(folder, **entry):
    return ask(from_entry({"make": "model", "unit": "student"} | entry), folder)


def paragraph(answer, start):
    (found,) = [text for text in answer.blocks if isinstance(text, str) and text.startswith(start)]
    return found


def test_without_a_formula_it_answers_twice(essays):
    flags = ["--by", "level,task", "--over", "year", "--unit", "student", "--csv"]
    data = pd.read_csv(io.StringIO(cli("model", essays, *flags).stdout))
    plain = "dl_mean ~ level * task + number(year)"
    assert list(data["formula"].dropna().unique()) == [plain, f"{plain} + curve(n_words)"]
    for (formula, name), rows in data.groupby(["formula", "table"]):
        expected = getattr(analysis.model(essays, formula, unit="student"), name)
        pd.testing.assert_frame_equal(
            rows[expected.columns].reset_index(drop=True), expected, False
        )


@pytest.mark.parametrize("per", [[], ["source"]])
def test_groups_are_described_over_their_units(essays, per):
    groups = answer_to(essays, by="level", per=per).blocks[0]
    sentences = deplen.load(essays).dropna(subset="dl_mean")
    means = sentences.groupby(["level", "student"], observed=True)["dl_mean"].mean()
    expected = means.groupby("level", observed=True).agg(["size", "mean", "std"])
    assert list(groups.keys["level"]) == ["low", "mid", "high"]
    assert list(groups.values["sentences"]) == [8 * 2 * 12] * 3
    np.testing.assert_allclose(groups.values[["units", "mean", "sd"]], expected)


def test_the_terminal_has_groups_tests_pairs_and_then_the_account(essays):
    text = cli("model", essays, "--by", "level", "--unit", "student").stdout
    parts = ["Observed:", "Tests\n", "Pairs by level", "We analysed", "Holm, S. (1979)", "Counted:"]
    assert sorted(parts, key=text.index) == parts
    assert "576 sentences from 24 students, leaving out 48 with no mean distance" in text
    assert "Counted: 576 of 624 sentences (left out: 48 with no dl_mean)." in text


def test_a_large_p_is_inconclusive_and_a_small_one_has_a_direction(essays):
    answer = answer_to(essays, by="level", over="year")
    stand, equal = (
        paragraph(answer, start) for start in ("As the data stand", "At equal sentence")
    )
    assert "differed by level" in stand
    told = re.search(r"higher for 'high' than for 'low' by (\S+) \(95% CI (\S+) to (\S+),", stand)
    pair = answer.data.query("first == 'low' and second == 'high'").iloc[0]
    due = [-pair["estimate"], -pair["high"], -pair["low"]]
    assert list(map(float, told.groups())) == pytest.approx(due, abs=0.005)
    assert "rose with year: the slope was 0.0" in stand
    assert "whether mean dependency distance differs by level was inconclusive" in equal
    assert not re.search("higher|lower|differed|no difference|not differ", equal)
    assert "does not show that an effect is absent" in paragraph(answer, "Inconclusive")


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ({"by": "task"}, r"higher for 'report' than for 'letter' by 0\.\d+ .*t\(23\.0\) = \d"),
        ({"formula": "dl_mean ~ task * n_words"}, "the effect of sentence length depended on task"),
        ({"formula": "dl_mean ~ task + task:n_words"}, "coefficients of task:n_words are 0"),
        ({"formula": "dl_mean ~ n_words + n_words^2"}, "the coefficient of sentence length was"),
        ({"formula": "omega ~ curve(n_words)"}, "varie[sd] with sentence length"),
        ({"formula": "dl_min_planar - dl_actual ~ n_words"}, "dl_actual fell with sentence length"),
        ({"formula": "dl_actual - dl_min_planar ~ 1"}, r"on average, .* t\(23\.0\)"),
        (
            {"by": "level", "per": "student"},
            "averaged for each student.* linear regression on level",
        ),
        ({"by": "level", "unit": "sentence"}, "576 sentences, taken as independent"),
        ({"by": "level", "where": "year<2006"}, "unreliable with under 4 degrees of freedom"),
        ({"by": "year", "unit": "source"}, "the files were too few, or too alike, to test year as"),
        ({"bin": "arcs.dependent=4"}, r"dependency length in [\d,]+ arcs"),
        ({"bin": "n_words=8"}, "higher for n_words 8 or more than for n_words below 8"),
    ],
)
def test_the_account(essays, entry, said):
    text = " ".join(text for text in answer_to(essays, **entry).blocks if isinstance(text, str))
    assert re.search(said, text, re.IGNORECASE)


def test_it_says_why_there_is_no_second_answer(essays):
    done = cli("model", essays, "--by", "task", "--unit", "student", "--where", "n_words=7")
    assert "no answer at equal sentence length. n_words is 7 in all" in done.stderr
    assert "second model" not in done.stdout


def test_only_a_formula_is_warned_of_length(essays):
    assert not answer_to(essays, by="task").warnings
    assert "curve(n_words)" in answer_to(essays, formula="dl_mean ~ task").warnings[0]


def test_a_terminal_shows_some_pairs_and_a_workbook_all(essays, tmp_path):
    flags = ["model", essays, "--by", "year", "--unit", "source"]
    assert "21 of 276 pairs with the smallest p" in cli(*flags).stdout
    cli(*flags, "--out", tmp_path / "model.xlsx")
    sheets = pd.read_excel(tmp_path / "model.xlsx", None, engine="calamine")
    assert [len(rows) for name, rows in sheets.items() if "Pairs" in name] == [276, 276]


def test_files_for_a_paper(essays, tmp_path):
    for name in ("model.docx", "model.tex"):
        cli("model", essays, "--by", "level,task", "--unit", "student", "--out", tmp_path / name)
    word = docx.Document(tmp_path / "model.docx")
    assert len(word.tables) == 7
    assert any(own.text.startswith("We analysed") for own in word.paragraphs)
    assert (tmp_path / "model.tex").read_text("utf-8").isascii()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["model", "DIR", "--by", "level"], "needs a unit"),
        (["model", "DIR", "omega ~ level", "--by", "task", "--unit", "student"], "not both"),
        (["model", "DIR", "--over", "level", "--unit", "student"], "does not hold numbers"),
        (["model", "DIR", "--by", "student", "--unit", "student"], "two units or more"),
        (["compare", "DIR"], "deplen model DIR --by"),
        (["test"], "deplen model DIR --by"),
        (["trend", "DIR", "--over", "year"], "deplen model DIR --over"),
    ],
)
def test_refusals(essays, arguments, message):
    assert message in cli(*(essays if own == "DIR" else own for own in arguments), status=2).stderr
