"""Models of the distribution of dependency distances (Petrini and Ferrer-i-Cancho 2025)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.arcs import count_lengths
from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, listed
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import Ints, select_groups
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results
from deplen.analysis.statistics.likelihood import maximise, weights
from deplen.errors import ConfigError, unknown, warn_user
from deplen.measures.scores import Floats

_CELLS_AT_ONCE = 1 << 16  # Fits times lengths.
_PARAMETERS = ["max_length", "q", "q1", "q2", "gamma", "adjacent", "a", "b"]


class Model(NamedTuple):
    """p(d) is proportional to exp(-rates · features(d, break point))."""

    features: Callable[[Any, Any], list[Any]]
    rates: list[str]  # Their names. A q is given as 1 - exp(-rate), so that p falls by 1 - q.
    has_break: bool = False
    is_truncated: bool = False
    least_rate: float = 0

    @property
    def parameters(self) -> int:
        return len(self.rates) + self.has_break + self.is_truncated


def _with_truncated(name: str, model: Model) -> dict[str, Model]:
    return {name: model, f"truncated_{name}": model._replace(is_truncated=True)}


def _two_regimes(d: Any, point: Any) -> list[Any]:
    return [np.minimum(d, point) - 1, np.maximum(d - point, 0)]


def _zeta_then_geometric(d: Any, point: Any) -> list[Any]:
    return [np.log(np.minimum(d, point)), np.maximum(d - point, 0)]


def _zipf_alekseev(d: Any, _: Any) -> list[Any]:
    return [d == 1, np.log(d), np.log(d) ** 2]  # The first frees the share of d = 1.


MODELS = {
    **_with_truncated("geometric", Model(lambda d, _: [d - 1], ["q"])),
    **_with_truncated("two_regime", Model(_two_regimes, ["q1", "q2"], has_break=True)),
    "truncated_zeta": Model(lambda d, _: [np.log(d)], ["gamma"], is_truncated=True),
    **_with_truncated(
        "zeta_geometric", Model(_zeta_then_geometric, ["gamma", "q"], has_break=True)
    ),
    "zipf_alekseev": Model(
        _zipf_alekseev, ["adjacent", "a", "b"], is_truncated=True, least_rate=-np.inf
    ),
}
_USUAL = ["random", *(name for name in MODELS if name != "zipf_alekseev")]


@with_shared_parameters
def fit_distances(
    results: Results,
    *,
    by: Names = "treebank",
    models: Names | None = None,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """Fit models of the distribution of dependency lengths to each group, by maximum likelihood.

    Parameters
    ----------
    {results}
    {by}
    models : str or list of str, optional
        Such as "geometric" or "zipf_alekseev". By default, the eight of Petrini and
        Ferrer-i-Cancho (2025).
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group and `model`, with `aic`, `bic`, `best` (it has the least AIC),
        `break_point` and the parameters. They are null where a group has too few distinct lengths.

    Examples
    --------
    >>> arcs = pd.DataFrame({"treebank": "A", "distance": [1, 1, 2, 4]})
    >>> fit_distances(arcs, models="geometric")[["model", "aic", "best", "q"]].round(2)
           model    aic  best    q
    0  geometric  13.09  True  0.5
    """
    names = _USUAL if models is None else listed(models)
    if not names:
        raise ConfigError('Name at least one model, such as "geometric".')
    for name in names:
        if name != "random" and name not in MODELS:
            raise unknown("model", name, ["random", *MODELS])
    groups = select_groups(results, by, where, bins, table="arcs")
    warn_if_lengths_are_limited(groups.selection)
    return groups.label(fits_of(count_lengths(groups, with_random="random" in names), names))


def warn_if_lengths_are_limited(arcs: Selection) -> None:
    if arcs.limits_lengths():
        warn_user(
            "These arcs were selected by their length, and the models of their distribution do not "
            "allow for that. Do not report the fits."
        )


def fits_of(counts: pd.DataFrame, names: Sequence[str] | None = None) -> pd.DataFrame:
    """The fits for each `group` of `count_lengths`: by default the usual ones that it allows."""
    names = names or [name for name in _USUAL if name != "random" or name in counts]
    table = pd.concat([_scored(name, counts) for name in names])
    table = table.reset_index(names="group")
    # Of fits that differ by rounding alone, the first is the best.
    table["best"] = table["aic"].round(6).groupby(table["group"]).rank(method="first") == 1
    header = ["group", "model", "aic", "bic", "best", "break_point", *_PARAMETERS]
    return table.reindex(columns=header)


def probabilities(fit: Mapping[str, Any], lengths: Any) -> Floats:
    """p(d) for each of `lengths`, from a row of `fit_distances`.

    NaN for a model that could not be fitted, and for `random`, which depends on each arc's n.
    """
    lengths = np.asarray(lengths, int)
    if fit["model"] == "random" or np.isnan(fit["aic"]):
        return np.full(len(lengths), np.nan)
    model = MODELS[fit["model"]]
    # The last column of an endless model is its tail, so it lies past all that is asked for.
    tail = np.nanmax([lengths.max(initial=0), fit["break_point"]]) + 1
    last = int(fit["max_length"] if model.is_truncated else tail)
    rates = np.array([[_rate(name, fit[name]) for name in model.rates]])
    features = _features(model, last, np.array([fit["break_point"]]))
    (p,), _ = weights(np.nan_to_num(rates), features, not model.is_truncated)
    if "adjacent" in model.rates:
        p = np.r_[fit["adjacent"], (1 - fit["adjacent"]) * p[1:] / p[1:].sum()]
    return np.where(lengths <= last, p[np.minimum(lengths, last) - 1], 0)


def _rate(name: str, value: float) -> float:
    return float(-np.log1p(-value)) if name.startswith("q") else value


def _scored(name: str, counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each group, from the `arcs` of each `group` and `length`."""
    totals = counts.groupby("group").sum()
    if name == "random":
        fits, parameters = pd.DataFrame({"likelihood": totals["random"]}), 0
    else:
        fits, parameters = _fit(MODELS[name], counts).reindex(totals.index), MODELS[name].parameters
        fits["likelihood"] *= totals["arcs"]
    deviance = -2 * fits.pop("likelihood")
    aic, bic = deviance + 2 * parameters, deviance + np.log(totals["arcs"]) * parameters
    return fits.assign(model=name, aic=aic, bic=bic)


