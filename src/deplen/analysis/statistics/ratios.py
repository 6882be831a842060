"""A ratio of two sums in each group, with its 95% interval. A mean is a ratio to the count."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.frames import listed
from deplen.analysis.query.columns import COMPUTED_MEAN, COMPUTED_OMEGA, LENGTH
from deplen.analysis.query.groups import Groups
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.units import Units

FEWEST_UNITS = 3  # Two give an interval that says nothing.

# The least and the most that the mean of a column can be, by its definition.
_BOUNDS = {
    **dict.fromkeys(["n_words", "dl_mean", COMPUTED_MEAN, "length", LENGTH], (1, math.inf)),
    **dict.fromkeys(["head_initial", "adjacent", "head_first"], (0, 1)),
    **dict.fromkeys(["omega", COMPUTED_OMEGA, "omega_projective"], (-math.inf, 1)),
    "subtree_size": (1, math.inf),
}


class Ratio(NamedTuple):
    """The sum of `y` over the sum of `x`, both as SQL, in the rows that have a y and an x above 0.

    The ratio cannot lie outside `least` and `most`, so nor may the ends of its interval.
    """

    y: str
    x: str = "1"
    least: float = -math.inf
    most: float = math.inf


def mean_of(selection: Selection, name: str) -> Ratio:
    """The mean of a column, with the bounds that its definition or its values set."""
    number = selection.number(name)
    if selection.column(name).kind == "flag":
        return Ratio(number, least=0, most=1)
    if name in (COMPUTED_MEAN, COMPUTED_OMEGA, LENGTH):
        return Ratio(number, "1", *_BOUNDS[name])
    # Any other name may be that of a user's column, so the values must bear its bounds out.
    lowest, highest = selection.totals(f"min({number})", f"max({number})")
    for least, most in (_BOUNDS.get(name, (0, math.inf)), (0, math.inf)):
        if lowest is not None and least <= lowest and highest <= most:
            return Ratio(number, "1", least, most)
    return Ratio(number)


class Estimates:
    """Ratios, and sums beside them.

    `sums` has each of `totals` for each group. Without `units` there are no intervals, which
    spares a second pass over the rows.
    """

    def __init__(
        self,
        groups: Groups,
        units: Units | None,
        ratios: Mapping[str, Ratio],
        totals: Mapping[str, str] = {},
    ) -> None:
        self._ratios, self._units = ratios, units
        names: dict[str, str] = {}  # Terms that are equal are computed once.

        def term(sql: str) -> str:
            return names.setdefault(sql, f"term_{len(names)}")

        self._terms = {}
        for name, (y, x, *_) in ratios.items():
            if x == "1":
                self._terms[name] = term(y), term(f"({y} IS NOT NULL)::INT")
            else:
                counts = f"{y} IS NOT NULL AND {x} > 0"
                y, x = (f"CASE WHEN {counts} THEN {sql} ELSE 0 END" for sql in (y, x))
                self._terms[name] = term(y), term(x)
        plain = {name: term(sql) for name, sql in totals.items()}
        rows, terms = term("1"), {name: sql for sql, name in names.items()}
        self._by_group = groups.sums(terms).set_index("group")
        self.sums = pd.DataFrame({name: self._by_group[alias] for name, alias in plain.items()})
        if units is None:
            return
        # Where no value is null, the number of values is that of the rows.
        for name, (y, x) in self._terms.items():
            if ratios[name].x == "1" and self._by_group[x].equals(self._by_group[rows]):
                self._terms[name] = y, rows
        moments = {"units": "1"}
        for y, x in self._terms.values():
            moments |= {f"{a} {b}": f"{a} * {b}" for a, b in ((y, y), (x, y), (x, x))}
            moments[f"units {x}"] = f"({x} > 0)::INT"
        used = {name: terms[name] for pair in self._terms.values() for name in pair} or {rows: "1"}
        # A unit's weight depends on its size, so units of different sizes are kept apart.
        sizes = listed([x for _, x in self._terms.values()]) if units.keys else []
        self._cells = groups.sums_over_units(units, used, moments, sizes)
        self._unit_counts = self._cells.filter(regex="^(group|units)").groupby("group").sum()
        self.sums["units"] = self._unit_counts["units"]

    def value(self, name: str) -> pd.Series:
        y, x = self._terms[name]
        return self._by_group[y] / self.weight(name).where(self._by_group[x] > 0)

    def weight(self, name: str) -> pd.Series:
        """The sum of x. For a mean, that is the number of values."""
        return self._by_group[self._terms[name][1]]

    def error(self, name: str) -> tuple[pd.Series, pd.Series]:
        """The standard error and its degrees of freedom. Null for too few units.

        Each unit has its sums y and x, and the residual e = y - r x about the ratio r.
        """
        assert self._units is not None
        (y, x), cells = self._terms[name], self._cells
        group, count = cells["group"], cells[f"units {x}"]
        ratio, total = self.value(name), self.weight(name).where(self.weight(name) > 0)
        r = ratio.to_numpy()[group]
        squares = cells[f"{y} {y}"] - 2 * r * cells[f"{x} {y}"] + r**2 * cells[f"{x} {x}"]
        squares = squares.clip(lower=0)
        if not self._units.keys:  # For a mean of sentences, this is Student's own interval.
            units = self._unit_counts[f"units {x}"].where(lambda found: found >= FEWEST_UNITS)
            return np.sqrt(squares.groupby(group).sum() * units / (units - 1)) / total, units - 1
        share = cells[x].fillna(0) / total.to_numpy()[group]
        spread, freedom = jackknife(group, count, share, squares)
        return spread / total, freedom

    def interval(self, name: str) -> dict[str, pd.Series]:
        """The columns `<name>_low` and `<name>_high`, or none without units."""
        if self._units is None:
            return {}
        from scipy.special import stdtrit

        _, _, least, most = self._ratios[name]
        value, (error, freedom) = self.value(name), self.error(name)
        margin = stdtrit(freedom, 0.975) * error
        if (least, most) == (0, 1):
            # A share of 0 or 1 shows no spread, but is not certain. This is Clopper and Pearson's
            # bound for so many units that all agree.
            units = self._unit_counts[f"units {self._terms[name][1]}"].clip(lower=1)
            margin = margin.mask(value.isin([0, 1]) & margin.notna(), 1 - 0.025 ** (1 / units))
        ends = {"low": value - margin, "high": value + margin}
        return {f"{name}_{end}": bound.clip(least, most) for end, bound in ends.items()}


def jackknife(
    group: pd.Series, count: pd.Series, share: pd.Series, squares: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """For each group, the standard error of its sum of y, and Satterthwaite's degrees of freedom.

    A row stands for `count` units that each have this `share` of the group's sum of x, and whose
    squared residuals add up to `squares`. Null for too few units.
    """
    share = share.where(share < 1)
    weighted = share**2 / (1 - share)
    has_enough = count.groupby(group).sum() >= FEWEST_UNITS

    def over_units(values: pd.Series) -> pd.Series:
        return values.groupby(group).sum().where(has_enough)

    spread = over_units(count * share**2) + over_units(count * weighted) ** 2
    spread -= over_units(count * weighted**2)
    return np.sqrt(over_units(squares / (1 - share) ** 2)), 1 / spread


def about_zero_widths(intervals: Iterable[tuple[pd.Series, pd.Series] | None]) -> list[str]:
    """A caveat if an interval is a single point. Each has its ends as `interval_of` gives them."""
    # Sums of squares leave rounding errors where there should be no width at all.
    if not any(np.isclose(*ends, rtol=1e-6, atol=0).any() for ends in intervals if ends):
        return []
    return [
        "An interval has no width where all of a group's units have the same value. "
        "That does not make the value certain."
    ]


def standard_deviation(count: pd.Series, mean: pd.Series, squares: pd.Series) -> pd.Series:
    """Of a sample, from the sum of its squares."""
    return np.sqrt((squares - count * mean**2).clip(lower=0) / (count - 1).where(count > 1))
