"""Intervals that take documents or speakers as independent, and comparisons of groups."""

import contextlib
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import deplen
from deplen import analysis
from deplen.analysis.query.available_columns import MINIMA
from treebanks import measure

STUDIES = 600  # A true coverage of 95% then shows as 92.5% to 97.5% in 99 of 100 simulations.


def clustered(groups, documents, seed):
    """Documents of 5 to 20 sentences that share a part of their values.

    Omega has the mean 0.7, the distance per arc is 2.5, and x grows by 0.1 n².
    """
    rng = np.random.default_rng(seed)
    document = np.repeat(np.arange(groups * documents), rng.integers(5, 21, groups * documents))
    noise = rng.normal(size=groups * documents)[document] + rng.normal(size=len(document))
    n = rng.integers(5, 15, len(document))
    rows = {"treebank": document // documents, "document": document, "n_words": n}
    rows |= {"omega": 0.7 + noise / 10, "dl_actual": (n - 1) * (2.5 + noise / 5)}
    return pd.DataFrame(rows | {"x": n**2 * (0.1 + noise / 100)} | dict.fromkeys(MINIMA, 1))


def coverage(table, column, truth):
    return ((table[f"{column}_low"] < truth) & (truth < table[f"{column}_high"])).mean()


@pytest.mark.parametrize("documents", [8, 30])
@pytest.mark.parametrize(
    ("function", "options", "truths"),
    [
        (analysis.summary, {}, {"mean_omega": 0.7, "mean_distance_pooled": 2.5}),
        (analysis.bootstrap, {"columns": "omega", "resamples": 500}, {"mean": 0.7}),
        (analysis.growth_rates, {"columns": "x", "resamples": 500}, {"rate": 0.1}),
    ],
)
def test_intervals_cover_the_truth_only_if_they_know_the_units(
    function, options, truths, documents
):
    rows = clustered(STUDIES, documents, seed=documents)
    by_unit = function(rows, unit="document", **options)
    by_sentence = function(rows[rows["treebank"] < 40], **options)
    for column, truth in truths.items():
        assert 0.925 <= coverage(by_unit, column, truth) <= 0.975
        assert coverage(by_sentence, column, truth) < 0.85


def test_few_units_of_very_unequal_size_are_allowed_for():
    rng, documents = np.random.default_rng(0), 2000 * 15
    document = np.arange(documents).repeat(np.ceil(rng.lognormal(2, 1, documents)).astype(int))
    omega = rng.normal(size=documents)[document] + rng.normal(size=len(document))
    rows = {"treebank": document // 15, "document": document, "omega": omega}
    rows = pd.DataFrame(rows | dict.fromkeys(["n_words", "dl_actual", *MINIMA], 5))
    robust = analysis.summary(rows, unit="document")
    drawn = analysis.bootstrap(rows, "omega", unit="document", resamples=500)
    found = coverage(robust, "mean_omega", 0), coverage(drawn, "mean", 0)
    assert found == pytest.approx((0.95, 0.93), abs=0.015)


def test_differences_cover_the_truth_only_if_they_know_the_units():
    rows = clustered(STUDIES, 12, seed=0)
    rows["omega"] += rows["treebank"] % 2 / 10

    def independent_pairs(unit, groups):
        tables = [
            analysis.compare(own, "omega", by="treebank", unit=unit, resamples=400)
            for _, own in rows[rows["treebank"] < groups].groupby(rows["treebank"] // 20)
        ]
        return pd.concat(tables).query("first % 2 == 0 and second == first + 1")

    by_unit, by_sentence = independent_pairs("document", STUDIES), independent_pairs(None, 60)
    for column in ("difference", "at_equal_length"):
        assert 0.92 <= coverage(by_unit, column, -0.1) <= 0.985  # Half as many studies.
        assert coverage(by_sentence, column, -0.1) < 0.85


def robust_interval(y, x, units):
    """For the ratio of two sums: the formula of the manual, and without units Student's own."""
    ratio = y.sum() / x.sum()
    e = (y - ratio * x).groupby(units).sum()
    if units.name is None:
        error = np.sqrt(len(e) / (len(e) - 1) * (e**2).sum()) / x.sum()
        return stats.t.interval(0.95, len(e) - 1, ratio, error)
    h = x.groupby(units).sum() / x.sum()
    k = h / (1 - h)
    freedom = 1 / ((h**2).sum() + (k * h).sum() ** 2 - (k**2 * h**2).sum())
    return stats.t.interval(0.95, freedom, ratio, np.sqrt(((e / (1 - h)) ** 2).sum()) / x.sum())


def assert_robust(found, rows, units):
    scored, linked = rows["omega"].notna(), rows["n_words"] > 1
    expected = {
        "mean_omega": robust_interval(rows["omega"][scored], 1 * scored[scored], units[scored]),
        "mean_distance_pooled": robust_interval(
            rows["dl_actual"][linked], rows["n_words"][linked] - 1, units[linked]
        ),
    }
    bounds = {"mean_omega": (None, 1), "mean_distance_pooled": (1, None)}
    for name, ends in expected.items():
        ends = tuple(np.clip(ends, *bounds[name]))
        assert (found[f"{name}_low"], found[f"{name}_high"]) == pytest.approx(ends)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("unit", ["student", "source", None])
def test_summary_has_the_cluster_robust_interval(essays, unit):
    rows = with_omega(deplen.load(essays))
    warns = pytest.warns(deplen.DeplenWarning, match="has files.*--unit source")
    with contextlib.nullcontext() if unit else warns:
        table = analysis.summary(essays, by="level", unit=unit)
    for (_, found), (_, own) in zip(table.iterrows(), rows.groupby("level"), strict=True):
        assert_robust(found, own, own[unit] if unit else own.index.to_series())
        assert found.get("units") == (3 if unit else None)


def with_omega(rows):
    expected = ((rows["n_words"] ** 2 - 1) / 3).where(rows["n_words"] > 2)
    room = expected - rows["dl_min_unconstrained"]
    return rows.assign(omega=(expected - rows["dl_actual"]) / room)


@pytest.mark.usefixtures("small_blocks")
def test_a_sentence_without_a_unit_is_its_own_with_a_warning(essays):
    rows = with_omega(deplen.load(essays))
    own = rows.query("level == 'C1'")
    alone = own["teacher"].isna().sum()
    message = f"{alone} of {len(rows)} sentences have no teacher"
    with pytest.warns(deplen.DeplenWarning, match=message):
        found = analysis.summary(essays, by="level", unit="teacher").iloc[-1]
    assert found["units"] == 2 + alone
    assert_robust(found, own, own["teacher"].fillna(own.index.to_series().astype(str)))
    with pytest.warns(deplen.DeplenWarning, match=message):
        drawn = analysis.bootstrap(essays, "n_words", by="level", unit="teacher", resamples=20)
    assert drawn["units"].iloc[-1] == 2 + alone
    with pytest.warns(deplen.DeplenWarning, match=message):
        analysis.compare(essays, by="level", unit="teacher", resamples=20)


def test_documents_of_one_name_in_two_files_are_two_units(essays):
    rows = deplen.load(essays).assign(document="1")
    by_document, by_file = (
        analysis.summary(rows, by="level", unit=unit) for unit in ("document", "source")
    )
    pd.testing.assert_frame_equal(by_document, by_file)


def test_one_unit_gives_no_interval(essays):
    tables = [
        analysis.summary(essays, by="student", unit="student"),
        analysis.bootstrap(essays, "omega", by="student", unit="student"),
        analysis.compare(essays, by="student", unit="student", resamples=20),
    ]
    for table in tables:
        ends = table.filter(regex="_(low|high)$")
        assert ends.size
        assert ends.isna().all(axis=None)


def test_the_genres_of_ewt(shared):
    rows = measure(shared / "ud/r2.16/UD_English-EWT", columns="omega")
    rows["genre"] = rows["sent_id"].str.partition("-")[0]
    table = analysis.summary(rows, by="genre", unit="document").set_index("genre")
    assert table["units"].tolist() == [61, 15, 36, 192, 14]
    ends = ["mean_omega_low", "mean_omega_high"]
    assert table.loc["email", ends].tolist() == pytest.approx([0.57, 0.736], abs=0.005)
    for genre, own in rows.groupby("genre"):
        assert_robust(table.loc[genre], own, own["sent_id"].str.rpartition("-")[0])


def slow_differences(first, second):
    """Of two lists of (length, value)."""
    total = weight = 0
    for length in {n for n, _ in first} & {n for n, _ in second}:
        a, b = ([value for n, value in side if n == length] for side in (first, second))
        share = len(a) * len(b) / (len(a) + len(b))
        total, weight = total + share * (sum(a) / len(a) - sum(b) / len(b)), weight + share
    means = [sum(value for _, value in side) / len(side) for side in (first, second)]
    return means[0] - means[1], total / weight if weight else np.nan


def pairs_in(rows, column):
    return list(rows[["n_words", column]].dropna().itertuples(index=False))


@pytest.mark.usefixtures("small_blocks")
def test_differences_equal_their_definitions(essays):
    groups = dict(list(deplen.load(essays).groupby("student")))
    table = analysis.compare(essays, by="student", resamples=20)
    assert list(zip(table["first"], table["second"], strict=True)) == list(
        itertools.combinations(groups, 2)
    )
    for row in table.itertuples():
        sides = (pairs_in(groups[name], "dl_mean") for name in (row.first, row.second))
        assert (row.difference, row.at_equal_length) == pytest.approx(slow_differences(*sides))


def test_the_intervals_of_differences_equal_a_slow_bootstrap_of_units():
    rows, rng, units = clustered(2, 15, seed=1), np.random.default_rng(1), 15
    sides = [
        [pairs_in(document, "x") for _, document in own.groupby("document")]
        for _, own in rows.groupby("treebank")
    ]
    drawn = [
        slow_differences(
            *([pair for i in rng.integers(units, size=units) for pair in side[i]] for side in sides)
        )
        for _ in range(2000)
    ]
    found = analysis.compare(rows, "x", by="treebank", unit="document", resamples=20_000).iloc[0]
    widening = stats.t.ppf(0.975, units - 1) / stats.norm.ppf(0.975) * np.sqrt(units / (units - 1))
    for name, values in zip(("difference", "at_equal_length"), np.transpose(drawn), strict=True):
        low, high = found[name] + (np.percentile(values, [2.5, 97.5]) - found[name]) * widening
        ends = found[f"{name}_low"], found[f"{name}_high"]
        assert ends == pytest.approx((low, high), abs=0.04 * (high - low))


def test_a_difference_that_is_length_alone_vanishes_at_equal_length():
    n = np.r_[np.arange(3, 20), np.arange(10, 30)].repeat(5)
    rows = pd.DataFrame({"level": ["A"] * 85 + ["B"] * 100, "n_words": n, "x": np.log(n)})
    found = analysis.compare(rows, "x", by="level", resamples=200).iloc[0]
    assert found["difference_high"] < -0.4
    assert found.filter(like="at_equal").tolist() == pytest.approx([0, 0, 0], abs=1e-12)
    apart = analysis.compare(rows.query("n_words < 10 or n_words > 20"), "x", by="level").iloc[0]
    assert apart.filter(like="at_equal").isna().all()


def test_a_unit_in_both_groups_is_drawn_for_both():
    """Speakers differ widely, and each says 1 more in the second task."""
    rows = pd.DataFrame({"speaker": np.arange(20).repeat(2), "task": [1, 2] * 20, "n_words": 5})
    rows["x"] = 100 * rows["speaker"] + rows["task"]
    found = analysis.compare(rows, "x", by="task", unit="speaker", resamples=50).iloc[0]
    assert found.iloc[2:].tolist() == pytest.approx([-1] * 6)


def test_compare_depends_on_its_seed_and_takes_few_groups(essays):
    first, again, other = (
        analysis.compare(essays, by="level", unit="source", resamples=50, seed=seed)
        for seed in (0, 0, 1)
    )
    assert first.equals(again)
    assert not first.equals(other)
    assert analysis.compare(deplen.load(essays).assign(one=1), by="one", unit="source").shape == (
        0,
        8,
    )
    with pytest.raises(deplen.ConfigError, match="too many to compare"):
        analysis.compare(clustered(501, 1, seed=0), "x", by="treebank")


def test_at_equal_length_counts_only_the_units_that_have_a_shared_length():
    """Of the first group's ten speakers, only two have sentences as long as the second's."""
    rows = pd.DataFrame({"task": [1] * 20 + [2] * 20, "speaker": np.arange(20).repeat(2)})
    rows["n_words"] = np.where(rows["speaker"].between(2, 9), 9, 5)
    rows["x"] = np.random.default_rng(0).normal(size=40)
    found = analysis.compare(rows, "x", by="task", unit="speaker", resamples=50).iloc[0]
    assert found[["difference_low", "at_equal_length"]].notna().all()
    assert np.isnan(found["at_equal_length_low"])


def test_a_null_speaker_still_has_its_document():
    rows = clustered(1, 6, seed=0)
    rows["speaker"] = np.where(rows["document"] < 3, None, np.where(rows.index % 2, "A", "B"))
    found = analysis.summary(rows, unit=["document", "speaker"]).iloc[0]
    assert found["units"] == 3 + 3 * 2
    assert_robust(
        found, rows, (rows["document"].astype(str) + rows["speaker"].fillna("")).rename("u")
    )


def test_no_interval_has_an_impossible_end_or_fewer_than_three_units():
    rows = clustered(2, 3, seed=0).query("document > 0")
    rows = rows.assign(dl_actual=(rows["n_words"] - 1) * np.where(rows["document"] == 5, 9, 1))
    two, three = analysis.summary(rows, unit="document").to_dict("records")
    assert np.isnan([two["mean_omega_low"], two["mean_distance_pooled_high"]]).all()
    assert three["mean_distance_pooled_low"] == three["mean_distance_by_sentence_low"] == 1


def test_paired_tests_hold_their_level_only_if_they_know_the_texts():
    """Each of 20 texts has a translator, whose habits are the only difference."""
    rng, text = np.random.default_rng(0), np.arange(20).repeat(15)
    groups = 30
    values = (rng.normal(size=(groups, 20))[:, text] + 2 * rng.normal(size=(groups, 300))).ravel()
    rows = pd.DataFrame({"treebank": np.arange(groups).repeat(300), "x": values})
    rows = rows.assign(text=np.tile(text, groups), parallel_key=np.tile(np.arange(300), groups))
    by_text, by_sentence = (analysis.paired_tests(rows, "x", unit=unit) for unit in ("text", None))
    assert set(by_text["units"]) == {20}
    assert (
        0.01
        < (by_text["p_value"] < 0.05).mean()
        < 0.09
        < 0.2
        < (by_sentence["p_value"] < 0.05).mean()
    )
