"""The model from its definition, with the whole design matrix and an n-by-n matrix for each unit.

It shares no code with deplen. Its tests take all pairs of units, one by one.
"""

import itertools
from types import SimpleNamespace

import numpy as np
from scipy import linalg, optimize, stats


def matrix_power(matrix, power):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**power @ vectors.T


class SlowModel:
    """`x` may be badly scaled: the work is done in an orthonormal basis of its columns."""

    def __init__(self, x, y, unit):
        self.x, triangle = np.linalg.qr(x)
        self.to_basis = linalg.solve_triangular(triangle, np.eye(len(triangle)))
        self.y, self.units = np.asarray(y), [np.flatnonzero(unit == u) for u in np.unique(unit)]
        self.same_unit = np.equal.outer(unit, unit).astype(float)
        self.ratio = self._best_ratio() if len(self.units) < len(y) else 0
        fit = self._fit(self.ratio)
        self.phi, self.m, self.b, self.variance = fit.phi, fit.m, fit.b, fit.variance
        self.u, self.v = [], 0
        for rows in self.units:
            x, phi = self.x[rows], self.phi[np.ix_(rows, rows)]
            d = matrix_power(phi, 0.5)
            a = d @ matrix_power(d @ (phi - x @ self.m @ x.T) @ d, -0.5) @ d
            self.u.append(a @ np.linalg.inv(phi) @ x @ self.m)
            score = self.u[-1].T @ (self.y[rows] - x @ self.b)
            self.v += np.outer(score, score)
        explained = np.var(self.x @ self.b, ddof=1)
        self.r2 = explained / (explained + self.variance * (1 + self.ratio))

    def estimate(self, contrast):
        """The estimate, its standard error, the degrees of freedom, the interval's ends and p."""
        row = contrast @ self.to_basis
        value, se, df = row @ self.b, np.sqrt(row @ self.v @ row), self._freedom(row[None])
        margin = stats.t.ppf(0.975, df) * se
        return value, se, df, value - margin, value + margin, 2 * stats.t.sf(abs(value / se), df)

    def test(self, contrasts):
        """F, its degrees of freedom and p."""
        rows, q = np.linalg.qr((contrasts @ self.to_basis).T)[0].T, len(contrasts)
        eta = self._freedom(rows)
        if (df2 := eta - q + 1) < 1 - 1e-9:
            return np.nan, q, df2, np.nan
        f = rows @ self.b @ np.linalg.solve(rows @ self.v @ rows.T, rows @ self.b) * df2 / (eta * q)
        return f, q, df2, stats.f.sf(f, q, df2)

    def _freedom(self, rows):
        k = matrix_power(rows @ self.m @ rows.T, -0.5)
        u = [own @ rows.T @ k.T for own in self.u]
        v = [self.x[own].T @ u[g] for g, own in enumerate(self.units)]
        total = 0
        for g, h in itertools.product(range(len(u)), repeat=2):
            p = -v[g].T @ self.m @ v[h]
            if g == h:
                p += u[g].T @ self.phi[np.ix_(self.units[g], self.units[g])] @ u[g]
            total += np.trace(p @ p) + np.trace(p) ** 2
        return len(rows) * (len(rows) + 1) / total

    def _fit(self, ratio):
        x, y = self.x, self.y
        phi = np.eye(len(y)) + ratio * self.same_unit
        inverse = np.linalg.inv(phi)
        m = np.linalg.inv(x.T @ inverse @ x)
        projection = inverse - inverse @ x @ m @ x.T @ inverse
        r, freedom = y @ projection @ y, len(y) - x.shape[1]
        return SimpleNamespace(
            phi=phi,
            m=m,
            b=m @ x.T @ inverse @ y,
            variance=r / freedom,
            criterion=np.linalg.slogdet(phi)[1] - np.linalg.slogdet(m)[1] + freedom * np.log(r),
            slope=np.sum(projection * self.same_unit)
            - freedom * (y @ projection @ self.same_unit @ projection @ y) / r,
        )

    def _best_ratio(self):
        grid = np.append(0, np.logspace(-3, 5, 17))
        best = np.argmin([self._fit(ratio).criterion for ratio in grid])
        if best == 0 and self._fit(0).slope >= 0:
            return 0
        low, high = grid[max(best - 1, 0)], grid[best + 1]
        return optimize.brentq(lambda ratio: self._fit(ratio).slope, low, high, rtol=1e-10)
