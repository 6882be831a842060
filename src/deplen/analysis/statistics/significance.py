"""Tests of dependency lengths against chance, and of groups against each other."""

import itertools
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from deplen.analysis.frames import Names, add_up, numbers
from deplen.analysis.query.groups import GroupedRows, Groups
from deplen.analysis.query.sentences import Results, Sentences, stream
from deplen.errors import ConfigError
from deplen.measures.scores import Floats, expected_length, omega
from deplen.results.load import open_table

# Size and minimum tell these trees apart. `chance` is the share of their orders with D above E.
_SHORT_TREES = pd.DataFrame(
    [(3, 2, "path", 2 / 3), (4, 3, "path", 1 / 4), (4, 4, "star", 1 / 2)],
    columns=["n_words", "dl_min_unconstrained", "shape", "chance"],
)
_SHUFFLED = "random_unconstrained"
_TIE = 1e-9  # Equal means of omega can differ by rounding when their terms come in another order.


def holm(p_values: Iterable[float]) -> Floats:
    """P-values adjusted by Holm's (1979) method, in the order given. NaN counts as no test.

    >>> holm([0.04, 0.01, 0.03])
    array([0.06, 0.03, 0.06])
    """
    p = np.array(list(p_values), np.float64)
    if ((p < 0) | (p > 1)).any():
        raise ConfigError("A p-value must be from 0 to 1.")
    tests = np.count_nonzero(~np.isnan(p))
    ascending = np.argsort(p)[:tests]
    p[ascending] = np.maximum.accumulate(p[ascending] * np.arange(tests, 0, -1)).clip(max=1)
    return p


def paired_tests(
    results: Results, column: str = "omega", *, by: Names = "treebank"
) -> pd.DataFrame:
    """A two-sided paired t-test between every two groups, on translations of one sentence.

    The run needs `prepare.parallel`, whose `parallel_key` makes the pairs. In each row, `higher`
    is the group with the higher mean over those pairs.
    """
    from scipy import stats

    groups = Groups(Sentences(results), by)
    loaded, group, _ = groups.load(["parallel_key", column])
    names = groups.to_compare()
    rows = pd.DataFrame({"group": group, "key": loaded["parallel_key"]})
    if rows["key"].isna().any() or rows.duplicated().any():
        raise ConfigError(
            f"Within a {' and '.join(groups.names)}, each sentence needs a parallel_key of its "
            'own. Measure with prepare.parallel = "id", and have one translation in each group.'
        )
    rows["value"] = numbers(loaded, column)
    values = rows.pivot(index="key", columns="group", values="value")[names.index]
    tests = []
    for pair in itertools.combinations(values.mean().sort_values(ascending=False).index, 2):
        differences = (values[pair[0]] - values[pair[1]]).dropna()
        p_value = np.nan
        if len(differences) > 1 and differences.any():
            p_value = stats.ttest_1samp(differences, 0).pvalue
        mean = differences.mean()
        higher, lower = pair[::-1] if mean < 0 else pair
        tests.append([names[higher], names[lower], len(differences), abs(mean), p_value])
    header = ["higher", "lower", "pairs", "difference", "p_value"]
    return _with_holm(pd.DataFrame(tests, columns=header))


def short_sentence_test(results: Results, *, by: Names = "treebank") -> pd.DataFrame:
    """Are sentences of 3 and 4 words longer than chance more often than random orders are?

    A one-sided binomial test for each group and tree shape (Ferrer-i-Cancho and Gómez-Rodríguez
    2021). A sentence is longer than chance when its D is above the mean over all its orders.
    """
    from scipy import stats

    def terms(block: GroupedRows) -> pd.DataFrame:
        short = block.columns[measures].assign(group=block.group).merge(_SHORT_TREES)
        is_longer = short["dl_actual"] > expected_length(short["n_words"])
        return short[cells].assign(sentences=1, longer=is_longer.astype(int))

    groups = Groups(Sentences(results), by)
    measures = ["n_words", "dl_actual", "dl_min_unconstrained"]
    cells = ["group", "n_words", "shape", "chance"]
    table = add_up(map(terms, groups.blocks(measures)), cells)
    table["share"] = table["longer"] / table["sentences"]
    table["p_value"] = stats.binom.sf(table["longer"] - 1, table["sentences"], table["chance"])
    if "n_words" in groups.names:
        del table["n_words"]
    return groups.label(_with_holm(table))


def shuffle_test(folder: str | os.PathLike[str], *, by: Names = "treebank") -> pd.DataFrame:
    """Is each group's mean omega higher than that of its sentences with their words shuffled?

    The Monte Carlo test of Ferrer-i-Cancho et al. (2022), on the shuffles that the run kept. Of
    S shuffles of a group, `as_high` reach its attested mean, and p = (as_high + 1) / (S + 1).
    """
    groups = Groups(Sentences(folder), by)
    manifest = groups.table.manifest
    if not (
        manifest
        and "samples" in manifest["tables"]
        and _SHUFFLED in manifest["config"]["baselines"]["orders"]
    ):
        raise ConfigError(
            "The shuffle test needs the folder of a run with "
            f'baselines.orders = ["{_SHUFFLED}"] and baselines.keep_samples = true.'
        )
    rows, group, _ = groups.load(["sentence", "n_words", "dl_min_unconstrained", "omega"])
    omegas = rows["omega"].groupby(group)
    table = omegas.agg(sentences="count", mean_omega="mean").reset_index(names="group")
    shuffles = manifest["config"]["baselines"]["samples"]
    samples = open_table(folder, "samples", manifest)
    sums = _shuffled_omega(samples, rows, group, (len(table), shuffles))

    has_omega = table["sentences"] > 0
    table = table[has_omega].reset_index(drop=True)
    means = sums[has_omega] / table[["sentences"]].to_numpy()
    table["as_high"] = (means >= table[["mean_omega"]].to_numpy() - _TIE).sum(axis=1)
    table["p_value"] = (table["as_high"] + 1) / (shuffles + 1)
    return groups.label(_with_holm(table))


def _shuffled_omega(samples: Any, rows: pd.DataFrame, group: Any, shape: tuple[int, int]) -> Floats:
    """The sum of omega for each group and shuffle."""
    ordinal = rows["sentence"].to_numpy()
    least, expected = rows["dl_min_unconstrained"].to_numpy(), expected_length(rows["n_words"])
    sums, done = np.zeros(shape), 0
    for block in stream(samples, ["sentence", "order", "sample", "dl"]):
        drawn = block[block["order"] == _SHUFFLED]
        # Both tables are in input order, which spares a join of many millions of rows.
        own = np.arange(done, done := done + len(drawn)) // shape[1]
        if not np.array_equal(ordinal[own], drawn["sentence"]):
            raise AssertionError("The samples are not in the sentences' order. This is a bug.")
        scores = np.nan_to_num(omega(drawn["dl"], least[own], expected[own]))
        np.add.at(sums.ravel(), group[own] * shape[1] + drawn["sample"].to_numpy() - 1, scores)
    return sums


def _with_holm(tests: pd.DataFrame) -> pd.DataFrame:
    return tests.assign(p_holm=holm(tests["p_value"]))
