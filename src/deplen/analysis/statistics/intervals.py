"""Estimates with 95% intervals, from resampling each group's sentences or units."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, listed
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import GroupedRows, Groups, Ints, select_groups
from deplen.analysis.query.sources import Results
from deplen.analysis.query.units import Units
from deplen.analysis.statistics.ratios import FEWEST_UNITS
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
    # What a sentence adds to each sum but the first, which is a count.
    terms: Callable[..., list[pd.Series]]
    of_sums: Callable[..., Floats]
    # In place of resampling: the ends, from the units' sums and each group's number of units.
    interval: Callable[[Floats, Ints], Floats] | None = None


_MEAN = Statistic("mean", [], lambda values: [values], lambda count, total: total / count)


@with_shared_parameters
def bootstrap(
    results: Results,
    columns: Names,
    *,
    by: Names = "treebank",
    unit: Names | None = None,
    resamples: int = 2000,
    seed: int = 0,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """The mean of each column in each group, with a 95% interval from resampling its units.

    Parameters
    ----------
    {results}
    columns : str or list of str
        The columns to average.
    {by}
    {unit}
    {resampling}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group and `column`, with the `sentences` (or `arcs` or `words`) that have a
        value, `units` if a unit is given, `mean`, `mean_low` and `mean_high`.

    Examples
    --------
    >>> sentences = pd.DataFrame({"treebank": "A", "crossings": [0, 0, 0, 1] * 25})
    >>> bootstrap(sentences, "crossings").round(1)
      treebank     column  sentences  mean  mean_low  mean_high
    0        A  crossings        100   0.2       0.2        0.3
    """
    groups = select_groups(results, by, where, bins, using=[*listed(columns), *listed(unit or ())])
    return estimate(groups, columns, _MEAN, unit, resamples, seed)[0]


def estimate(
    groups: Groups,
    columns: Names,
    statistic: Statistic,
    unit: Names | None,
    resamples: int,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of a statistic with its intervals, and the last column's sums by unit."""
    check_resamples(resamples)
    if not (names := listed(columns)):
        raise ConfigError('Name at least one column, such as "omega".')
    units = Units(groups.selection, unit)
    rows = groups.load([*names, *statistic.predictors], units)
    units.warn_if_too_narrow(groups.names)
    tables = []
    for column in names:
        by_unit = _sums_by_unit(rows, column, statistic)
        sums = by_unit.groupby("group").sum()
        sizes = by_unit.groupby("group").size().to_numpy()
        value = statistic.of_sums(*sums.to_numpy().T)
        if statistic.interval:
            ends = statistic.interval(by_unit.to_numpy(), sizes)
        else:
            ends = _intervals(by_unit.to_numpy(), sizes, statistic, resamples, seed)
        if units.keys and statistic is _MEAN:  # Its ends stay within the values seen.
            seen = rows.columns[column].groupby(rows.group).agg(["min", "max"]).loc[sums.index]
            ends = correct_for_few_units(ends, value, sizes).clip(*seen.to_numpy().T)
        counts = {groups.selection.table: sums["rows"].astype(int)}
        counts |= {"units": sizes} if units.is_chosen else {}
        header = [statistic.name + ending for ending in ("", "_low", "_high")]
        found = pd.DataFrame(np.c_[value, ends.T], sums.index, header)
        table = pd.DataFrame(counts).reindex(groups.keys.index, fill_value=0).join(found)
        tables.append(table.assign(column=column)[["column", *table]])
    return groups.label(pd.concat(tables).reset_index(names="group")), by_unit


def _sums_by_unit(rows: GroupedRows, column: str, statistic: Statistic) -> pd.DataFrame:
    """Each unit's sums over its rows with a value, by group and then in order of appearance."""
    data = [rows.columns[name] for name in (column, *statistic.predictors)]
    terms = pd.DataFrame(dict(enumerate(statistic.terms(*data))))
    terms.insert(0, "rows", 1.0)
    terms = terms.assign(group=rows.group, unit=rows.unit).dropna()
    sums = terms.groupby(["group", "unit"], sort=False).sum()
    return sums.droplevel("unit").sort_index(kind="stable")


def _intervals(
    units: Floats, sizes: Ints, statistic: Statistic, resamples: int, seed: int
) -> Floats:
    """Null for too few units, or where the statistic of some resample is undefined."""
    ends = np.full((2, len(sizes)), np.nan)
    starts = np.cumsum(sizes) - sizes
    for size, alike in _of_equal_size(sizes, max(1, AT_ONCE // resamples)):
        # A matrix for each group, since one product for all would round by how many there are.
        # The axes are group, sum and unit.
        of_groups = units[starts[alike, None] + np.arange(size)].transpose(0, 2, 1)
        rng = np.random.default_rng(seed)  # Afresh, so that no interval depends on other groups.
        sums = (of_groups @ n.T for n in times_drawn(size, resamples, rng))
        estimates = [statistic.of_sums(*each.swapaxes(0, 1)) for each in sums]
        ends[:, alike] = percentiles(np.hstack(estimates))
    return ends


def _of_equal_size(sizes: Ints, most: int) -> Iterator[tuple[int, Ints]]:
    """Groups with equally many units get the same draws, so they are resampled together."""
    for size in np.unique(sizes[sizes >= FEWEST_UNITS]).tolist():
        alike = np.flatnonzero(sizes == size)
        for start in range(0, len(alike), most):
            yield size, alike[start : start + most]
