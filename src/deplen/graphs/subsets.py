"""Exact answers for small graphs, from a table over all sets of nodes.

A set is an integer with bit v for node v. Its cut is the number of edges that leave it. The total
length of an order is the sum of the cuts of its beginnings.
"""

import networkx as nx
import numpy as np

from deplen.native.compiled import Array, inlined, kernel

MAX_NODES = 22  # Four million sets. No total length is above 1,771, so int16 holds them all.


def exact_order(graph: nx.Graph) -> list[int]:
    """An order of least total length, in O(2^n n)."""
    least = _least_sums(_cuts(_neighbour_sets(graph)))
    order: list[int] = []
    placed = len(least) - 1
    while placed:
        _, last = min((least[placed ^ 1 << v], v) for v in graph if placed >> v & 1)
        order.append(last)
        placed ^= 1 << last
    return order[::-1]


def smallest_cuts(graph: nx.Graph) -> Array:
    """For each size from 0 to n, the smallest cut of a set of that size, in O(2^n)."""
    return _smallest_by_size(_cuts(_neighbour_sets(graph)), len(graph))


def _neighbour_sets(graph: nx.Graph) -> Array:
    return np.array([sum(1 << u for u in graph[v]) for v in graph], np.int64)


@inlined
def _size(members: int) -> int:
    size = 0
    while members:
        members &= members - 1
        size += 1
    return size


@kernel
def _cuts(neighbours: Array) -> Array:
    cut = np.zeros(1 << len(neighbours), np.int16)
    for v in range(len(neighbours)):
        degree = _size(neighbours[v])
        for earlier in range(1 << v):
            cut[earlier | 1 << v] = cut[earlier] + degree - 2 * _size(neighbours[v] & earlier)
    return cut


@kernel
def _least_sums(cut: Array) -> Array:
    """f(S) = cut(S) + the least f(S - v) over the nodes v of S."""
    least = np.zeros_like(cut)
    for members in range(1, len(cut)):
        best = least[members & (members - 1)]
        untried = members
        while untried:
            best = min(best, least[members ^ (untried & -untried)])
            untried &= untried - 1
        least[members] = cut[members] + best
    return least


@kernel
def _smallest_by_size(cut: Array, n: int) -> Array:
    smallest = np.full(n + 1, n * n, np.int32)
    for members in range(len(cut)):
        size = _size(members)
        smallest[size] = min(smallest[size], cut[members])
    return smallest
