"""The cluster-robust covariance CR2 (Bell and McCaffrey 2002; Pustejovsky and Tipton 2018).

For a unit with covariance σ²Φ, residuals e and D = Φ^½, let A = D [D (Φ - XMX') D]^-½ D, which
undoes the shrinking of residuals by the fit. With W = AΦ⁻¹X, the covariance is M (Σ W'ee'W) M.
"""

from typing import NamedTuple

import numpy as np

from deplen.analysis.mixed_model.compression import UnitStack, cross_products
from deplen.analysis.mixed_model.reml import RemlFit
from deplen.measures.scores import Floats

_LEAST_LEFT_TO_OTHERS = 1e-7  # Below this, rounding errors would decide the degrees of freedom.


class IndispensableUnit(Exception):
    """Without the unit whose number is the argument, some coefficient cannot be estimated."""


class Sandwich(NamedTuple):
    fit: RemlFit
    stacks: list[UnitStack]
    adjusted: list[Floats]  # W for each stack.
    meat: Floats  # The covariance of the coefficients is root meat root'.


def robust_covariance(stacks: list[UnitStack], fit: RemlFit) -> Sandwich:
    width, bread = len(fit.root), fit.root @ fit.root.T
    adjusted, meat = [], np.zeros((width, width))
    for stack in stacks:
        columns, deviations = stack.columns, stack.deviations(fit.ratio)
        whitened = stack.x / deviations
        unit_bread = bread[columns[:, :, None], columns[:, None, :]]
        leverage = whitened @ unit_bread @ whitened.swapaxes(1, 2)
        _require_others(stack, leverage)
        variances = deviations**2
        shrunk = variances * (np.eye(leverage.shape[1]) - leverage) * variances.swapaxes(1, 2)
        values, vectors = np.linalg.eigh(shrunk)
        inverse_root = vectors / np.sqrt(values[:, None, :]) @ vectors.swapaxes(1, 2)
        adjusted.append(deviations * (inverse_root @ whitened))
        residuals = stack.rows[:, :, -1:] - stack.x @ fit.coefficients[columns][:, :, None]
        meat += cross_products(columns, residuals.swapaxes(1, 2) @ adjusted[-1], width)
    return Sandwich(fit, stacks, adjusted, fit.root.T @ meat @ fit.root)


def _require_others(stack: UnitStack, leverage: Floats) -> None:
    """A leverage of 1 means that a unit is fitted exactly, and its error cannot be seen."""
    suspects = np.flatnonzero(np.trace(leverage, axis1=1, axis2=2) > 0.5)
    greatest = np.linalg.eigvalsh(leverage[suspects])[:, -1]
    if len(alone := suspects[greatest > 1 - _LEAST_LEFT_TO_OTHERS]):
        raise IndispensableUnit(int(stack.units[alone[0]]))
