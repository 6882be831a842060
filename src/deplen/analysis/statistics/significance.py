"""Tests of dependency lengths against chance, and of groups against each other."""

import itertools
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, group_keys
from deplen.analysis.query.columns import COMPUTED_OMEGA
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import Groups, select_groups
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results
from deplen.analysis.query.units import Units
from deplen.analysis.statistics.ratios import jackknife
from deplen.analysis.statistics.resampling import linked_sets
from deplen.errors import ConfigError
from deplen.measures.scores import Floats, expected_length

# Size and minimum tell these trees apart. `chance` is the share of their orders with D above E.
_SHORT_TREES = pd.DataFrame(
    [(3, 2, "path", 2 / 3), (4, 3, "path", 1 / 4), (4, 4, "star", 1 / 2)],
    columns=["n_words", "dl_min_unconstrained", "shape", "chance"],
)
_SHUFFLED = "random_unconstrained"
_TIE = 1e-9  # Equal means of omega can differ by rounding when their terms come in another order.


def holm(p_values: Iterable[float]) -> Floats:
    """P-values adjusted by Holm's (1979) method, in the order given. NaN counts as no test.

    Parameters
    ----------
    p_values : iterable of float
        The p-values of one family of tests.

    Returns
    -------
    array of float
        The adjusted p-values.

    Examples
    --------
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


@with_shared_parameters
def paired_tests(
    results: Results,
    column: str = "omega",
    *,
    by: Names = "treebank",
    unit: Names | None = None,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """A two-sided paired t-test between every two groups, on translations of one sentence.

    The run needs `prepare.parallel`, whose `parallel_key` makes the pairs.

    Parameters
    ----------
    {results}
    column : str
        The measure to compare.
    {by}
    {unit}
    {selecting}

    Returns
    -------
    DataFrame
        A row for every two groups: the one with the `higher` mean over their pairs, the `lower`,
        the `pairs`, `units` if a unit is given, the mean `difference`, `p_value` and `p_holm`.

    Examples
    --------
    >>> rows = {"treebank": [*"AAABBB"], "parallel_key": [*"123123"], "x": [2, 4, 6, 1, 2, 3]}
    >>> paired_tests(pd.DataFrame(rows), "x").round(3)
      higher lower  pairs  difference  p_value  p_holm
    0      A     B      3         2.0    0.074   0.074
    """
    groups = select_groups(results, by, where, bins, table="sentences")
    selection, units = groups.selection, Units(groups.selection, unit)
    loaded = groups.load([column], units)
    names = groups.to_compare()
    keyless = selection.lacking("parallel_key")
    key = groups.load([], Units(selection, "parallel_key")).unit
    rows = pd.DataFrame({"group": loaded.group, "key": key})
    if keyless or rows.duplicated().any():
        raise ConfigError(
            f"Within a {' and '.join(groups.names)}, each sentence needs a parallel_key of its "
            'own. Measure with prepare.parallel = "id", and have one translation in each group.'
        )
    units.warn_if_too_narrow(groups.names)
    rows = rows.assign(value=loaded.columns[column], unit=loaded.unit)
    values, unit_of = (
        rows.pivot(index="key", columns="group", values=n) for n in ("value", "unit")
    )
    tests = []
    for first, second in itertools.combinations(
        values.mean().sort_values(ascending=False).index, 2
    ):
        differences = (values[first] - values[second]).dropna()
        sides = unit_of.loc[differences.index, [first, second]].to_numpy(np.int64)
        # Pairs that share a unit in either of their two groups are one unit.
        linked = linked_sets(*sides.T) if units.keys else np.arange(len(sides))
        mean, p_value = differences.mean(), _test_mean(differences, linked if units.keys else None)
        higher, lower = (second, first) if mean < 0 else (first, second)
        counts = [len(differences), len(set(linked))]
        tests.append([names[higher], names[lower], *counts, abs(mean), p_value])
    header = ["higher", "lower", "pairs", "units", "difference", "p_value"]
    table = pd.DataFrame(tests, columns=header)
    return _with_holm(table if units.is_chosen else table.drop(columns="units"))


def _test_mean(differences: pd.Series, unit: Any) -> float:
    """The two-sided p that the mean is 0, from the error that its interval would have."""
    from scipy import stats

    if len(differences) < 2 or not differences.any():
        return np.nan
    if unit is None:
        return float(stats.ttest_1samp(differences, 0).pvalue)
    sums = differences.groupby(unit).agg(["size", "sum"])
    squares = (sums["sum"] - differences.mean() * sums["size"]) ** 2
    ones = pd.Series(1, sums.index)
    error, freedom = jackknife(ones, ones, sums["size"] / len(differences), squares)
    return float(2 * stats.t.sf(abs(differences.sum() / error), freedom)[0])


@with_shared_parameters
def short_sentence_test(
    results: Results, *, by: Names = "treebank", where: Where = None, bins: Bins = None
) -> pd.DataFrame:
    """Are sentences of 3 and 4 words longer than chance more often than random orders are?

    A one-sided binomial test for each group and tree shape (Ferrer-i-Cancho and Gómez-Rodríguez
    2021). A sentence is longer than chance when its D is above the mean over all its orders.

    Parameters
    ----------
    {results}
    {by}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group, `n_words` and `shape` ("path" or "star"), with the `chance`, the
        `sentences`, those `longer` and their `share`, `p_value` and `p_holm`.

    Examples
    --------
    >>> import deplen
    >>> short_sentence_test(deplen.measure([[3, 3, 0]] * 9))[["longer", "p_value"]].round(3)
       longer  p_value
    0       9    0.026
    """
    from scipy import stats

    groups = select_groups(results, by, where, bins, table="sentences")
    number = groups.selection.number
    short = f"CASE WHEN {number('n_words')} <= 4 THEN {{}} ELSE 0 END"
    measures = ("n_words", "dl_actual", "dl_min_unconstrained")
    cells = groups.sums({"sentences": "1"}, {name: short.format(number(name)) for name in measures})
    cells = cells.merge(_SHORT_TREES).astype({"sentences": int})
    cells["longer"] = cells["sentences"] * (cells["dl_actual"] > expected_length(cells["n_words"]))
    by_shape = cells.groupby(["group", "n_words", "shape", "chance"])
    table = by_shape[["sentences", "longer"]].sum().reset_index()
    table["share"] = table["longer"] / table["sentences"]
    table["p_value"] = stats.binom.sf(table["longer"] - 1, table["sentences"], table["chance"])
    if "n_words" in groups.names and "n_words" not in groups.selection.bins:
        del table["n_words"]
    return groups.label(_with_holm(table))


@with_shared_parameters
def shuffle_test(
    folder: str | os.PathLike[str],
    *,
    by: Names = "treebank",
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """Is each group's mean omega higher than that of its sentences with their words shuffled?

    The Monte Carlo test of Ferrer-i-Cancho et al. (2022), on the shuffles that the run kept.

    Parameters
    ----------
    folder : str or path
        A result with the baseline "random_unconstrained" and `baselines.keep_samples`.
    {by}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group, with `sentences`, `mean_omega`, `as_high`, `p_value` and `p_holm`.
        Of S shuffles, `as_high` reach the attested mean, and p = (as_high + 1) / (S + 1).

    Examples
    --------
    >>> import deplen, pathlib, tempfile
    >>> sample = pathlib.Path(deplen.__file__).parent / "sample" / "UD_English-Sample"
    >>> shuffles = {"orders": ["random_unconstrained"], "samples": 99, "keep_samples": True}
    >>> with tempfile.TemporaryDirectory() as out:
    ...     tests = shuffle_test(deplen.run({"inputs": sample, "baselines": shuffles}, out=out))
    >>> tests[["as_high", "p_value"]]
       as_high  p_value
    0        0     0.01
    """
    sentences = Selection(folder, group_keys(by), where=where, bins=bins, table="sentences")
    manifest = sentences.source.manifest
    if not (
        manifest
        and "samples" in manifest["tables"]
        and _SHUFFLED in manifest["config"]["baselines"]["orders"]
    ):
        raise ConfigError(
            "The shuffle test needs the folder of a run with "
            f'baselines.orders = ["{_SHUFFLED}"] and baselines.keep_samples = true.'
        )
    conditions = [
        *(condition.text for condition in sentences.conditions),
        f"samples.order={_SHUFFLED}",
    ]
    samples = Selection(sentences.source, where=conditions, bins=bins, table="samples")
    groups, n = Groups(samples, by), samples.number("n_words")
    room = f"nullif(({n} * {n} - 1) / 3 - {samples.number('dl_min_unconstrained')}, 0)"
    attested = samples.number(COMPUTED_OMEGA)
    terms = {"sentences": f"({attested} IS NOT NULL)::INT", "omega": attested}
    terms["gain"] = f"({samples.number('dl_actual')} - {samples.number('samples.dl')}) / {room}"
    cells = groups.sums(terms, apart={"shuffle": samples.number("samples.sample")})
    cells = cells[cells["sentences"] > 0]
    cells = cells.assign(
        mean_omega=cells["omega"] / cells["sentences"],
        as_high=cells["gain"] / cells["sentences"] >= -_TIE,
    )
    table = cells.groupby("group").agg(
        {"sentences": "first", "mean_omega": "first", "as_high": "sum"}
    )
    table["p_value"] = (table["as_high"] + 1) / (manifest["config"]["baselines"]["samples"] + 1)
    return groups.label(_with_holm(table.astype({"sentences": int}).reset_index()))


def _with_holm(tests: pd.DataFrame) -> pd.DataFrame:
    return tests.assign(p_holm=holm(tests["p_value"]))
