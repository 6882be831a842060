"""The fit of a random intercept by restricted maximum likelihood (REML).

A unit of n rows has the covariance σ²(I + λ11'). Given the ratio λ, all else follows from the
weighted cross-products C(λ) of [X y], so only λ is searched for.
"""

from typing import NamedTuple

import numpy as np

from deplen.analysis.mixed_model.compression import UnitStack, cross_products
from deplen.measures.scores import Floats

_GRID = np.append(0, np.logspace(-9, 7, 49))
_FLAT = 1e-6  # A criterion that varies by less says nothing about λ.


class RemlFit(NamedTuple):
    ratio: float  # λ: the variance between units over that within them.
    coefficients: Floats
    root: Floats  # M = root root' is the coefficients' covariance over σ², if the model is true.
    residual_variance: float
    criterion: float  # What REML minimises.
    slope: float  # The criterion's derivative by λ.


class CrossProducts:
    """C(λ). The means of all units of one size have one weight, and are added up only once."""

    def __init__(self, stacks: list[UnitStack], width: int) -> None:
        from scipy import sparse

        sizes = np.concatenate([stack.sizes for stack in stacks])
        self.rows, self._width = int(sizes.sum()), width
        self.sizes, self._units = np.unique(sizes, return_counts=True)
        self._within = np.zeros((width + 1, width + 1))
        between = [sparse.csr_matrix((1, self._within.size))] * len(self.sizes)
        for stack in stacks:
            columns = np.pad(stack.columns, ((0, 0), (0, 1)), constant_values=width)
            if stack.rows.shape[1] > 1:
                self._within += cross_products(columns, stack.rows[:, 1:], width + 1)
            for size in np.unique(stack.sizes):
                has_size = stack.sizes == size
                sums = cross_products(columns[has_size], stack.rows[has_size, :1], width + 1)
                between[np.searchsorted(self.sizes, size)] += sparse.csr_matrix(sums.ravel())
        self._between = sparse.vstack(between, format="csr").T

    def at(self, ratio: float) -> Floats:
        return self._within + self._weighted(1 / (1 + ratio * self.sizes))

    def fit_at(self, ratio: float) -> RemlFit:
        width, weights = self._width, 1 / (1 + ratio * self.sizes)
        lower = np.linalg.cholesky(self.at(ratio))
        root = np.linalg.inv(lower[:width, :width].T)
        coefficients, residual_sum = root @ lower[width, :width], lower[width, width] ** 2
        freedom = self.rows - width
        criterion = (
            self._units @ np.log1p(ratio * self.sizes)
            + 2 * np.log(lower.diagonal()[:width]).sum()
            + freedom * np.log(residual_sum)
        )
        change, to_residual = self._weighted(-self.sizes * weights**2), np.append(-coefficients, 1)
        slope = (
            self._units @ (self.sizes * weights)
            + np.sum(change[:width, :width] @ root * root)
            + freedom * (to_residual @ change @ to_residual) / residual_sum
        )
        return RemlFit(ratio, coefficients, root, residual_sum / freedom, criterion, slope)

    def _weighted(self, weights: Floats) -> Floats:
        return np.asarray(self._between @ weights).reshape(self._within.shape)


def fit_reml(products: CrossProducts) -> RemlFit | None:
    """The best fit with λ ≥ 0, or None if λ grows without end: nothing varies within units."""
    at_zero = products.fit_at(0)
    if products.sizes[-1] == 1:  # Then the two variances cannot be told apart.
        return at_zero
    criteria, slopes = [at_zero.criterion], [at_zero.slope]
    for ratio in _GRID[1:]:
        try:
            fit = products.fit_at(ratio)
        except np.linalg.LinAlgError:  # The units' means now weigh less than the rounding errors.
            break
        criteria.append(fit.criterion)
        slopes.append(fit.slope)
    if np.ptp(criteria) < _FLAT:
        return at_zero
    fits = [at_zero] * int(at_zero.slope >= 0)
    fits += [
        _minimum_between(products, _GRID[step], _GRID[step + 1])
        for step in range(len(slopes) - 1)
        if slopes[step] < 0 <= slopes[step + 1]
    ]
    best = min(fits, key=lambda fit: fit.criterion, default=None)
    return None if best is None or criteria[-1] < best.criterion - 1 else best


def _minimum_between(products: CrossProducts, low: float, high: float) -> RemlFit:
    """Bisection of the slope. Importing one of SciPy's solvers takes longer than all the steps."""
    for _ in range(36):
        fit = products.fit_at((low + high) / 2)
        low, high = (fit.ratio, high) if fit.slope < 0 else (low, fit.ratio)
    return fit
