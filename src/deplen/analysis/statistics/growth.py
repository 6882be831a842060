"""How fast dependency length grows with the length of the sentence."""

from typing import Any

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, listed
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import Ints, select_groups
from deplen.analysis.query.sources import Results
from deplen.analysis.statistics.intervals import Statistic, estimate
from deplen.analysis.statistics.ratios import FEWEST_UNITS
from deplen.errors import warn_user
from deplen.measures.scores import Floats

_FEW_THAT_DECIDE = 30  # With fewer sentences that weigh on a slope, its percentiles are too close.


@with_shared_parameters
def growth_rates(
    results: Results,
    columns: Names = "dl_actual",
    *,
    by: Names = "treebank",
    unit: Names | None = None,
    resamples: int = 2000,
    seed: int = 0,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """The slope b of the least-squares fit D = a + b n², with its 95% interval.

    The mean over all orders, (n² - 1) / 3, has the rate 1/3. With `unit` the interval is the
    jackknife's, which allows for the weight of the longest sentences. Without, it is from the
    bootstrap.

    Parameters
    ----------
    {results}
    columns : str or list of str
        The lengths to fit, each on its own.
    {by}
    {unit}
    {resampling}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group and `column`, with `sentences`, `units` if a unit is given, `rate`,
        `rate_low` and `rate_high`.

    Examples
    --------
    >>> rows = pd.DataFrame({"treebank": "A", "n_words": [2, 4, 6], "dl_actual": [2, 8, 18]})
    >>> growth_rates(rows, unit="n_words")[["column", "sentences", "rate"]]
          column  sentences  rate
    0  dl_actual          3   0.5
    """
    groups = select_groups(results, by, where, bins, table="sentences")
    statistic = _RATE._replace(interval=_jackknife if listed(unit or ()) else None)
    table, units = estimate(groups, columns, statistic, unit, resamples, seed)
    if not statistic.interval:
        shares = _leverages(units.to_numpy(), units.groupby("group").transform("sum").to_numpy())
        squares = pd.Series(shares**2, units.index).groupby("group").sum()
        if few := int((squares * _FEW_THAT_DECIDE > 1).sum()):
            warn_user(
                f"In {few:,} group(s) a few long sentences decide the growth rate, so its interval "
                'is likely too narrow. With a unit, even unit="sentence", it allows for that.'
            )
    return table


def _slope(count: Floats, x: Floats, y: Floats, xx: Floats, xy: Floats) -> Floats:
    # If all sentences have one length, the spread is only rounding, and there is no slope.
    spread = count * xx - x * x
    return (count * xy - x * y) / np.where(spread > 1e-12 * count * xx, spread, np.nan)


_RATE = Statistic("rate", ["n_words"], lambda y, n: [n**2, y, n**4, n**2 * y], _slope)


def _leverages(units: Floats, totals: Floats) -> Floats:
    """Each unit's share in the spread of n² in its group, and so in the slope."""
    count, x, _, xx, _ = units.T
    mean = totals[:, 1] / totals[:, 0]
    spread = totals[:, 3] - mean * totals[:, 1]
    shares: Floats = (xx - 2 * mean * x + mean**2 * count) / np.where(spread > 0, spread, np.nan)
    return shares


def _jackknife(units: Floats, sizes: Ints) -> Floats:
    """Student's interval from the slopes that leave out one unit each.

    The degrees of freedom are the fewer of two: Satterthwaite's for the units' leverages, and
    those that the variation among the squared changes implies. Long sentences vary far more
    than short ones, which only the second can see.
    """
    from scipy.special import stdtrit

    if not len(sizes):
        return np.empty((2, 0))
    starts = np.cumsum(sizes) - sizes

    def total(values: Floats) -> Any:
        return np.add.reduceat(values, starts)

    slope, totals = _slope(*total(units).T), total(units).repeat(sizes, axis=0)
    changes = (_slope(*(totals - units).T) - slope.repeat(sizes)) ** 2
    share, variance = _leverages(units, totals), total(changes)
    with np.errstate(divide="ignore", invalid="ignore"):
        weighted = share**2 / (1 - share)
        by_design = 1 / (total(share**2) + total(weighted) ** 2 - total(weighted**2))
        by_data = 2 * variance**2 / (total(changes**2) - variance**2 / sizes).clip(min=0)
    margin = stdtrit(np.fmin(by_design, by_data), 0.975) * np.sqrt(variance)
    return np.where(sizes >= FEWEST_UNITS, [slope - margin, slope + margin], np.nan)
