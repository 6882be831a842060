"""Curves over sentence length, in which lengths with few sentences are pooled."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.statistics.ratios import FEWEST_UNITS
from deplen.measures.scores import Floats

# For some means of a summary: the column with their standard deviation at one length, and the
# least and the most that they can be.
_KNOWN_MEANS = {
    "mean_distance_pooled": ("sd_distance_by_sentence", 1, np.inf),
    "mean_distance_by_sentence": ("sd_distance_by_sentence", 1, np.inf),
    "mean_dl_actual": ("sd_distance_by_sentence", 0, np.inf),
    "mean_omega": ("sd_omega", -np.inf, 1),
}


class Curve(NamedTuple):
    """Points with their 95% intervals, which are NaN where they are unknown."""

    x: Floats
    y: Floats
    low: Floats
    high: Floats


def curve_of(rows: pd.DataFrame, column: str, min_sentences: int | None = None) -> Curve:
    """A column of one group's summary by `n_words`, whose rows are in order of length.

    A point is the mean of at least `min_sentences` sentences, at their mean length. By default
    these are 1% of the group's, but at least 20, or a fifth of a group of under 100.

    >>> rows = pd.DataFrame({"n_words": [3, 4, 8], "sentences": [4, 3, 1], "y": [2.0, 4.0, 12.0]})
    >>> curve_of(rows, "y", 2)[:2]
    (array([3., 5.]), array([2., 6.]))
    """

    def values(name: str) -> Floats:
        if name not in rows:
            return np.full(len(rows), np.nan)
        return np.asarray(rows[name].to_numpy(float, na_value=np.nan))

    x, y, counts = values("n_words"), values(column), values("sentences")
    low, high = values(f"{column}_low"), values(f"{column}_high")
    deviation, least, most = _KNOWN_MEANS.get(column, ("", -np.inf, np.inf))
    sd = values(deviation)
    if column == "mean_dl_actual":  # At one length, D is n - 1 times the mean distance.
        sd = sd * (x - 1)
    if column == "mean_dl_actual" and f"{column}_low" not in rows:
        low, high = (values(f"mean_distance_pooled_{end}") * (x - 1) for end in ("low", "high"))
        low[x == 1] = high[x == 1] = 0
    known = ~np.isnan(x + y)
    curve = Curve(x[known], y[known], low[known], high[known])
    is_count = pd.api.types.is_integer_dtype(rows[column])
    if is_count or not known.any() or not (counts[known] > 0).all():
        return curve
    if min_sentences is None:
        total = int(counts[known].sum())
        min_sentences = max(total // 100, min(20, total // 5))
    units = values("units") if "units" in rows else counts
    weights = counts * (x - 1) if column == "mean_distance_pooled" else counts
    starts = _first_of_each_pool(counts[known], min_sentences)
    # The same units may recur at every length, so only those of a pool's fullest row are sure.
    independent = (np.maximum if "units" in rows else np.add).reduceat(units[known], starts)
    spread = (sd**2 * (counts - 1) / counts.clip(1))[known]
    # Among units, the sentences' own spread is only an upper limit.
    within = _variance_within(curve, units[known], spread, is_exact="units" not in rows)
    x, y, low, high = _pooled(curve, starts, weights[known], within, independent)
    return Curve(x, y, low.clip(least), high.clip(max=most))


def _first_of_each_pool(counts: Floats, least: int) -> list[int]:
    """From the shortest sentences up. Those left over at the end join the last pool."""
    starts, size = [0], 0
    for row, count in enumerate(counts.tolist(), 1):
        size += count
        if size >= least:
            starts.append(row)
            size = 0
    return starts[:-1] or [0]


def _variance_within(curve: Curve, units: Floats, spread: Floats, is_exact: bool) -> Floats:
    """The variance among each row's units: what its interval implies, or else its `spread`."""
    from scipy.special import stdtrit

    margin = np.maximum(curve.high - curve.y, curve.y - curve.low)  # One end may be clipped.
    implied = (margin / stdtrit(units - 1, 0.975)) ** 2 * (units - 1)
    first, second = (spread, implied) if is_exact else (implied, spread)
    within = np.where(np.isnan(first), second, first)
    known = np.flatnonzero((units > 1) & ~np.isnan(within))
    if len(known):  # A row of two units has no interval, and takes after its neighbours.
        within = np.interp(np.arange(len(within)), known, within[known])
    return np.where(units > 1, within, 0)


def _pooled(
    curve: Curve, starts: list[int], weights: Floats, within: Floats, independent: Floats
) -> Curve:
    """A pool's interval is Student's, from the variance `within` its rows and that between them.

    That is exact for the mean of independent sentences, and otherwise an estimate.
    `independent` has the number of units of each pool.
    """
    from scipy.special import stdtrit

    def total(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts)

    rows_in_pool = np.diff([*starts, len(weights)])
    x, y = (total(weights * values) / total(weights) for values in (curve.x, curve.y))
    between = (curve.y - np.repeat(y, rows_in_pool)) ** 2
    freedom = np.where(independent >= FEWEST_UNITS, independent - 1, np.nan)
    variance = total(weights * (within + between)) / total(weights)
    margin = stdtrit(freedom, 0.975) * np.sqrt(variance / freedom)
    if np.isnan(curve.low).all():
        margin[:] = np.nan
    is_alone = rows_in_pool == 1
    low = np.where(is_alone, curve.low[starts], y - margin)
    return Curve(x, y, low, np.where(is_alone, curve.high[starts], y + margin))
