"""Every order that has a name, for all trees of a batch at once."""

import numpy as np

from deplen.arrange.optima import OPTIMA, UNSOLVED
from deplen.arrange.sampling import ORDERS
from deplen.batch import Wanted
from deplen.config import Config
from deplen.errors import ConfigError, unknown
from deplen.measures.baselines import first_sample, fitted_positions
from deplen.measures.declarations import RELATIONS
from deplen.measures.values import Values
from deplen.native.compiled import Array

NAMES = (*OPTIMA, *ORDERS, "fitted_grammar")


def check_order(name: str, config: Config) -> None:
    """Raise unless the order exists and the config has what it takes."""
    if name not in NAMES:
        raise unknown("order", name, NAMES)
    if name == "fitted_grammar" and not config.baselines.grammar:
        raise ConfigError("This order needs --set baselines.grammar=FILE, from `deplen fit`.")


def needs_of_order(name: str) -> Wanted:
    """What the reader must supply for an order."""
    return RELATIONS if name in ("random_grammar", "fitted_grammar") else Wanted()


def positions_in(values: Values, name: str) -> Array:
    """Each word's position in its tree, from 0. See `past_work_limit` before using them."""
    if name in OPTIMA:
        return OPTIMA[name](values.batch.heads, values.batch.offsets)
    return first_sample(values, name) if name in ORDERS else fitted_positions(values)


def past_work_limit(values: Values, positions: Array) -> Array:
    """For each tree, whether it got no order. Only `max_unconstrained` can fail."""
    failed: Array = positions[values.batch.offsets[:-1]] == UNSOLVED
    return failed


def length_in(values: Values, name: str) -> Array:
    """Each tree's sum of dependency lengths in an order, or NaN if it has none."""
    batch, positions = values.batch, positions_in(values, name)
    head = np.repeat(batch.offsets[:-1], values.n) + batch.heads - 1
    total = batch.sum_per_tree(np.abs(positions - positions[head]) * (batch.heads != 0))
    return np.where(past_work_limit(values, positions), np.nan, total)
