"""From a robust fit to its tables: coefficients, tests of terms, marginal means and pairs."""

import math

import numpy as np
import pandas as pd

from deplen.analysis.mixed_model.design import Design
from deplen.analysis.mixed_model.formula import Term, term_name
from deplen.analysis.mixed_model.freedom import DegreesOfFreedom
from deplen.analysis.mixed_model.sandwich import Sandwich
from deplen.analysis.statistics.significance import holm
from deplen.measures.scores import Floats

_ESTIMATE = ["estimate", "se", "df", "low", "high"]
# A robust variance this far below the model's own is 0 but for rounding: the units agree exactly.
_NO_VARIANCE = 1e-10


class Inference:
    """The tables of a fit to a response from which `centre` was subtracted."""

    def __init__(self, design: Design, sandwich: Sandwich, centre: float) -> None:
        self._design, self._fit, self._meat = design, sandwich.fit, sandwich.meat
        self._coefficients = self._fit.coefficients + centre * (np.arange(design.width) == 0)
        self._levels = {f.column: design.observations.levels[f.column] for f in design.factors}
        self._means = {factor: design.marginal_means(factor) for factor in self._levels}
        pairs = sum(math.comb(len(levels), 2) for levels in self._levels.values())
        joint = sum(len(columns) ** 2 for columns in design.columns_of.values())
        contrasts = 2 * design.width + pairs + joint // 2
        is_delicate = design.are_numbers_nearly_collinear()
        self._freedom = DegreesOfFreedom(sandwich, contrasts, is_delicate)

    def coefficients(self) -> pd.DataFrame:
        table = self._estimates(self._design.to_coefficients)
        table.insert(0, "term", self._design.names)
        return table

    def tests(self) -> pd.DataFrame:
        rows = [
            (term_name(term), *self._test(contrasts))
            for term in self._design.formula.terms
            if (contrasts := self._hypothesis(term)) is not None
        ]
        table = pd.DataFrame(rows, columns=["term", "F", "df1", "df2", "p"])
        return table.astype({"F": float, "df1": int, "df2": float, "p": float})

    def means(self) -> pd.DataFrame:
        tables = [
            self._estimates(self._means[factor]).assign(factor=factor, level=levels)
            for factor, levels in self._levels.items()
        ]
        return _stacked(tables, ["factor", "level", *_ESTIMATE])

    def pairs(self) -> pd.DataFrame:
        total_sd = math.sqrt(self._fit.residual_variance * (1 + self._fit.ratio))
        tables = []
        for factor, levels in self._levels.items():
            first, second = np.triu_indices(len(levels), 1)
            means, names = self._means[factor], np.array(levels, object)
            chunks = np.array_split(np.arange(len(first)), len(first) // 12_000 + 1)
            table = pd.concat([self._estimates(means[first[c]] - means[second[c]]) for c in chunks])
            table = table.assign(factor=factor, first=names[first], second=names[second])
            standardized = table["estimate"].to_numpy() / total_sd
            tables.append(table.assign(p_holm=holm(table["p"]), standardized=standardized))
        names_in_order = ["factor", "first", "second", *_ESTIMATE, "p", "p_holm", "standardized"]
        return _stacked(tables, names_in_order)

    def _hypothesis(self, term: Term) -> Floats | None:
        """The contrasts that are 0 if the term has no effect. None if it has no test."""
        design = self._design
        if len(term) == 1 and term[0] in design.factors:
            means = self._means[term[0].column]
            return np.asarray(means[1:] - means[0])
        is_numeric = not set(term).intersection(design.factors)
        if is_numeric and any(set(term) < set(other) for other in design.formula.terms):
            return None
        contrasts = design.to_coefficients[design.columns_of[term]]
        # Rows with the same span give the same test, and these are not nearly parallel.
        is_used = contrasts.any(axis=0)
        contrasts[:, is_used] = np.linalg.qr(contrasts[:, is_used].T)[0].T
        return contrasts

    def _estimates(self, contrasts: Floats) -> pd.DataFrame:
        """A t-test and a 95% interval for each row of `contrasts`."""
        from scipy.special import stdtr, stdtrit

        estimate, whitened = contrasts @ self._coefficients, contrasts @ self._fit.root
        length = np.linalg.norm(whitened, axis=1)
        whitened /= np.where(length > 0, length, np.nan)[:, None]
        variance = np.sum(whitened @ self._meat * whitened, axis=1)
        varies = variance > _NO_VARIANCE * self._fit.residual_variance
        se = length * np.sqrt(np.where(varies, variance, np.nan))
        df = self._freedom.of_each(self._fit.root @ whitened.T)
        margin = stdtrit(df, 0.975) * se
        columns = estimate, se, df, estimate - margin, estimate + margin
        table = pd.DataFrame(dict(zip(_ESTIMATE, columns, strict=True)))
        return table.assign(p=2 * stdtr(df, -np.abs(estimate / se)))

    def _test(self, contrasts: Floats) -> tuple[float, int, float, float]:
        """F, its two degrees of freedom and p, by Hotelling's T² as approximated in HTZ."""
        from scipy.special import fdtrc

        count = len(contrasts)
        whitened, triangle = np.linalg.qr((contrasts @ self._fit.root).T)
        freedom = self._freedom.of_all(self._fit.root @ whitened)
        df2, covariance = freedom - count + 1, whitened.T @ self._meat @ whitened
        least = np.linalg.eigvalsh(covariance)[0]
        if df2 < 1 - 1e-9 or least <= _NO_VARIANCE * self._fit.residual_variance:
            return math.nan, count, df2, math.nan
        estimates = np.linalg.solve(triangle.T, contrasts @ self._coefficients)
        statistic = estimates @ np.linalg.solve(covariance, estimates) * df2 / (freedom * count)
        return statistic, count, df2, fdtrc(count, df2, statistic)


def _stacked(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=columns)
    return pd.concat(tables, ignore_index=True)[columns]
