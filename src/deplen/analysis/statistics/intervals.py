"""Estimates with 95% intervals, from resampling each group's sentences or units."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.frames import Names, listed, numbers
from deplen.analysis.query.groups import GroupedRows, Groups, Ints
from deplen.analysis.query.sentences import Results, Sentences
from deplen.analysis.statistics.resampling import (
    AT_ONCE,
    check_resamples,
    correct_for_few_units,
    percentiles,
    times_drawn,
)
from deplen.errors import ConfigError
from deplen.measures.scores import Floats


class Statistic(NamedTuple):
    """A function of sums, so that a resample is a weighted sum of its units."""

    name: str
    predictors: list[str]
    terms: Callable[
        ..., list[pd.Series]
    ]  # What a sentence adds to each sum but the first, a count.
    of_sums: Callable[..., Floats]


def bootstrap(
    results: Results,
    columns: Names,
    *,
    by: Names = "treebank",
    unit: Names | None = None,
    resamples: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """The mean of each column in each group, with its interval. With `unit`, those are drawn.

    >>> sentences = pd.DataFrame({"treebank": "A", "crossings": [0, 0, 0, 1] * 25})
    >>> bootstrap(sentences, "crossings").round(1)
      treebank     column  sentences  mean  mean_low  mean_high
    0        A  crossings        100   0.2       0.2        0.3
    """
    return _estimate(Groups(Sentences(results), by, unit), columns, _MEAN, resamples, seed)


def growth_rates(
    results: Results,
    columns: Names = "dl_actual",
    *,
    by: Names = "treebank",
    unit: Names | None = None,
    resamples: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """The slope b of the least-squares fit D = a + b n² to each column, with its interval.

    The mean over all orders, (n² - 1) / 3, has the rate 1/3.
    """
    return _estimate(Groups(Sentences(results), by, unit), columns, _RATE, resamples, seed)


def _slope(count: Floats, x: Floats, y: Floats, xx: Floats, xy: Floats) -> Floats:
    # If all sentences have one length, the spread is only rounding, and there is no slope.
    spread = count * xx - x * x
    return (count * xy - x * y) / np.where(spread > 1e-12 * count * xx, spread, np.nan)


_MEAN = Statistic("mean", [], lambda values: [values], lambda count, total: total / count)
_RATE = Statistic("rate", ["n_words"], lambda y, n: [n**2, y, n**4, n**2 * y], _slope)


def _estimate(
    groups: Groups, columns: Names, statistic: Statistic, resamples: int, seed: int
) -> pd.DataFrame:
    check_resamples(resamples)
    if not (names := listed(columns)):
        raise ConfigError('Name at least one column, such as "omega".')
    rows, every_group = groups.load([*names, *statistic.predictors]), groups.keys.index
    tables = []
    for column in names:
        units = _sums_by_unit(rows, column, statistic)
        sums = units.groupby("group").sum()
        sizes = units.groupby("group").size().to_numpy()
        estimate = statistic.of_sums(*sums.to_numpy().T)
        ends = _intervals(units.to_numpy(), sizes, statistic, resamples, seed)
        counts = {"sentences": sums["sentences"].astype(int)}
        if groups.unit:
            ends, counts["units"] = correct_for_few_units(ends, estimate, sizes), sizes
        if groups.unit and statistic is _MEAN:  # A share stays between 0 and 1.
            values = numbers(rows.columns, column).groupby(rows.group)
            ends = ends.clip(*values.agg(["min", "max"]).loc[sums.index].to_numpy().T)
        header = [statistic.name + ending for ending in ("", "_low", "_high")]
        found = pd.DataFrame(np.c_[estimate, ends.T], sums.index, header)
        table = pd.DataFrame(counts).reindex(every_group, fill_value=0).join(found)
        tables.append(table.assign(column=column)[["column", *table]])
    return groups.label(pd.concat(tables).reset_index(names="group"))


def _sums_by_unit(rows: GroupedRows, column: str, statistic: Statistic) -> pd.DataFrame:
    """Of the sentences with a value. Indexed and sorted by group, and then as the units appear."""
    data = [numbers(rows.columns, name) for name in (column, *statistic.predictors)]
    terms = pd.DataFrame(dict(enumerate(statistic.terms(*data))))
    terms.insert(0, "sentences", 1.0)
    terms = terms.assign(group=rows.group, unit=rows.unit).dropna()
    sums = terms.groupby(["group", "unit"], sort=False).sum()
    return sums.droplevel("unit").sort_index(kind="stable")


def _intervals(
    units: Floats, sizes: Ints, statistic: Statistic, resamples: int, seed: int
) -> Floats:
    """Null for a single unit, or where the statistic of some resample is undefined."""
    ends = np.full((2, len(sizes)), np.nan)
    starts = np.cumsum(sizes) - sizes
    for size, alike in _of_equal_size(sizes, max(1, AT_ONCE // resamples)):
        # A matrix for each group, since one product for all would round by how many there are.
        own = units[starts[alike, None] + np.arange(size)].transpose(0, 2, 1)  # Group, sum, unit.
        rng = np.random.default_rng(seed)  # Afresh, so that no interval depends on other groups.
        sums = (own @ n.T for n in times_drawn(size, resamples, rng))
        estimates = [statistic.of_sums(*each.swapaxes(0, 1)) for each in sums]
        ends[:, alike] = percentiles(np.hstack(estimates))
    return ends


def _of_equal_size(sizes: Ints, most: int) -> Iterator[tuple[int, Ints]]:
    """Groups with equally many units get the same draws, so they are resampled together."""
    for size in np.unique(sizes[sizes > 1]).tolist():
        alike = np.flatnonzero(sizes == size)
        for start in range(0, len(alike), most):
            yield size, alike[start : start + most]
