"""Differences between groups, as they are and at equal sentence length."""

import itertools
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, listed
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import Ints, select_groups
from deplen.analysis.query.sources import Results
from deplen.analysis.query.units import Units
from deplen.analysis.statistics.resampling import (
    check_resamples,
    correct_for_few_units,
    linked_sets,
    percentiles,
    times_drawn,
)
from deplen.measures.scores import Floats

_ESTIMATES = [n + end for n in ("difference", "at_equal_length") for end in ("", "_low", "_high")]


class Resampled(NamedTuple):
    """A group, with a row for each sentence length. Column 0 is the data, the rest resamples."""

    lengths: Ints
    sentences: Floats
    sums: Floats
    by_unit: Any  # A sparse matrix of the sentences of each length in each unit.


@with_shared_parameters
def compare(
    results: Results,
    column: str = "dl_mean",
    *,
    by: Names,
    unit: Names | None = None,
    resamples: int = 2000,
    seed: int = 0,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """For every two groups, the first's mean less the second's, with a 95% bootstrap interval.

    Mean distance grows with sentence length, so groups can differ in it by length alone.
    `at_equal_length` is the mean of the differences at each length that both groups have,
    weighted by a b / (a + b) for a and b sentences.

    Parameters
    ----------
    {results}
    column : str
        The measure to compare.
    {by}
    {unit}
    {resampling}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each `first` and `second` group, with `difference` and `at_equal_length`, and
        the ends of their intervals in `_low` and `_high`.

    Examples
    --------
    >>> rows = {"level": [*"AAABBB"], "n_words": [5, 5, 9, 5, 9, 9], "x": [1, 1, 4, 1, 4, 4]}
    >>> compare(pd.DataFrame(rows), "x", by="level").filter(regex="first|second|ence$|length$")
      first second  difference  at_equal_length
    0     A      B        -1.0              0.0
    """
    check_resamples(resamples)
    groups = select_groups(results, by, where, bins, using=[column, *listed(unit or ())])
    units = Units(groups.selection, unit)
    rows = groups.load([column, "n_words"], units)
    units.warn_if_too_narrow(groups.names)
    names = groups.to_compare()
    data = pd.DataFrame({"group": rows.group, "unit": rows.unit})
    data = data.assign(length=rows.columns["n_words"], value=rows.columns[column]).dropna()

    resampled: dict[int, Resampled] = {}
    rng = np.random.default_rng(seed)
    for _, linked in data.groupby(_linked_by_units(data)):
        resampled |= _resample(linked, resamples, rng)
    pairs = list(itertools.combinations(range(len(names)), 2))
    found = [
        _differences(resampled[a], resampled[b])
        if a in resampled and b in resampled
        else [np.nan] * 6
        for a, b in pairs
    ]
    first, second = (names.array[side] for side in np.array(pairs, int).reshape(-1, 2).T)
    table = pd.DataFrame({"first": first, "second": second})
    return table.join(pd.DataFrame(found, columns=_ESTIMATES, dtype=float))


def _linked_by_units(data: pd.DataFrame) -> Ints:
    """A number for each row, equal where groups share units, such as a speaker in two genres."""
    first_of_unit = data.groupby("unit")["group"].transform("first")
    return np.asarray(linked_sets(data["group"].to_numpy(), first_of_unit.to_numpy()))


def _resample(data: pd.DataFrame, resamples: int, rng: np.random.Generator) -> dict[int, Resampled]:
    """A unit that is drawn brings its sentences in every group, which keeps their pairing."""
    from scipy import sparse

    unit, units = pd.factorize(data["unit"])
    cell, cells = pd.MultiIndex.from_frame(data[["group", "length"]]).factorize(sort=True)
    counts, sums = (
        sparse.csr_array((terms, (cell, unit)), (len(cells), len(units)))
        for terms in (np.ones(len(data)), data["value"].to_numpy())
    )
    both = sparse.vstack([counts, sums], format="csc")
    weights = itertools.chain([np.ones((1, len(units)))], times_drawn(len(units), resamples, rng))
    drawn_counts, drawn_sums = np.split(np.hstack([both @ times.T for times in weights]), 2)
    group, length = (cells.get_level_values(level).to_numpy() for level in (0, 1))
    resampled = {}
    for number in np.unique(group).tolist():
        rows = slice(*np.searchsorted(group, [number, number + 1]))
        resampled[number] = Resampled(
            length[rows], drawn_counts[rows], drawn_sums[rows], counts[rows]
        )
    return resampled


def _differences(first: Resampled, second: Resampled) -> list[float]:
    _, i, j = np.intersect1d(first.lengths, second.lengths, True, return_indices=True)
    a, b = first.sentences[i], second.sentences[j]
    share = 1 / np.maximum(a + b, 1)
    with np.errstate(invalid="ignore"):  # A resample may lack a group, or a length in common.
        means = [side.sums.sum(axis=0) / side.sentences.sum(axis=0) for side in (first, second)]
        weighted = ((b * first.sums[i] - a * second.sums[j]) * share).sum(axis=0)
        at_equal_length = weighted / (a * b * share).sum(axis=0)
    return [
        *_with_interval(means[0] - means[1], min(_units(first, ...), _units(second, ...))),
        *_with_interval(at_equal_length, min(_units(first, i), _units(second, j))),
    ]


def _units(group: Resampled, lengths: Any) -> int:
    """How many units have a sentence of one of these lengths."""
    chosen = np.zeros(len(group.lengths))
    chosen[lengths] = 1
    return int(np.count_nonzero(chosen @ group.by_unit))


def _with_interval(values: Floats, units: int) -> list[float]:
    estimate, resampled = values[0], values[1:][~np.isnan(values[1:])]
    if len(resampled) < 2:
        return [estimate, np.nan, np.nan]
    return [estimate, *correct_for_few_units(percentiles(resampled), estimate, units)]
