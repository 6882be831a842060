"""Each unit's rows of [X y], rotated into a few that give the same fit and the same tests.

The rotation is a QR decomposition. As the intercept comes first, the first row of its triangle is
the unit's mean times the root of its size n, and the others are a root of its centred
cross-products. The covariance of these rows is diag(1 + λn, 1, 1, ...), which needs no n-by-n
matrix. A unit keeps only the columns in which it has entries.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deplen.analysis.mixed_model.design import Design
from deplen.analysis.query.groups import Ints
from deplen.measures.scores import Floats

NUMBERS_AT_ONCE = 1 << 20  # The size of a temporary array.


class UnitStack(NamedTuple):
    """Units with equally many rows and columns. The first axis of each array is the unit."""

    units: Ints
    sizes: Ints  # How many rows each unit had.
    columns: Ints  # Which columns of X it has.
    rows: Floats  # Those columns, and then y.

    @property
    def x(self) -> Floats:
        return self.rows[:, :, :-1]

    def deviations(self, ratio: float) -> Floats:
        """Each row's standard deviation over the residual one, as a column. λ is `ratio`."""
        deviations = np.ones((*self.rows.shape[:2], 1))
        deviations[:, 0, 0] = np.sqrt(1 + ratio * self.sizes)
        return deviations

    def runs(self) -> list[slice]:
        """The stretches of units that have the same columns."""
        return _runs(self.columns)


def compress(design: Design, response: Floats) -> list[UnitStack]:
    """All units, those with the same columns side by side."""
    from scipy import sparse

    rows = design.observations
    sizes = np.bincount(rows.unit)
    by_unit, bounds = np.argsort(rows.unit, kind="stable"), np.append(0, np.cumsum(sizes))

    def incidence(indices: Ints, bounds: Ints) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.ones(len(indices), bool), indices, bounds))

    of_cells = np.pad(design.cell_columns, ((0, 0), (1, 0)))  # The intercept too.
    cell_bounds = np.arange(len(of_cells) + 1) * of_cells.shape[1]
    of_units = incidence(rows.cell[by_unit], bounds) @ incidence(of_cells.ravel(), cell_bounds)
    of_units.sort_indices()
    widths = np.diff(of_units.indptr)
    shapes = np.column_stack([np.minimum(sizes, widths + 1), widths])
    fingerprints = of_units @ np.sqrt(np.arange(of_units.shape[1]) + np.pi)
    order = np.lexsort((fingerprints, *shapes.T))

    stacks = []
    for run in _runs(shapes[order]):
        height, width = shapes[order[run.start]]
        for units in in_chunks(order[run], (width + 1) ** 2):
            columns = of_units.indices[of_units.indptr[units, None] + np.arange(width)]
            triangles = np.empty((len(units), height, width + 1))
            by_size = np.argsort(sizes[units], kind="stable")
            for same_size in _runs(sizes[units[by_size], None]):
                size = sizes[units[by_size[same_size.start]]]
                for some in in_chunks(by_size[same_size], size * (width + 1)):
                    unit_rows = by_unit[bounds[units[some], None] + np.arange(size)]
                    triangles[some] = _triangles(design, response, unit_rows, columns[some])
            stacks.append(UnitStack(units.copy(), sizes[units], columns, triangles))
    return stacks


def in_chunks(items: Ints, numbers_each: int, at_once: int = 0) -> Iterator[Ints]:
    """As many items at a time as need `at_once` numbers, by default `NUMBERS_AT_ONCE`."""
    step = max(1, (at_once or NUMBERS_AT_ONCE) // max(1, numbers_each))
    return (items[start : start + step] for start in range(0, len(items), step))


def cross_products(columns: Ints, rows: Floats, width: int) -> Floats:
    """The sum of z z' over the rows z of some units, each of which has its own `columns`."""
    cells = columns[:, :, None].astype(np.int64) * width + columns[:, None, :]
    products = rows.swapaxes(1, 2) @ rows if rows.shape[1] > 1 else rows.swapaxes(1, 2) * rows
    sums = np.bincount(cells.ravel(), products.ravel(), width * width)
    return sums.reshape(width, width).astype(np.float64, copy=False)


def _triangles(design: Design, response: Floats, rows: Ints, columns: Ints) -> Floats:
    """R of the QR decomposition of [X y], for units whose `rows` are equally many."""
    count, width = columns.shape
    unit = np.arange(count)[:, None, None]
    all_columns = (unit[:, 0] * design.width + columns).ravel()
    triangles = np.empty((count, 0, width + 1))
    for part in in_chunks(np.arange(rows.shape[1]), count * (width + 1)):
        filled, values = design.entries(rows[:, part])
        positions = np.searchsorted(all_columns, unit * design.width + filled) - unit * width
        dense = np.zeros((count, len(part), width + 1))
        np.put_along_axis(dense, positions, values, axis=2)
        dense[:, :, 0], dense[:, :, -1] = 1, response[rows[:, part]]
        triangles = np.concatenate([triangles, dense], axis=1)
        if triangles.shape[1] > 1:
            triangles = np.asarray(np.linalg.qr(triangles, mode="r"))
    return triangles


def _runs(rows: Ints) -> list[slice]:
    """The stretches of equal rows."""
    starts = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
    return list(itertools.starmap(slice, itertools.pairwise([0, *starts.tolist(), len(rows)])))
