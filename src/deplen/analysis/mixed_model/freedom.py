"""The degrees of freedom η of a robust test (Satterthwaite's, and Tipton and Pustejovsky's 2015).

A test of q contrasts is given as T = ML'K', of p by q, scaled so that T'M⁻¹T is the identity. For
units g and h, with B = X'W as in `sandwich`, let Q = T'B_g'MB_hT. Then P is -Q where g and h
differ, and T'X'Φ⁻¹XT where they are the same. η is q(q + 1) over the spread, which is the sum of
tr(PP) + (tr P)² over all g and h. Neither way to add it up goes through the pairs of units.
"""

from collections.abc import Iterator

import numpy as np

from deplen.analysis.mixed_model.compression import NUMBERS_AT_ONCE, in_chunks
from deplen.analysis.mixed_model.moments import UnitMoments, cost_of_moments
from deplen.analysis.mixed_model.sandwich import Sandwich
from deplen.errors import notify
from deplen.measures.scores import Floats

# Counts of multiplications. Going unit by unit rounds less, so it is chosen where it is quick.
_QUICK, _SLOW = 1e8, 7e11  # The second takes about a minute.


class DegreesOfFreedom:
    def __init__(self, sandwich: Sandwich, contrasts: int, is_delicate: bool) -> None:
        """`contrasts` is about how many single contrasts will be tested.

        A design `is_delicate` if its columns are so alike that the moments would lose its digits.
        """
        self._sandwich, self._moments = sandwich, None
        units, width = sum(len(stack.units) for stack in sandwich.stacks), len(sandwich.meat)
        cost = 3.0 * units * width**2 * contrasts
        if cost > _QUICK and not is_delicate and cost_of_moments(sandwich) < cost:
            self._moments = UnitMoments(sandwich)
        elif cost > _SLOW:
            notify(
                f"Note: The tests of these {width:,} coefficients in {units:,} units may take "
                f"{cost / _SLOW:,.0f} min or more. Fewer groups are much faster."
            )

    def of_each(self, contrasts: Floats) -> Floats:
        """η for each column of `contrasts`, as a test of its own."""
        if self._moments:
            return 2 / self._moments.spread_of_each(contrasts)
        chunks = in_chunks(np.arange(contrasts.shape[1]), len(contrasts) ** 2, 8 * NUMBERS_AT_ONCE)
        return 2 / np.concatenate([self._spread(contrasts[:, chunk, None]) for chunk in chunks])

    def of_all(self, contrasts: Floats) -> float:
        """η for the test that all columns of `contrasts` are 0."""
        count: int = contrasts.shape[1]
        if self._moments:
            return count * (count + 1) / self._moments.spread_of_all(contrasts)
        return count * (count + 1) / float(self._spread(contrasts[:, None, :])[0])

    def _spread(self, tests: Floats) -> Floats:
        """Unit by unit, for tests of one size: the axes are coefficient, test and contrast.

        With a = root'BT for each unit, Q is a_g'a_h. So the sums over g and h follow from the
        cross-products of the entries of a, which are added up for some of its rows at a time.
        """
        width, count, size = tests.shape
        spread = np.zeros(count)
        for rows in in_chunks(np.arange(width), count * width * size**2, 8 * NUMBERS_AT_ONCE):
            first, height = rows[0], len(rows)
            products = np.zeros((count, height * size, (width - first) * size))
            for a, correction in self._factors(tests, with_correction=first == 0):
                flat = a[:, :, first:].reshape(count, a.shape[1], -1)
                products += flat[:, :, : height * size].swapaxes(1, 2) @ flat
                spread += correction
            blocks = products.reshape(count, height, size, width - first, size)
            sums = np.einsum("tiajb,tiajb->tj", blocks, blocks)
            sums += np.einsum("tiajb,tibja->tj", blocks, blocks)
            # The products are symmetric, so those right of these rows also stand for those below.
            spread += sums[:, :height].sum(axis=1) + 2 * sums[:, height:].sum(axis=1)
        return spread

    def _factors(self, tests: Floats, with_correction: bool) -> Iterator[tuple[Floats, Floats]]:
        """a by test and unit, and what P adds to the spread in place of Q where g is h."""
        (fit, stacks, adjusted, _), (width, count, size) = self._sandwich, tests.shape
        at_once = 4 * NUMBERS_AT_ONCE
        waiting, correction = [], np.zeros(count)

        def by_test(values: Floats) -> Floats:
            return values.reshape(*values.shape[:2], count, size).transpose(2, 0, 1, 3)

        for stack, weights in zip(stacks, adjusted, strict=True):
            whitened = stack.x / stack.deviations(fit.ratio)
            for units in in_chunks(np.arange(len(stack.units)), tests.size, at_once // 4):
                columns = stack.columns[units]
                unit_tests = tests.reshape(width, -1)[columns]
                lifted = (stack.x[units] @ fit.root[columns]).swapaxes(1, 2) @ weights[units]
                waiting.append(by_test(lifted @ unit_tests))
                if with_correction:
                    correction += _own_spread(by_test(whitened[units] @ unit_tests))
                    correction -= _own_spread(waiting[-1])
                if sum(a.size for a in waiting) >= at_once:  # Few large products are faster.
                    yield np.concatenate(waiting, axis=1), correction
                    waiting, correction = [], np.zeros(count)
        if waiting:
            yield np.concatenate(waiting, axis=1), correction


def _own_spread(factors: Floats) -> Floats:
    """For each test, the sum over units of tr(PP) + (tr P)², where P is factor'factor."""
    traces = np.einsum("tuia,tuia->tu", factors, factors)
    squares = np.sum(traces**2, axis=1)
    if factors.shape[3] == 1:
        return np.asarray(2 * squares)
    factors = np.ascontiguousarray(factors)
    return np.asarray(squares + np.sum((factors.swapaxes(2, 3) @ factors) ** 2, axis=(1, 2, 3)))
