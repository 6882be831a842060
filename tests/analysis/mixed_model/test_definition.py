"""The model against a slow version, on random designs, and against R on real data."""

import itertools
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import deplen
from deplen import analysis
from deplen.analysis.mixed_model import compression, freedom, moments
from slow_model import SlowModel

pytestmark = pytest.mark.filterwarnings("ignore::deplen.DeplenWarning")

ESTIMATE = ["estimate", "se", "df", "low", "high", "p"]
LEVELS = {"level": ["A2", "B1", "C1"], "task": ["letter", "report", "story"], "half": [1, 2]}


def random_rows(seed):
    """Students of one level, some with one row, who write essays for several tasks."""
    rng, rows = np.random.default_rng(seed), []
    for student in range(rng.integers(18, 24)):
        own = rng.normal() * [0, 0.5, 1, 20][seed % 4]
        year = 1990 + rng.integers(30)
        for essay in range(1 if student % 7 == 6 else rng.integers(2, 5)):
            task = LEVELS["task"][(student // 3 + essay) % 3]
            for _ in range(1 if student % 7 == 6 else rng.choice([1, 2, 3, 7])):
                n_words = rng.integers(2, 40)
                y = own + np.log(n_words) + rng.normal() * (1 + student % 3) + (task == "story")
                level, half = LEVELS["level"][student % 3], 1 + student % 2
                rows.append((student, essay, level, task, half, year + essay, n_words, y))
    names = ["student", "essay", "level", "task", "half", "year", "n_words", "y"]
    rows = pd.DataFrame(rows, columns=names).sample(frac=1, random_state=seed)
    return rows.assign(z=rng.normal(size=len(rows)), tiny=1e-7 * rng.random(len(rows)))


def dummies(rows, name, first=1):
    return [(rows[name] == level).to_numpy(float) for level in LEVELS[name][first:]]


def crossed(first, second):
    return [a * b for b in second for a in first]


def columns_of(term, rows):
    """A term's columns. `all level` has one for the reference level too."""
    if ":" in term:
        first, second = term.rsplit(":", 1)
        return crossed(columns_of(first, rows), columns_of(second, rows))
    name = term.removeprefix("all ").removeprefix("factor(").removesuffix(")")
    if name in LEVELS:
        return dummies(rows, name, 0 if term.startswith("all ") else 1)
    length = np.log(rows["n_words"].to_numpy())
    made = {"log(n_words)": [length], "curve(n_words)": [length, length**2, length**3]}
    return made.get(term) or [rows[term.removesuffix("^2")].to_numpy(float) ** (1 + ("^" in term))]


HALF_TASK_Z = ["factor(half)", "task", "z"]
# A formula's right side, its terms, and those without a test.
DESIGNS = [
    ("1", [], []),
    ("level", ["level"], []),
    ("task + level + curve(n_words)", ["task", "level", "curve(n_words)"], []),
    ("level * task", ["level", "task", "level:task"], []),
    ("level * year + tiny", ["level", "year", "tiny", "level:year"], ["year"]),
    ("year + year^2 + factor(half)", ["year", "year^2", "factor(half)"], []),
    ("task + task:year", ["task", "all task:year"], []),
    ("year + year:task", ["year", "year:task"], ["year"]),
    ("task + task:level", ["task", "all task:level"], []),
    ("n_words^2 + z:level", ["n_words^2", "z:all level"], []),
    (
        "year * log(n_words)",
        ["year", "log(n_words)", "year:log(n_words)"],
        ["year", "log(n_words)"],
    ),
    (
        "task * curve(n_words)",
        ["task", "curve(n_words)", "task:curve(n_words)"],
        ["curve(n_words)"],
    ),
    (
        "factor(half) * task * z",
        [
            "factor(half)",
            "task",
            "z",
            "factor(half):task",
            "factor(half):z",
            "task:z",
            "factor(half):task:z",
        ],
        ["z"],
    ),
]


def assert_estimates(table, expected, tolerance):
    expected = pd.DataFrame(expected, columns=ESTIMATE)
    assert len(table) == len(expected)
    for name in ("estimate", "low", "high"):
        scale = expected["se"] if name == "estimate" else expected["high"] - expected["low"]
        assert np.abs((table[name].to_numpy() - expected[name]) / scale).max() < tolerance
    np.testing.assert_allclose(table[["se", "df"]], expected[["se", "df"]], rtol=tolerance)
    if "p" in table:
        np.testing.assert_allclose(table["p"], expected["p"], rtol=100 * tolerance)


def assert_as_defined(fitted, rows, y, terms, untested):
    def matrix(rows):
        columns = (column for term in terms for column in columns_of(term, rows))
        return np.column_stack([np.ones(len(rows)), *columns])

    slow = SlowModel(matrix(rows), y, rows["student"].to_numpy())
    identity, total = np.eye(len(slow.b)), slow.variance * (1 + slow.ratio)
    assert (fitted.rows, fitted.units) == (len(rows), rows["student"].nunique())
    np.testing.assert_allclose(
        [fitted.residual_sd**2, fitted.unit_sd**2, fitted.icc, fitted.r2_marginal],
        [slow.variance, slow.variance * slow.ratio, slow.ratio / (1 + slow.ratio), slow.r2],
        rtol=1e-6,
        atol=1e-12,
    )
    assert_estimates(fitted.coefficients, list(map(slow.estimate, identity)), 1e-6)

    means = {}
    for name in (name for name in LEVELS if name in " ".join(terms)):
        means[name] = np.array([matrix(rows.assign(**{name: v})).mean(0) for v in LEVELS[name]])
        own, pairs = (table[table["factor"] == name] for table in (fitted.means, fitted.pairs))
        assert list(own["level"]) == list(map(str, LEVELS[name]))
        assert_estimates(own, list(map(slow.estimate, means[name])), 1e-6)
        expected = [slow.estimate(a - b) for a, b in itertools.combinations(means[name], 2)]
        assert_estimates(pairs, expected, 1e-6)
        np.testing.assert_allclose(pairs["p_holm"], analysis.holm(pairs["p"]))
        np.testing.assert_allclose(pairs["standardized"], pairs["estimate"] / total**0.5, 1e-6)
    assert set(fitted.means["factor"]) == set(means)

    tests, start = {}, 1
    for term in terms:
        contrasts = identity[start : (start := start + len(columns_of(term, rows)))]
        if (name := term.removeprefix("factor(").removesuffix(")")) in means:
            contrasts = means[name][1:] - means[name][0]
        if term not in untested:
            tests[term.replace("all ", "")] = slow.test(contrasts)
    assert list(fitted.tests["term"]) == list(tests)
    found = fitted.tests[["F", "df1", "df2", "p"]].to_numpy()
    np.testing.assert_allclose(found, np.reshape(list(tests.values()), (-1, 4)), rtol=1e-5)


@pytest.fixture(params=["unit by unit", "by moments"])
def either_way(request, monkeypatch):
    """Each way to the degrees of freedom, with chunks so small that there are several."""
    for module in (compression, freedom, moments):
        monkeypatch.setattr(module, "NUMBERS_AT_ONCE", 250)
    if request.param == "by moments":
        monkeypatch.setattr(freedom, "_QUICK", -1)
        monkeypatch.setattr(freedom, "cost_of_moments", lambda sandwich: 0)


@pytest.mark.parametrize("seed", range(len(DESIGNS)), ids=[design[0] for design in DESIGNS])
def test_random_designs(seed, either_way):
    rows, (formula, terms, untested) = random_rows(seed), DESIGNS[seed]
    fitted = analysis.model(rows, f"y ~ {formula}", unit="student")
    assert_as_defined(fitted, rows, rows["y"], terms, untested)


@pytest.mark.parametrize("per", [["student", "essay"], ["student"]])
def test_means_of_a_difference_are_taken_before_the_logarithm(per):
    rows = random_rows(1)
    rows.loc[rows.index[::9], "z"] = np.nan
    fitted = analysis.model(rows, "y - z ~ level + log(n_words)", unit="student", per=per)
    means = rows.dropna().groupby([*per, "level"])[["y", "z", "n_words"]].mean().reset_index()
    assert_as_defined(fitted, means, means["y"] - means["z"], ["level", "log(n_words)"], [])


def test_two_tasks_for_each_student_give_the_paired_t_test():
    from scipy import stats

    rng = np.random.default_rng(0)
    y = rng.normal(size=(2, 12)) + 3 * rng.normal(size=12)
    rows = pd.DataFrame({"y": y.ravel(), "task": np.repeat(["a", "b"], 12), "s": [*range(12)] * 2})
    pair, expected = analysis.model(rows, "y ~ task", unit="s").pairs.iloc[0], stats.ttest_rel(*y)
    assert (pair["df"], pair["p"]) == pytest.approx((11, expected.pvalue))


def test_shifting_numbers_far_from_zero_changes_no_test():
    rows, formula = random_rows(2), "y ~ level * year + year^2 + curve(n_words)"
    shifted = rows.assign(
        year=rows["year"] + 1.7e9, y=rows["y"] + 1e7, n_words=rows["n_words"] * 1e9
    )
    near, far = (analysis.model(own, formula, unit="student") for own in (rows, shifted))
    pd.testing.assert_frame_equal(near.tests, far.tests, rtol=1e-6)
    pd.testing.assert_frame_equal(near.pairs, far.pairs, rtol=1e-6)


@pytest.mark.parametrize("between", [0, 3])
def test_both_ways_agree_on_large_units_beside_a_tiny_reference(between, monkeypatch):
    rng = np.random.default_rng(0)
    unit = np.repeat(np.arange(24), [3, 2, 1, *rng.integers(1, 9000, 21)])
    rows = pd.DataFrame({"unit": unit, "group": unit // 3, "x": rng.normal(size=len(unit))})
    rows["y"] = rng.normal(size=len(unit)) + between * rng.normal(size=24)[unit]
    direct = analysis.model(rows, "y ~ factor(group) * x", unit="unit")
    monkeypatch.setattr(freedom, "_QUICK", -1)
    monkeypatch.setattr(freedom, "cost_of_moments", lambda sandwich: 0)
    by_moments = analysis.model(rows, "y ~ factor(group) * x", unit="unit")
    pd.testing.assert_frame_equal(direct.tests, by_moments.tests, rtol=1e-6)
    pd.testing.assert_frame_equal(direct.pairs, by_moments.pairs, rtol=1e-6)


def test_the_models_of_lme4_and_clubsandwich(shared, tmp_path, monkeypatch):
    if not (path := shared / "reference/models.json").exists():
        pytest.skip("needs reference/models.json")
    models = json.loads(path.read_text("utf-8"))["models"]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "registers.csv").write_text(models[0]["files"]["registers.csv"])
    treebanks = (shared / "ud/r2.16").as_posix()
    (tmp_path / "gum.toml").write_text(models[0]["config"].replace("UD_", f"{treebanks}/UD_"))
    with warnings.catch_warnings(action="ignore"):
        results = deplen.run("gum.toml")
    assert len(models) == 6
    for due in models:
        fitted = analysis.model(results, due["formula"], unit=due["unit"], per=due["per"])
        for name in ("rows", "units", "residual_sd", "unit_sd", "icc", "r2_marginal"):
            assert getattr(fitted, name) == pytest.approx(due[name], rel=1e-5)
        assert_estimates(fitted.coefficients, due["coefficients"], 1e-5)
        tests = pd.DataFrame(due["tests"]).drop(columns="term").astype(float)
        np.testing.assert_allclose(fitted.tests[tests.columns], tests, rtol=1e-4)
        np.testing.assert_allclose(fitted.tests["df2"], tests["df2"], rtol=1e-5)
        for factor in due["means"]:
            assert_estimates(fitted.means, due["means"][factor], 1e-5)
            assert_estimates(fitted.pairs, due["pairs"][factor], 1e-5)
            names = ["first", "second", "p_holm", "standardized"]
            expected = pd.DataFrame(due["pairs"][factor])[names]
            pd.testing.assert_frame_equal(fitted.pairs[names], expected, False, atol=1e-5)
