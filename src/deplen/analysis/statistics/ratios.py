"""A ratio of two sums in each group, with its cluster-robust 95% interval."""

import numpy as np
import pandas as pd

from deplen.analysis.frames import add_up
from deplen.analysis.query.groups import GroupedRows


class Ratio:
    """The sum of y over the sum of x. With x = 1 it is a mean, and has the usual t interval.

    Over G units, each with its own sums y and x, the variance of the ratio r is
    G / (G - 1) * sum((y - r x)²) / sum(x)², on G - 1 degrees of freedom.
    """

    def __init__(self) -> None:
        self._units: list[pd.DataFrame] = []  # y and x of each unit, to which a block may add.
        self._moments: list[pd.DataFrame] = []  # Of the sentences that are units of their own.

    def add(self, block: GroupedRows, y: pd.Series | int, x: pd.Series | int) -> None:
        """Rows without a y or with x = 0 do not count."""
        terms = pd.DataFrame({"group": block.group, "unit": block.unit, "y": y, "x": x})
        terms = terms[terms["y"].notna() & (terms["x"] > 0)]
        is_alone = terms["unit"] < 0
        self._units = [add_up([*self._units, terms[~is_alone]], ["group", "unit"])]
        self._moments = [add_up([*self._moments, _moments(terms[is_alone])], ["group"])]

    def estimates(self) -> pd.DataFrame:
        """`ratio`, `low`, `high` and `units`, indexed by group."""
        from scipy.special import stdtrit

        sums = add_up([*self._moments, *map(_moments, self._units)], ["group"]).set_index("group")
        ratio, units = sums["y"] / sums["x"], sums["units"].where(sums["units"] > 1)
        squares = (sums["yy"] - 2 * ratio * sums["xy"] + ratio**2 * sums["xx"]).clip(lower=0)
        margin = stdtrit(units - 1, 0.975) * np.sqrt(squares * units / (units - 1)) / sums["x"]
        return sums[["units"]].assign(ratio=ratio, low=ratio - margin, high=ratio + margin)


def _moments(units: pd.DataFrame) -> pd.DataFrame:
    y, x = units["y"], units["x"]
    return units.drop(columns="unit").assign(units=1, yy=y * y, xy=x * y, xx=x * x)
