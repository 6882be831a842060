import numpy as np
import pandas as pd
import pytest
from scipy import stats

import deplen
from deplen import analysis
from deplen.analysis.query.available_columns import MINIMA
from deplen.analysis.statistics.pooling import curve_of


def pools_by_definition(sentences, least):
    pools, waiting = [], []
    for _, rows in sentences.groupby("n_words"):
        waiting.append(rows)
        if sum(map(len, waiting)) >= least:
            pools.append(waiting)
            waiting = []
    pools[-1] += waiting
    return [pd.concat(pool) for pool in pools]


@pytest.mark.parametrize("column", ["omega", "dl_actual"])
@pytest.mark.parametrize("least", [9, 30])
def test_a_point_is_the_mean_and_t_interval_of_its_sentences(results, column, least):
    sentences = deplen.load(results).query("treebank == 'B-X'")
    curve = curve_of(analysis.summary(sentences, by="n_words"), f"mean_{column}", least)
    expected = [
        [
            pool["n_words"].mean(),
            pool[column].mean(),
            *stats.ttest_1samp(pool[column], 0).confidence_interval(),
        ]
        for pool in pools_by_definition(sentences.dropna(subset=column), least)
    ]
    np.testing.assert_allclose(np.transpose(curve), expected, atol=1e-6)


@pytest.mark.parametrize(("sentences", "points"), [(15, 5), (200, 10), (10_000, 100)])
def test_the_default_pools_follow_the_size_of_the_group(sentences, points):
    rows = pd.DataFrame({"n_words": range(sentences), "sentences": 1, "y": 1.0})
    assert len(curve_of(rows, "y").x) == points


def test_units_that_recur_at_every_length_count_once():
    rows = [
        (speaker, n, omega) for speaker, omega in enumerate([0.2, 0.5, 0.8]) for n in range(5, 25)
    ]
    sentences = pd.DataFrame(rows, columns=["speaker", "n_words", "omega"])
    sentences = sentences.assign(**dict.fromkeys(["dl_actual", *MINIMA], 30))
    curve = curve_of(analysis.summary(sentences, by="n_words", unit="speaker"), "mean_omega", 60)
    # The jackknife's variance of three units is 3/2 of Student's, and omega is at most 1.
    low, _ = stats.t.interval(0.95, 2, 0.5, stats.sem([0.2, 0.5, 0.8]) * np.sqrt(3 / 2))
    expected = low, 1
    np.testing.assert_allclose([*curve.low, *curve.high], expected)


def test_the_pooled_distance_weighs_dependencies(results):
    sentences = deplen.load(results)
    table = analysis.summary(sentences, by="n_words")
    (y,) = curve_of(table, "mean_distance_pooled", 10**6).y
    assert y == pytest.approx(sentences["dl_actual"].sum() / (sentences["n_words"] - 1).sum())


def test_counts_and_tables_without_counts_are_not_pooled():
    rows = pd.DataFrame({"n_words": [3, 4], "sentences": [1, 2], "y": [1.0, 5.0]})
    assert curve_of(rows, "sentences", 9).y.tolist() == [1, 2]
    assert curve_of(rows.drop(columns="sentences"), "y", 9).y.tolist() == [1, 5]
    assert np.isnan(curve_of(rows, "y", 9).low).all()
