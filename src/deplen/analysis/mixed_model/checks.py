"""Designs that cannot be fitted, each refused with its cause and a remedy."""

import math
import re

import numpy as np

from deplen.analysis.mixed_model.design import INTERCEPT, Design
from deplen.analysis.mixed_model.formula import Term, term_name
from deplen.analysis.mixed_model.observations import Observations
from deplen.analysis.query.conditions import NUMERAL
from deplen.analysis.query.groups import Ints
from deplen.errors import ConfigError
from deplen.measures.scores import Floats

_LEAST_OWN_SHARE = 1e-11  # Of a column's sum of squares, beside the columns before it.
_MOST_NAMED = 8


def require_replication(design: Design) -> None:
    """Each level, and each cell of an interaction, must occur in two units or more."""
    rows = design.observations
    unit = " and ".join(rows.unit_names)
    if rows.unit_count == 1:
        raise ConfigError(
            f"All rows are in one unit, the {rows.describe_unit(0)}, and a test needs several. "
            "Choose a smaller unit, if its values are independent of each other."
        )
    cells = len(design.cell_columns)
    lowest, highest = np.full(cells, rows.unit_count), np.full(cells, -1)
    np.minimum.at(lowest, rows.cell, rows.unit)
    np.maximum.at(highest, rows.cell, rows.unit)
    for term in design.formula.terms:
        if not set(term) <= set(design.factors):
            continue
        factors = [predictor.column for predictor in term]
        shape = [len(rows.levels[name]) for name in factors]
        combination = np.ravel_multi_index([rows.cell_levels[name] for name in factors], shape)
        first, last = np.full(math.prod(shape), rows.unit_count), np.full(math.prod(shape), -1)
        np.minimum.at(first, combination, lowest)
        np.maximum.at(last, combination, highest)
        if len(empty := np.flatnonzero(last < 0)):
            raise ConfigError(
                f"{term_name(term)} cannot be estimated, since no row has "
                f"{_named(rows, factors, empty)}. Its columns would be collinear. If one factor "
                "follows from another, leave it out. Otherwise leave out a level with --where, or "
                f"write a formula with {' + '.join(map(str, term))}, without the interaction."
            )
        if len(alone := np.flatnonzero(first == last)):
            raise ConfigError(
                f"A group rests on the {rows.describe_unit(first[alone[0]])} alone: "
                f"only one unit ({unit}) has {'each of ' if len(alone) > 1 else ''}"
                f"{_named(rows, factors, alone)}. A group needs two units or more, or its effect "
                f"cannot be told from that unit's own. {_remedy(rows, term, alone)}"
            )


def require_full_rank(design: Design, products: Floats) -> None:
    """No column of [X y], whose cross-products these are, may follow from those before it."""
    rows, response = len(design.observations.unit), design.formula.response_name
    if rows <= design.width:
        raise ConfigError(
            f"{rows:,} rows are too few for {design.width:,} coefficients. Use fewer terms."
        )
    lower = np.zeros_like(products)
    for column in range(len(products)):  # Cholesky's decomposition, to see where it fails.
        rest = products[column:, column] - lower[column:, :column] @ lower[column, :column]
        if rest[0] > _LEAST_OWN_SHARE * products[column, column]:
            lower[column:, column] = rest / math.sqrt(rest[0])
            continue
        if column == design.width:
            raise ConfigError(
                f"The terms give {response} exactly, so there is nothing to test. Leave out the "
                "term that it is computed from."
            )
        weights = np.linalg.solve(lower[:column, :column].T, lower[column, :column])
        shares = weights**2 * products.diagonal()[:column]
        used = np.flatnonzero(shares > 1e-8 * products[column, column]).tolist()
        terms = [term for term in dict.fromkeys(map(design.term_of, used)) if term != INTERCEPT]
        term = design.term_of(column)
        others = " and ".join(name for name in terms if name != term)
        cause = (
            f"follows, wholly or in part, from {others}"
            if others
            else "has too few different values"
        )
        remedy = f"Leave out {term}, or {others}" if others else f"Leave out {term}"
        hint = " Write a * b for an interaction with its main effects." if ":" in term else ""
        raise ConfigError(
            f"The model's columns are collinear: in these rows {term} {cause}, so its own effect "
            f"cannot be estimated. {remedy}.{hint}"
        )


def _named(rows: Observations, factors: list[str], combinations: Ints) -> str:
    """As in "level=A2 with task=letter; level=B1 with task=letter"."""
    shape = [len(rows.levels[name]) for name in factors]
    names = [
        " with ".join(f"{f}={rows.levels[f][n]}" for f, n in zip(factors, levels, strict=True))
        for levels in zip(*np.unravel_index(combinations[:_MOST_NAMED], shape), strict=True)
    ]
    more = len(combinations) - len(names)
    return "; ".join(names) + (f"; and {more:,} more" if more else "")


def _remedy(rows: Observations, term: Term, alone: Ints) -> str:
    if len(term) > 1:
        return "Leave out the interaction, or one of these levels with --where."
    name = term[0].column
    levels = rows.levels[name]
    are_numerals = all(re.fullmatch(NUMERAL, level) for level in levels)
    as_number = f" For a trend, write number({name}), or --over {name}." if are_numerals else ""
    if len(levels) - len(alone) < 2:
        return f"Choose a smaller unit, if its values are independent, or wider groups.{as_number}"
    if name in rows.selection.bins:
        return "Choose wider bands."
    values = [levels[level] for level in alone[: 5 * _MOST_NAMED]]
    listed = ",".join(f'"{value}"' if "," in value else value for value in values)
    return f"Merge such groups, or leave them out with --where '{name}!={listed}'.{as_number}"
