"""The design matrix X: its columns as R's `model.matrix` orders them, and any of its rows.

A row has few entries that are not 0, one for each slot, so X is never formed whole. The work is
done in inner columns that give the same fit with less rounding: numbers are centred and scaled, and
a factor's reference is its commonest level.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from deplen.analysis.mixed_model.formula import SQUARE, Formula, Predictor, Term, term_name
from deplen.analysis.mixed_model.observations import Observations, is_factor
from deplen.analysis.query.groups import Ints
from deplen.errors import ConfigError
from deplen.measures.scores import Floats

INTERCEPT = "(Intercept)"
MOST_LEVELS = 500
MOST_COLUMNS = 1000


class _Base(NamedTuple):
    """A column of numbers or its logarithm. Every numeric predictor is some powers of one."""

    column: str
    is_log: bool


_Powers: TypeAlias = frozenset[tuple[_Base, int]]


class _DesignColumn(NamedTuple):
    """A product of powers in the rows that have some levels, and 0 in the others."""

    levels: frozenset[tuple[str, int]]
    powers: _Powers


class _Slot(NamedTuple):
    """The columns of a term that have the same powers. A row is in at most one of them."""

    powers: _Powers
    factors: list[str]
    columns: Ints  # An axis for each factor. It holds 0 where a reference level has no column.


class Design:
    """The columns of a formula for some observations. Column 0 is the intercept.

    `to_coefficients` turns coefficients of the inner columns into those of the formula.
    """

    def __init__(self, formula: Formula, observations: Observations) -> None:
        self.formula, self.observations = formula, observations
        self.factors = [p for p in formula.predictors if is_factor(observations.selection, p)]
        self._check_factors()
        self.names = [INTERCEPT]
        self.columns_of: dict[Term, range] = {}
        self._columns = [_DesignColumn(frozenset(), frozenset())]
        self._slots: list[_Slot] = []
        for term in formula.terms:
            self._add(term)
        self.width = len(self._columns)
        self._positions = {column: number for number, column in enumerate(self._columns)}

        for factor in self.factors:
            self._refer_to_commonest(factor.column)
        self._scaled: dict[_Base, Floats] = {}
        self._scales: dict[_Base, tuple[float, float]] = {}
        for base in sorted({base for slot in self._slots for base, _ in slot.powers}):
            self._scale(base)
        self.to_coefficients = np.column_stack(list(map(self._unscaled, self._columns)))
        # The column that each slot fills in each cell.
        self.cell_columns = np.zeros((observations.cell.max() + 1, len(self._slots)), np.int64)
        for number, slot in enumerate(self._slots):
            levels = tuple(observations.cell_levels[name] for name in slot.factors)
            self.cell_columns[:, number] = slot.columns[levels]

    def entries(self, rows: Ints) -> tuple[Ints, Floats]:
        """The column and the value of each slot in these rows. Column 0 means no entry."""
        values = np.empty((*rows.shape, len(self._slots)))
        scaled = {base: numbers[rows] for base, numbers in self._scaled.items()}
        for number, slot in enumerate(self._slots):
            values[..., number] = _product(slot.powers, scaled)
        return self.cell_columns[self.observations.cell[rows]], values

    def marginal_means(self, factor: str) -> Floats:
        """For each level, the mean row of X if every row had that level."""
        rows, count = self.observations, len(self.observations.levels[factor])
        means = np.zeros((count, self.width))
        for slot in self._slots:
            values = np.broadcast_to(_product(slot.powers, self._scaled), len(rows.cell))
            of_cells = np.bincount(rows.cell, values) / len(rows.cell)
            for level in range(count):
                levels = [level if f == factor else rows.cell_levels[f] for f in slot.factors]
                columns = np.broadcast_to(slot.columns[tuple(levels)], len(of_cells))
                means[level] += np.bincount(columns, of_cells, self.width)
        means[:, 0] = 1
        return means

    def are_numbers_nearly_collinear(self) -> bool:
        """As a year is with its logarithm, or with the intercept if it could not be centred."""
        rows = len(self.observations.cell)
        sample = {base: numbers[:: rows // 50_000 + 1] for base, numbers in self._scaled.items()}
        distinct = list(dict.fromkeys([frozenset(), *(slot.powers for slot in self._slots)]))
        if len(distinct) == 1:
            return False
        values = np.array(np.broadcast_arrays(*(_product(powers, sample) for powers in distinct)))
        products = values @ values.T
        lengths = np.sqrt(products.diagonal()).clip(1e-100)
        return bool(np.linalg.eigvalsh(products / np.outer(lengths, lengths))[0] < 1e-3)

    def term_of(self, column: int) -> str:
        terms = (term_name(term) for term, columns in self.columns_of.items() if column in columns)
        return next(terms, INTERCEPT)

    def _check_factors(self) -> None:
        for name, uses in Counter(factor.column for factor in self.factors).items():
            levels = self.observations.levels[name]
            if uses > 1:
                raise ConfigError(f"{name} and factor({name}) are the same groups. Keep one.")
            if len(levels) == 1:
                raise ConfigError(
                    f"{name} has only one level in these rows, {levels[0]!r}, so there is nothing "
                    "to compare. Leave it out, or select rows that have others too."
                )
            if len(levels) > MOST_LEVELS:
                raise ConfigError(
                    f"{name} has {len(levels):,} levels, and the most is {MOST_LEVELS}. Choose a "
                    f"column with fewer, or write number({name}) if it holds numbers."
                )

    def _add(self, term: Term) -> None:
        choices = [self._choices(term, predictor) for predictor in term]
        start, count = len(self._columns), math.prod(map(len, choices))
        if start + count > MOST_COLUMNS:
            raise ConfigError(
                f"With {term_name(term)}, the model has over {MOST_COLUMNS:,} coefficients. Drop "
                "an interaction, or choose columns with fewer levels."
            )
        factors = [predictor.column for predictor in term if predictor in self.factors]
        shape = [len(self.observations.levels[name]) for name in factors]
        slots: dict[_Powers, _Slot] = {}
        for backwards in itertools.product(*choices[::-1]):  # The first predictor varies fastest.
            chosen = dict(zip(term, backwards[::-1], strict=True))
            levels = {p.column: n for p, n in chosen.items() if p in self.factors}
            exponents: Counter[_Base] = Counter()
            for predictor in set(term).difference(self.factors):
                base = _Base(predictor.column, predictor.function in ("log", "curve"))
                exponents[base] += chosen[predictor]
            powers = frozenset(exponents.items())
            if powers not in slots:
                slots[powers] = _Slot(powers, factors, np.zeros(shape, np.int64))
            slots[powers].columns[tuple(levels.values())] = len(self._columns)
            self._columns.append(_DesignColumn(frozenset(levels.items()), powers))
            self.names.append(":".join(itertools.starmap(self._name, chosen.items())))
        self._slots += slots.values()
        self.columns_of[term] = range(start, start + count)

    def _choices(self, term: Term, predictor: Predictor) -> range:
        """The levels or the powers of a predictor that have a column in this term."""
        if predictor not in self.factors:
            return {"curve": range(1, 4), SQUARE: range(2, 3)}.get(predictor.function, range(1, 2))
        # R's rule: the first level is the reference if an earlier term covers the rest of this one.
        rest = set(term) - {predictor}
        has_reference = any(rest <= set(earlier) for earlier in [(), *self.columns_of])
        return range(has_reference, len(self.observations.levels[predictor.column]))

    def _name(self, predictor: Predictor, choice: int) -> str:
        if predictor in self.factors:
            return f"{predictor}[{self.observations.levels[predictor.column][choice]}]"
        return f"{predictor}[{choice}]" if predictor.function == "curve" else str(predictor)

    def _scale(self, base: _Base) -> None:
        name, values = base.column, self.observations.numbers[base.column]
        if base.is_log and values.min() <= 0:
            raise ConfigError(
                f"{name} is 0 or less in {np.count_nonzero(values <= 0):,} rows, where it has no "
                f'logarithm. Use {name} itself, or leave those rows out with --where "{name}>0".'
            )
        if is_constant(values):
            raise ConfigError(
                f"{name} is {values[0]:g} in all these rows, so it explains nothing. Leave it out."
            )
        values = np.log(values) if base.is_log else values
        can_centre = self._spans(
            column._replace(powers=_with_power(column.powers, base, lower))
            for column in self._columns
            for lower in range(dict(column.powers).get(base, 0))
        )
        centre = float(values.mean()) if can_centre else 0.0
        scale = float(np.abs(values - centre).max())
        self._scaled[base], self._scales[base] = (values - centre) / scale, (centre, scale)

    def _refer_to_commonest(self, factor: str) -> None:
        """Beside a rare reference, the other levels' columns almost add up to the intercept."""
        rows = self.observations
        commonest = int(np.bincount(rows.cell_levels[factor], np.bincount(rows.cell)).argmax())
        swap = {(factor, 0): (factor, commonest), (factor, commonest): (factor, 0)}
        swapped = [
            column._replace(levels=frozenset(swap.get(level, level) for level in column.levels))
            for column in self._columns
        ]
        if self._spans(swapped):
            self._columns = swapped
            for slot in (slot for slot in self._slots if factor in slot.factors):
                by_level = np.moveaxis(slot.columns, slot.factors.index(factor), 0)
                by_level[[0, commonest]] = by_level[[commonest, 0]]

    def _spans(self, columns: Iterable[_DesignColumn]) -> bool:
        """Whether these are sums of the formula's columns, so that using them changes no fit."""
        return all(self._as_sum(column) is not None for column in columns)

    def _as_sum(self, column: _DesignColumn) -> Floats | None:
        """The weights of the formula's columns. A reference level is all rows less the others."""
        if column in self._positions:
            return np.eye(1, self.width, self._positions[column]).ravel()
        for factor, level in sorted(column.levels):
            if level == 0:
                rest, count = column.levels - {(factor, 0)}, len(self.observations.levels[factor])
                parts = [rest, *(rest | {(factor, other)} for other in range(1, count))]
                sums = [self._as_sum(column._replace(levels=part)) for part in parts]
                found = [weights for weights in sums if weights is not None]
                if len(found) == count:
                    return np.asarray(found[0] - np.sum(found[1:], axis=0))
        return None

    def _unscaled(self, column: _DesignColumn) -> Floats:
        """An inner column as a sum of the formula's columns, by the binomial theorem."""
        weights = {column.powers: 1.0}
        for base, power in sorted(column.powers):
            centre, scale = self._scales[base]
            weights = {
                _with_power(powers, base, lower): weight
                * (math.comb(power, lower) * (-centre / scale) ** (power - lower))
                * (1 / scale) ** lower
                for powers, weight in weights.items()
                for lower in range(0 if centre else power, power + 1)
            }
        total = np.zeros(self.width)
        for powers, weight in weights.items():
            as_sum = self._as_sum(column._replace(powers=powers))
            assert as_sum is not None
            total += weight * as_sum
        return total


def is_constant(values: Floats) -> bool:
    """Up to rounding, by which the means of equal numbers may differ."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def _with_power(powers: _Powers, base: _Base, power: int) -> _Powers:
    return frozenset(pair for pair in (dict(powers) | {base: power}).items() if pair[1])


def _product(powers: _Powers, values: dict[_Base, Floats]) -> Floats | float:
    product: Floats | float = 1.0
    for base, power in sorted(powers):
        for _ in range(power):  # Much faster than NumPy's own third power.
            product = product * values[base]
    return product
