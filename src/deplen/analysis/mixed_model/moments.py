"""The spread of `freedom`, for very many units that each lie in few of many groups.

The spread is quadratic in each unit's matrices B, I = X'Φ⁻¹X and J = B'MB. So their second moments
are added up once, and a test then costs the same however many units there are. The moments are
indexed by entries: the pairs of columns that occur together in some unit.
"""

import math
from typing import Any

import numpy as np

from deplen.analysis.mixed_model.compression import NUMBERS_AT_ONCE, in_chunks
from deplen.analysis.mixed_model.sandwich import Sandwich
from deplen.analysis.query.groups import Ints
from deplen.measures.scores import Floats

_MOST_MOMENTS = 3_000_000  # These two bound the memory.
_MOST_ENTRIES = 10_000


def cost_of_moments(sandwich: Sandwich) -> float:
    """As many dense multiplications as take equally long, or infinity if memory is short."""
    patterns: set[bytes] = set()
    is_entry, moments = np.zeros(sandwich.meat.shape, bool), 0
    for stack in sandwich.stacks:
        for run in stack.runs():
            if (columns := stack.columns[run.start]).tobytes() not in patterns:
                patterns.add(columns.tobytes())
                is_entry[np.ix_(columns, columns)] = True
                moments += len(columns) ** 4
                if moments > _MOST_MOMENTS:
                    return math.inf
    entries = int(is_entry.sum())
    return 40.0 * moments * entries if entries <= _MOST_ENTRIES else math.inf


class UnitMoments:
    def __init__(self, sandwich: Sandwich) -> None:
        from scipy import sparse

        self._bread = sandwich.fit.root @ sandwich.fit.root.T
        width, by_columns = len(self._bread), self._add_up(sandwich)
        pairs = [np.add.outer(np.multiply(used, width), used).ravel() for used in by_columns]
        entries = np.unique(np.concatenate(pairs))
        self._first, self._second = np.divmod(entries, width)
        numbers = [np.searchsorted(entries, cells).astype(np.int32) for cells in pairs]
        rows = np.concatenate([np.repeat(cells, len(cells)) for cells in numbers])
        columns = np.concatenate([np.tile(cells, len(cells)) for cells in numbers])

        def matrix(moment: int, axes: str) -> Any:
            """Σ B[i, j] B[k, l] or its like, with the first two of `axes` as the row."""
            values = [
                np.einsum(f"ijkl->{axes}", sums[moment]).ravel() for sums in by_columns.values()
            ]
            return sparse.csr_matrix((np.concatenate(values), (rows, columns)))

        self._straight, self._crossed = matrix(0, "ijkl"), matrix(0, "ilkj")
        self._by_side = matrix(0, "ikjl")
        self._correction = matrix(1, "ijkl") + matrix(1, "iljk")

    def spread_of_each(self, contrasts: Floats) -> Floats:
        """For one contrast t, the sum of Q² is tr(MNMN), where N is the sum of Btt'B'."""
        is_upper = self._first <= self._second  # N is symmetric.
        first, second, bread = self._first[is_upper], self._second[is_upper], self._bread
        to_upper = (
            self._by_side[is_upper].multiply(np.where(first == second, 1, 2)[:, None]).tocsr()
        )
        form = np.empty((len(first), len(first)))
        for rows in in_chunks(np.arange(len(first)), len(first)):
            of_first, of_second = bread[first[rows]], bread[second[rows]]
            form[rows] = of_first[:, first] * of_second[:, second]
            form[rows] += of_first[:, second] * of_second[:, first]
        spread = np.empty(contrasts.shape[1])
        for some in in_chunks(np.arange(len(spread)), len(self._first)):
            chunk = contrasts[:, some]
            squares = np.ascontiguousarray(chunk[self._first] * chunk[self._second])
            upper = to_upper @ squares
            spread[some] = np.einsum("et,et->t", form @ upper, upper)
            spread[some] += np.einsum("et,et->t", self._correction @ squares, squares)
        return spread

    def spread_of_all(self, contrasts: Floats) -> float:
        """With the moments H and the Kronecker product K of M and TT', this is tr(HKHK)."""
        square = contrasts @ contrasts.T
        entries = square[self._first, self._second]
        spread = entries @ (self._correction @ entries)
        both = self._straight + self._crossed

        def kronecker(rows: Ints) -> Floats:
            of_bread = self._bread[self._first[rows]][:, self._first]
            return np.asarray(of_bread * square[self._second[rows]][:, self._second])

        for rows in in_chunks(np.arange(len(entries)), len(entries), 2 * NUMBERS_AT_ONCE):
            left, right = self._straight[rows], (both @ kronecker(rows).T).T
            for used in in_chunks(np.unique(left.indices), len(entries), 2 * NUMBERS_AT_ONCE):
                spread += np.einsum("ef,ef->", left[:, used] @ kronecker(used), right)
        return float(spread)

    def _add_up(self, sandwich: Sandwich) -> dict[tuple[int, ...], Floats]:
        """For each set of columns, the moments of B, and those of I less those of J."""
        sums: dict[tuple[int, ...], Floats] = {}
        for stack, weights in zip(sandwich.stacks, sandwich.adjusted, strict=True):
            whitened = stack.x / stack.deviations(sandwich.fit.ratio)
            for run in stack.runs():
                columns = stack.columns[run.start]
                b = _products(stack.x[run], weights[run])
                i = _products(whitened[run], whitened[run])
                j = _products(b, self._bread[np.ix_(columns, columns)] @ b)
                moments = np.stack([_moments(b), _moments(i) - _moments(j)])
                key = tuple(columns.tolist())
                sums[key] = moments + sums.get(key, 0)
        return sums


def _products(left: Floats, right: Floats) -> Floats:
    """left'right for each unit. NumPy multiplies stacks of small matrices faster if contiguous."""
    return np.ascontiguousarray(left.swapaxes(1, 2)) @ right


def _moments(matrices: Floats) -> Floats:
    flat = matrices.reshape(len(matrices), -1)
    return (flat.T @ flat).reshape(matrices.shape[1:] * 2)
