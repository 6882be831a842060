"""Estimates with 95% percentile intervals, from resampling each group's sentences."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from deplen.analysis.sentences import (
    Names,
    Results,
    Sentences,
    group_keys,
    grouped,
    listed,
    numbers,
)
from deplen.errors import ConfigError

Floats: TypeAlias = npt.NDArray[np.float64]
Statistic: TypeAlias = Callable[..., Floats]  # Reduces the last axis of its arguments.

_DRAWS_AT_ONCE = 1 << 20


def bootstrap(
    results: Results,
    columns: Names,
    *,
    by: Names = "treebank",
    resamples: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """The mean of each column in each group, with its interval.

    >>> sentences = pd.DataFrame({"treebank": "A", "crossings": [0, 0, 0, 1] * 25})
    >>> bootstrap(sentences, "crossings").round(1)
      treebank     column  sentences  mean  mean_low  mean_high
    0        A  crossings        100   0.2       0.2        0.3
    """
    return _estimate(results, columns, by, "mean", _mean, [], resamples, seed)


def growth_rates(
    results: Results,
    columns: Names = "dl_actual",
    *,
    by: Names = "treebank",
    resamples: int = 2000,
    seed: int = 0,
) -> pd.DataFrame:
    """The slope b of the least-squares fit D = a + b n² to each column, with its interval.

    The mean over all orders, (n² - 1) / 3, has the rate 1/3.
    """
    return _estimate(results, columns, by, "rate", _slope, ["n_words"], resamples, seed)


def _mean(values: Floats) -> Floats:
    return np.asarray(values.mean(axis=-1))


def _slope(lengths: Floats, n_words: Floats) -> Floats:
    squares = n_words**2
    squares -= squares.mean(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):  # Sentences of one length have no slope.
        return np.asarray((squares * lengths).sum(axis=-1) / (squares**2).sum(axis=-1))


def _estimate(
    results: Results,
    columns: Names,
    by: Names,
    name: str,
    statistic: Statistic,
    predictors: list[str],
    resamples: int,
    seed: int,
) -> pd.DataFrame:
    if resamples < 2:
        raise ConfigError("An interval needs at least 2 resamples, and 1000 or more is usual.")
    keys, names = group_keys(by), listed(columns)
    rows = []
    for key, group in grouped(Sentences(results).load([*keys, *names, *predictors]), keys):
        for column in names:
            data = np.array([numbers(group, c) for c in (column, *predictors)])
            data = data[:, ~np.isnan(data).any(axis=0)]
            size = data.shape[1]
            estimate = float(statistic(*data)) if size else np.nan
            rows.append(
                [*key, column, size, estimate, *_interval(data, statistic, resamples, seed)]
            )
    header = [*keys, "column", "sentences", name, f"{name}_low", f"{name}_high"]
    return pd.DataFrame(rows, columns=header)


def _interval(data: Floats, statistic: Statistic, resamples: int, seed: int) -> list[float]:
    """Null for a single sentence, or where the statistic of some resample is undefined."""
    size = data.shape[1]
    if size < 2:
        return [np.nan, np.nan]
    rng = np.random.default_rng(seed)  # Afresh, so that no interval depends on the other groups.
    step = max(1, _DRAWS_AT_ONCE // size)
    estimates = []
    for done in range(0, resamples, step):
        drawn = rng.integers(size, size=(min(step, resamples - done), size))
        estimates.append(statistic(*(variable[drawn] for variable in data)))
    return list(np.percentile(np.concatenate(estimates), [2.5, 97.5]))
