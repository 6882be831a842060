"""The bootstrap: drawing units with replacement, and making an interval of the estimates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from deplen.analysis.statistics.ratios import FEWEST_UNITS
from deplen.errors import ConfigError
from deplen.measures.scores import Floats

AT_ONCE = 1 << 20  # About so many numbers are in one array.


def check_resamples(resamples: int) -> None:
    if resamples < 2:
        raise ConfigError("An interval needs at least 2 resamples, and 1000 or more is usual.")


def times_drawn(units: int, resamples: int, rng: np.random.Generator) -> Iterator[Floats]:
    """How often each unit is in each resample, with a row for each of some resamples at a time."""
    step = max(1, AT_ONCE // units)
    for done in range(0, resamples, step):
        drawn = rng.integers(units, size=(min(step, resamples - done), units))
        drawn += units * np.arange(len(drawn))[:, None]
        yield np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)


def percentiles(resampled: Floats) -> Floats:
    """The low and high ends, over the last axis."""
    return np.asarray(np.percentile(resampled, [2.5, 97.5], axis=-1))


def correct_for_few_units(ends: Floats, estimate: Any, units: Any) -> Floats:
    """Percentiles of few units lie too close to the estimate. This moves them out, or to null.

    They are short of Student's interval by two factors (Hesterberg 2015): the normal quantile
    stands in for t, and the variance is divided by the units rather than by one less.
    """
    from scipy.special import ndtri, stdtrit

    freedom = np.where(units >= FEWEST_UNITS, units - 1, np.nan)
    factor = stdtrit(freedom, 0.975) / ndtri(0.975) * np.sqrt(units / freedom)
    return np.asarray(estimate + (ends - estimate) * factor)


def linked_sets(first: Any, second: Any) -> Any:
    """A number for each link between two items, equal where a chain of links connects them.

    >>> linked_sets(np.array([0, 2, 1]), np.array([1, 3, 4])).tolist()
    [0, 1, 0]
    """
    from scipy import sparse

    size = int(max(first.max(initial=0), second.max(initial=0))) + 1
    links = sparse.coo_array((np.ones(len(first)), (first, second)), (size, size))
    return sparse.csgraph.connected_components(links.tocsr(), directed=False)[1][first]
