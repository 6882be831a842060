"""The n by n torus: Horton (1997), section 4.1."""

import math
from itertools import product
from typing import TypeAlias

import networkx as nx
import numpy as np

from deplen.graphs.layout import Layout
from deplen.graphs.simple import whole_number

_Cells: TypeAlias = list[tuple[int, int]]


def torus_cut_set_bound(n: int) -> int:
    """The cut-set bound of the n by n torus, for n >= 3, in closed form.

    For even n this is n(10n^2 + 9n - 16) / 6, less 2 unless 4 divides n (Horton 1997, equations
    4.11 and 4.12). The same count holds for odd n.

    Parameters
    ----------
    n : int
        The number of rows, and of columns. At least 3.

    Returns
    -------
    int
        No order of the torus has a smaller total length.

    Examples
    --------
    >>> from deplen.graphs import torus_cut_set_bound
    >>> torus_cut_set_bound(10), torus_cut_set_bound(20)
    (1788, 13880)
    """
    n = whole_number(n, "The side of a torus", least=3)
    # Up to a quarter of the nodes, or all but so many, are best cut off as a near square, which
    # 2 ceil(2 sqrt(i)) edges leave. Between, a band has 2n + 2, or 2n if its rows are whole.
    quarter = n * n // 4
    squares = 2 * (n * quarter - (n - 1) * (n + 1) * (2 * n - 3) // 24)
    bands = (2 * n + 2) * (n * n - 1 - 2 * quarter) - 2 * (n - 1 - 2 * (quarter // n))
    return 2 * squares + bands


def torus_order(n: int) -> Layout:
    """The labelling of the n by n torus by Mitchison and Durbin (1986), with its total length.

    The nodes are the pairs (row, column) of `nx.grid_2d_graph(n, n, periodic=True)`, for n >= 3.
    The corner squares have a side of (1 - 1 / sqrt(2)) n, rounded whichever way costs less. O(n^2).

    Parameters
    ----------
    n : int
        The number of rows, and of columns. At least 3.

    Returns
    -------
    Layout
        `order` has the nodes from left to right, and `cost` is its total length.

    Examples
    --------
    >>> from deplen.graphs import torus_order
    >>> torus_order(10).cost, torus_order(10).order[:4]
    (1828, ((0, 0), (1, 0), (0, 1), (1, 1)))
    """
    cost, cells = _best_labelling(whole_number(n, "The side of a torus", least=3))
    return Layout(cost, tuple(cells))


def order_if_torus(graph: nx.Graph) -> list[int] | None:
    """The labelling of `torus_order`, if the graph is a square torus with a side of 5 or more."""
    n = math.isqrt(len(graph))
    if n < 5 or n * n != len(graph) or any(degree != 4 for _, degree in graph.degree):
        return None
    rows = _lay_out_rows(graph, n)
    if len({node for row in rows for node in row}) != n * n:
        return None
    for i, j in product(range(n), repeat=2):
        if not {rows[i - 1][j], rows[i][j - 1]}.issubset(graph[rows[i][j]]):
            return None
    return [rows[i][j] for i, j in _best_labelling(n)[1]]


def _best_labelling(n: int) -> tuple[int, _Cells]:
    ideal = (1 - math.sqrt(0.5)) * n
    labellings = [_labelling(n, side) for side in (math.floor(ideal), math.ceil(ideal))]
    return min((_length(n, cells), cells) for cells in labellings)


def _length(n: int, cells: _Cells) -> int:
    position = np.empty((n, n), np.int64)
    position[*np.transpose(cells)] = np.arange(n * n)
    return sum(int(np.abs(position - np.roll(position, 1, axis)).sum()) for axis in (0, 1))


def _labelling(n: int, side: int) -> _Cells:
    """A band of columns that starts from a corner, whole columns, and the band turned around."""
    band: _Cells = []
    for k in range(side):  # A growing square.
        band += [(k, j) for j in range(k)] + [(i, k) for i in range(k + 1)]
    for i in range(side, n):  # Rows, which shorten to a staircase at the bottom.
        band += [(i, j) for j in range(min(side, n - i))]
    for j in range(side):  # The rest of each column.
        band += [(i, j) for i in range(n - j, n)]
    middle = [(i, j) for j in range(side, n - side) for i in range(n)]
    return band + middle + [(n - 1 - i, n - 1 - j) for i, j in reversed(band)]


def _lay_out_rows(graph: nx.Graph, n: int) -> list[list[int]]:
    """The rows of a torus. For another graph, nodes that fail the caller's check."""

    def shared(u: int, v: int) -> set[int]:
        return set(graph[u]) & set(graph[v])

    def straight_on(before: int, node: int) -> int:
        """The neighbour that lies on no square with the edge from `before`."""
        return int(min(graph[node], key=lambda after: len(shared(before, after))))

    def line(first: int, second: int) -> list[int]:
        nodes = [first, second]
        while len(nodes) < n:
            nodes.append(straight_on(*nodes[-2:]))
        return nodes

    right = min(graph[0])
    down = min(set(graph[0]) - {right, straight_on(right, 0)})
    diagonal = max(shared(right, down))  # They also share node 0.
    return [line(*start) for start in zip(line(0, down), line(right, diagonal), strict=True)]