def _fit(model: Model, counts: pd.DataFrame) -> pd.DataFrame:
    """The best fit to each group that can have one, with its log-likelihood per arc."""
    by_group = counts.groupby("group")
    counts = counts.assign(
        share=counts["arcs"] / by_group["arcs"].transform("sum"),
        longest=by_group["length"].transform("max"),
        rank=by_group.cumcount(),
    )
    is_longest = counts["length"] == counts["longest"]
    if model.has_break:  # A fit for each length seen but the least and the greatest.
        is_tried = (counts["rank"] > 0) & ~is_longest
    else:  # One fit, if there are more distinct lengths than rates. One rate can always be had.
        is_tried = is_longest & ((counts["rank"] >= len(model.rates)) | (len(model.rates) == 1))

    found = [np.empty((0, 4 + len(model.rates)))]
    for group, point, shares in _of_equal_longest(counts.assign(is_tried=is_tried)):
        longest = shares.shape[1]
        features = _features(model, longest, point)
        rates, likelihood = maximise(features, shares, not model.is_truncated, model.least_rate)
        values = np.where([name.startswith("q") for name in model.rates], -np.expm1(-rates), rates)
        if "adjacent" in model.rates:
            values[:, 0] = shares[:, 0]
        if model.is_truncated and longest == 1:  # Any rate fits as well as any other.
            values[:] = np.nan
        found.append(np.c_[group, likelihood, point, np.full(len(group), longest), values])
    header = ["group", "likelihood", "break_point", "max_length", *model.rates]
    fits = pd.DataFrame(np.concatenate(found), columns=header).astype({"group": int})
    best = fits.loc[fits["likelihood"].round(12).groupby(fits["group"]).idxmax()]
    unused = {"break_point": not model.has_break, "max_length": not model.is_truncated}
    return best.set_index("group").drop(columns=[name for name in unused if unused[name]])


def _of_equal_longest(counts: pd.DataFrame) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Fits with the same greatest length: their groups, break points and shares of each length."""
    for longest, rows in counts.groupby("longest"):
        row, groups = pd.factorize(rows["group"])
        length, tried = rows["length"].to_numpy(), np.flatnonzero(rows["is_tried"])
        shares = np.zeros((len(groups), longest))
        shares[row, length - 1] = rows["share"]
        step = max(1, _CELLS_AT_ONCE // longest)
        for start in range(0, len(tried), step):
            fits = tried[start : start + step]
            yield groups.to_numpy()[row[fits]], length[fits], shares[row[fits]]


def _features(model: Model, longest: int, break_points: Any) -> Floats:
    """The axes are fit, feature and length."""
    d, point = np.broadcast_arrays(np.arange(1.0, longest + 1), break_points[:, None])
    return np.stack(model.features(d, point), axis=1, dtype=float)
