"""Which rows a model gets, what it refuses and warns of, and how often it errs."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import deplen
from deplen import ConfigError, DeplenWarning, analysis
from deplen.analysis.mixed_model.fitting import fit_model
from deplen.analysis.mixed_model.formula import parse_formula
from deplen.analysis.mixed_model.observations import observe
from deplen.analysis.query.selection import Selection
from treebanks import random_treebank, write


@pytest.fixture(scope="module")
def rows():
    """24 students of three levels, with five sentences in each of two tasks."""
    rng, student = np.random.default_rng(0), np.repeat(np.arange(24), 10)
    return pd.DataFrame(
        {
            "student": [f"s{number}" for number in student],
            "level": np.array(["low", "mid", "high"])[student % 3],
            "task": ["letter", "report"] * 120,
            "year": (2000 + student).astype(str),
            "n_words": rng.integers(2, 30, 240),
            "y": rng.normal(size=240) + rng.normal(size=24)[student],
        }
    )


def test_the_attributes_and_columns(rows):
    fitted = analysis.model(rows, "y ~ level * log(n_words)", unit="student")
    estimate = ["estimate", "se", "df", "low", "high"]
    tables = {
        "coefficients": ["term", *estimate, "p"],
        "tests": ["term", "F", "df1", "df2", "p"],
        "means": ["factor", "level", *estimate],
        "pairs": ["factor", "first", "second", *estimate, "p", "p_holm", "standardized"],
    }
    numbers = {"rows", "units", "residual_sd", "unit_sd", "icc", "r2_marginal"}
    assert {name for name in dir(fitted) if name[0] != "_"} == {*tables, *numbers}
    bare = analysis.model(rows, "y ~ 1", unit="student")
    for name, columns in tables.items():
        assert list(getattr(fitted, name)) == list(getattr(bare, name)) == columns
    assert list(fitted.coefficients["term"])[:5] == [
        "(Intercept)", "level[low]", "level[mid]", "log(n_words)", "level[low]:log(n_words)"
    ]  # fmt: skip


def test_levels_keep_their_order_and_unused_ones_are_dropped(rows):
    ordered = pd.Categorical(rows["level"], ["none", "low", "mid", "high"], ordered=True)
    fitted = analysis.model(rows.assign(level=ordered), "y ~ level", unit="student")
    assert list(fitted.means["level"]) == ["low", "mid", "high"]


def test_rows_with_a_null_are_dropped_and_counted(rows, caplog):
    holes = rows.assign(
        y=rows["y"].mask(rows.index < 13), level=rows["level"].mask(rows.index > 234)
    )
    fitted = analysis.model(holes, "y ~ level", unit="student")
    assert "222 of 240 sentences (left out: 13 with no y, 5 with no level)" in caplog.text
    assert (fitted.rows, fitted.units) == (222, 23)
    complete = analysis.model(holes.dropna(), "y ~ level", unit="student")
    pd.testing.assert_frame_equal(fitted.pairs, complete.pairs)


def test_conditions_bands_flags_and_units_of_two_columns(rows):
    rows = rows.assign(is_letter=rows["task"] == "letter")
    selecting = {"where": "n_words>3", "bins": {"n_words": [15]}}
    fitted = analysis.model(rows, "y ~ n_words + is_letter", unit=["level", "year"], **selecting)
    assert list(fitted.means["level"]) == ["below 15", "15 or more", "False", "True"]
    by_hand = rows[rows["n_words"] > 3].assign(long=1 * (rows["n_words"] >= 15))
    expected = analysis.model(by_hand, "y ~ long + number(is_letter)", unit="student")
    np.testing.assert_allclose(fitted.tests["p"], expected.tests["p"])


def test_arcs_and_words_carry_their_sentences_columns(tmp_path):
    for number in range(12):
        write(
            tmp_path / "texts" / "ab"[number % 2] / f"{number}.conllu", random_treebank(number, 9)
        )
    results = deplen.run(
        {"inputs": tmp_path / "texts", "arcs": True, "words": True}, out=tmp_path / "out"
    )
    for table, response, own in [("arcs", "length", "head_first"), ("words", "position", "upos")]:
        rows = deplen.load(results, table).drop(columns="n_words", errors="ignore")
        rows = rows.merge(deplen.load(results)[["source", "sentence", "n_words"]])
        formula = f"{response} ~ folder + log(n_words)"
        for right, options in [
            (f" + {own}", {"unit": "source"}),
            ("", {"unit": "sentence"}),
            ("", {"unit": "source", "per": "sentence"}),
        ]:
            stored = analysis.model(results, formula + right, **options)
            sentences = len(rows.drop_duplicates(["source", "sentence"]))
            assert stored.rows == (sentences if "per" in options else len(rows))
            assert stored.units == (12 if options["unit"] == "source" else sentences)
            loaded = analysis.model(rows, formula + right, **options)
            pd.testing.assert_frame_equal(stored.tests, loaded.tests)


def only_in(rows, student):
    return rows["n_words"] * (rows["student"] == student)


@pytest.mark.parametrize(
    ("formula", "columns", "options", "message"),
    [
        ("y ~ level", {}, {"unit": None}, "needs a unit.*--unit sentence"),
        (
            "y ~ level",
            {"student": lambda r: r.student[3:]},
            {},
            "3 of 240 sentences have no student",
        ),
        ("y ~ level", {"student": "s"}, {}, "one unit, the student 's'"),
        ("y ~ levle", {}, {}, "levle"),
        ("level ~ task", {}, {}, "does not hold numbers"),
        ("y ~ log(level)", {}, {}, "does not hold numbers"),
        ("y ~ level", {"y": 0.1}, {"per": "student"}, "y is constant"),
        ("y - y ~ level", {}, {}, "y - y is constant"),
        ("y ~ level", {"y": np.nan}, {}, "each of the 240 sentences lacks y"),
        ("y ~ level", {"y": lambda r: r.y.mask(r.y > 1, np.inf)}, {}, "y is infinite"),
        ("y ~ level", {}, {"where": "level=low"}, "only one level in these rows, 'low'"),
        ("y ~ level", {}, {"where": "n_words>99"}, "nothing to count"),
        ("y ~ level", {}, {"bins": {"n_words": [5]}}, "has bands, but is no group"),
        ("y ~ level + factor(level)", {}, {}, "same groups"),
        ("y ~ log(x)", {"x": lambda r: r.n_words - 2}, {}, "x is 0 or less in 11 rows"),
        ("y ~ x", {"x": 3}, {}, "x is 3 in all"),
        ("y ~ n_words + x", {"x": lambda r: 2 * r.n_words + 1}, {}, "x follows.* from n_words"),
        ("y ~ level + x", {"x": lambda r: r.level == "low"}, {}, "x follows.* from level"),
        ("y ~ curve(x)", {"x": lambda r: r.n_words % 3 + 1}, {}, "too few different values"),
        ("y ~ log(n_words) + curve(n_words)", {}, {}, "collinear"),
        ("y ~ level:task", {}, {}, r"collinear.*Write a \* b"),
        (
            "y ~ level * x",
            {"x": lambda r: r.task.mask(r.level == "low", "letter")},
            {},
            "no row has",
        ),
        ("y ~ x", {"x": lambda r: r.y * 2}, {}, "give y exactly"),
        ("number ~ task", {"number": lambda r: r.year}, {}, "does not vary within.*--per student"),
        ("y ~ year", {}, {}, r"rests on the student 's0' alone.*number\(year\)"),
        ("y ~ x", {"x": lambda r: r.level.mask(r.student == "s7", "z")}, {}, "'s7'.*'x!=z'"),
        ("y ~ x", {"x": lambda r: only_in(r, "s5")}, {}, "rests on the student 's5' alone"),
        ("y ~ curve(n_words)", {}, {"where": "year<2003", "per": "student"}, "3 rows are too few"),
        ("y ~ level", {}, {"per": "task"}, "task 'letter' lies in more than one unit"),
        ("y ~ task", {}, {"per": "student"}, "not constant within the student 's0'.*student,task"),
    ],
)
def test_refusals(rows, formula, columns, options, message):
    with pytest.raises(ConfigError, match=message):
        analysis.model(rows.assign(**columns), formula, **{"unit": "student"} | options)


@pytest.mark.parametrize("measure", ["omega", "dl_mean", "dl_actual"])
def test_a_measure_that_changes_with_length_warns_without_it(rows, measure):
    rows = rows.rename(columns={"y": measure})
    with pytest.warns(DeplenWarning, match=r"add \+ curve\(n_words\)"):
        analysis.model(rows, f"{measure} ~ level", unit="student")
    analysis.model(rows, f"{measure} ~ level + log(n_words)", unit="student")
    analysis.model(rows.assign(n_words=7), f"{measure} ~ level", unit="student")


def test_few_units_warn_and_too_few_give_no_overall_test(rows):
    with pytest.warns(
        DeplenWarning, match="fewer than 4 degrees of freedom for level, high against"
    ):
        analysis.model(rows, "y ~ level", unit="student", where="year<2006")
    rows = rows.assign(pair=rows.index // 20)
    with pytest.warns(DeplenWarning) as caught:
        fitted = analysis.model(rows, "y ~ factor(pair)", unit="student")
    assert "no overall test of factor(pair)" in str(caught[0].message)
    assert fitted.tests[["F", "p"]].isna().all(axis=None)
    assert fitted.pairs["p"].notna().all()


def test_groups_that_do_not_vary_get_no_interval(rows):
    rows = rows.assign(y=(rows["y"] > 0) & (rows["level"] == "low"))
    with pytest.warns(DeplenWarning) as caught:
        fitted = analysis.model(rows, "y ~ level", unit="student")
    assert "no standard error for high against mid" in str(caught[-1].message)
    assert (
        list(fitted.pairs["p"].isna()) == list(fitted.pairs["low"].isna()) == [False, True, False]
    )
    assert fitted.tests["p"].isna().all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spreads", "of_levels"),
    [([1, 1, 1], 0.05), ([2, 1, 0.7], 0.07)],
    ids=["five per cent", "more where a small group varies most"],
)
def test_false_positives(spreads, of_levels, monkeypatch):
    """The figures in docs/models.md, which `pytest -s` prints. No term has an effect."""
    from scipy import stats

    for unused in ("coefficients", "means", "pairs"):  # They would be half of the time.
        monkeypatch.setattr(f"deplen.analysis.mixed_model.inference.Inference.{unused}", list)
    rng, runs = np.random.default_rng(1), 1000
    level = np.repeat([0, 1, 2], [6, 10, 14])
    student = np.repeat(np.arange(30), rng.integers(5, 60, 30))
    task, year = rng.integers(2, size=len(student)), rng.integers(1990, 2020, 30)[student]
    rows = {"student": student, "level": level[student], "task": task, "year": year, "y": 0.0}
    formula = parse_formula("y ~ factor(level) + factor(task) + year")
    observed = observe(Selection(pd.DataFrame(rows)), formula, "student", None)
    ours, by_sentence = [], []
    for _ in range(runs):
        # Students differ in their means and in their effects of the task, and sentences are skewed.
        spread, own = np.array(spreads)[level], rng.normal(size=(2, 30))
        noise = rng.exponential(size=len(student)) - 1
        y = spread[student] * (0.5 * own[0, student] + noise) + 0.5 * own[1, student] * (task - 0.5)
        fitted = fit_model(
            formula, dataclasses.replace(observed, numbers=observed.numbers | {"y": y})
        )
        ours.append(fitted.tests["p"].to_numpy())
        by_level = stats.f_oneway(*(y[level[student] == n] for n in range(3)))
        by_task = stats.ttest_ind(y[task == 0], y[task == 1])
        by_sentence.append([by_level.pvalue, by_task.pvalue, stats.linregress(year, y).pvalue])
    rates, naive = (np.mean(np.array(p) < 0.05, axis=0) for p in (ours, by_sentence))
    print(rates, naive)
    np.testing.assert_allclose(rates, [of_levels, 0.05, 0.05], atol=3 * (0.05 * 0.95 / runs) ** 0.5)
    assert (naive > 0.1).all()
