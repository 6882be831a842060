"""Maximum likelihood for many fits at once, where p(d) is proportional to exp(-rates · f(d)).

Every model of the distance has this form, for its own features f. The log-likelihood is then
concave, so Newton's method finds the one maximum. A general optimiser would take a call for each
group, model and break point, which is over a million for 20,000 essays.
"""

import numpy as np

from deplen.measures.scores import Floats

_MOST_STEPS = 200
_TOLERANCE = 1e-14  # In log-likelihood per arc.
_NEGLIGIBLE = 1e-11  # As a change of a rate.
_RIDGE = 1e-12  # Keeps a step finite where a rate makes no difference.


def weights(rates: Floats, features: Floats, endless: bool) -> tuple[Floats, Floats]:
    """The probability of each length in `features`, and the log of the factor that was divided out.

    The axes of `features` are fit, feature and length, and `rates` has the first two. If the model
    is `endless`, its last feature goes on rising by 1, and the last column stands for itself and
    all greater lengths.
    """
    logs = -np.einsum("ij,ijk->ik", rates, features)
    if endless:
        logs[:, -1] -= np.log(-np.expm1(-rates[:, -1]))
    top = logs.max(axis=1, keepdims=True)
    terms = np.exp(logs - top)
    total = terms.sum(axis=1, keepdims=True)
    return terms / total, (top + np.log(total))[:, 0]


def maximise(
    features: Floats, shares: Floats, endless: bool, least: float
) -> tuple[Floats, Floats]:
    """For each row of `shares`, the best rates from `least` up, and their mean log-likelihood."""
    observed = np.einsum("ik,ijk->ij", shares, features)
    floor = np.full(features.shape[1], least, float)
    if endless:
        floor[-1] = 1e-8  # At 0 the tail would have no finite sum.
    rates = np.full(observed.shape, 0.5)
    best = np.full(len(rates), -np.inf)
    trial, step = rates.copy(), np.zeros_like(rates)
    active = np.arange(len(rates))
    for _ in range(_MOST_STEPS):
        p, log_total = weights(trial[active], features[active], endless)
        value = -(trial[active] * observed[active]).sum(axis=1) - log_total
        gains = value >= best[active]
        moved = active[gains]
        rates[moved], best[moved] = trial[moved], value[gains]
        mean, covariance = _moments(p[gains], rates[moved], features[moved], endless)
        slope = mean - observed[moved]
        step[moved], hope = _newton_step(slope, covariance, rates[moved] - floor)
        step[active[~gains]] /= 2

        is_open = abs(step[active]).max(axis=1) > _NEGLIGIBLE
        is_open[gains] &= hope > _TOLERANCE
        if not len(active := active[is_open]):
            return rates, best
        trial[active] = np.maximum(rates[active] + step[active], floor)
    raise AssertionError("A fit of the distances did not converge. This is a bug.")


def _moments(p: Floats, rates: Floats, features: Floats, endless: bool) -> tuple[Floats, Floats]:
    """The mean and covariance of the features under the model. Changes `features`."""
    if endless:  # How far the tail goes past the last column is geometric.
        past = np.exp(-rates[:, -1]) / -np.expm1(-rates[:, -1])
        features[:, -1, -1] += past
    mean = np.einsum("ik,ijk->ij", p, features)
    features -= mean[:, :, None]
    covariance = np.einsum("ijk,ilk->ijl", features * p[:, None], features)
    if endless:
        covariance[:, -1, -1] += p[:, -1] * past * (1 + past)
    return mean, covariance


def _newton_step(slope: Floats, curvature: Floats, room: Floats) -> tuple[Floats, Floats]:
    """The step, cut short at a floor `room` below or at a change of 2, and the gain it hopes for.

    A rate at its floor stays there unless the slope leads up.
    """
    has_room = room > 2 * _NEGLIGIBLE
    is_free = has_room | (slope > 0)
    curvature = curvature * is_free[:, :, None] * is_free[:, None] + _RIDGE * np.eye(slope.shape[1])
    step = np.linalg.solve(curvature, (slope * is_free)[:, :, None])[:, :, 0]
    excess = np.maximum(abs(step) / 2, -step / np.where(has_room, room, np.inf))
    return step / excess.max(axis=1, keepdims=True, initial=1), (slope * step).sum(axis=1)
