"""The least total length of any graph, by the best method that each component allows."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx
import numpy as np

from deplen.graphs import cut_sets, subsets
from deplen.graphs.annealing import improve
from deplen.graphs.bounds import degree_bound, laplacian_bounds
from deplen.graphs.classes import known_order
from deplen.graphs.elimination import eliminate
from deplen.graphs.layout import total_length
from deplen.graphs.simple import components, whole_number
from deplen.graphs.starts import MAX_DENSE_NODES, spanning_tree_order, spectral_order
from deplen.graphs.torus import order_if_torus, torus_cut_set_bound

_MAX_CUT_SET_STEPS = 2**30  # 2^width n^2: about a second.
_SPANNING_TREES = 8


class Solution(NamedTuple):
    """The shortest order found, and how far from the minimum it can be.

    Attributes
    ----------
    cost : int
        The total length of `order`.
    order : tuple of nodes
        The nodes from left to right.
    lower_bound : int
        No order has a smaller total length.
    optimal : bool
        Whether `cost` meets `lower_bound`. False means not proven, rather than not minimal.
    method : str
        The methods that were used for the components, each once, joined by ", ".

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import minimum
    >>> best = minimum(nx.cycle_graph(5))
    >>> best.cost, best.lower_bound, best.optimal, best.method
    (8, 8, True, 'cycle')
    """

    cost: int
    order: tuple[Hashable, ...]
    lower_bound: int
    optimal: bool
    method: str


def minimum(g: nx.Graph, *, seed: int = 0) -> Solution:
    """An order of least total length, or else a short one with a lower bound.

    The components stand side by side. One is solved exactly in O(n + m) if it is a caterpillar,
    a cycle, complete, complete bipartite, or a Halin graph on a caterpillar (Horton 1997); in
    O(n^2.2) if it is a tree (Shiloach 1979); in O(2^n n) if it has at most 22 nodes. Any other
    gets a local search, which `seed` makes repeatable.

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.
    seed : int, default 0
        The seed of the local search. At least 0.

    Returns
    -------
    Solution
        The `order` with its `cost`, a `lower_bound` on every order's cost, whether the order is
        proven `optimal`, and the `method` that found it.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import minimum
    >>> result = minimum(nx.wheel_graph(25))
    >>> result.cost, result.optimal, result.method
    (204, True, 'wheel')
    >>> result = minimum(nx.grid_2d_graph(10, 10, periodic=True))
    >>> result.cost, result.lower_bound, result.optimal
    (1828, 1788, False)
    """
    seed = whole_number(seed, "The seed", least=0)
    order: list[Hashable] = []
    methods = set()
    cost = lower_bound = 0
    for nodes, graph in components(g):
        if exact := _solve_exactly(graph):
            (method, own_order), bound = exact, None
        else:
            method, (own_order, bound) = "local search", _search(graph, seed)
        own_cost = total_length(graph, own_order)
        cost += own_cost
        lower_bound += own_cost if bound is None else bound
        order += [nodes[v] for v in own_order]
        methods.add(method)
    names = ", ".join(sorted(methods, key=str.lower)) or "empty"
    return Solution(cost, tuple(order), lower_bound, cost == lower_bound, names)


def _solve_exactly(graph: nx.Graph) -> tuple[str, list[int]] | None:
    if known := known_order(graph):
        return known
    return ("subsets", subsets.exact_order(graph)) if len(graph) <= subsets.MAX_NODES else None


def _search(graph: nx.Graph, seed: int) -> tuple[list[int], int]:
    """A short order of a connected graph, and the best lower bound."""
    rng = np.random.default_rng(seed)

    def length(order: list[int]) -> int:
        return total_length(graph, order)

    if torus := order_if_torus(graph):
        starts, bound = [torus], torus_cut_set_bound(math.isqrt(len(graph)))
    else:
        count = _SPANNING_TREES if len(graph) <= MAX_DENSE_NODES else 1
        trees = [spanning_tree_order(graph, rng) for _ in range(count)]
        starts = [spectral_order(graph), min((order for order, _ in trees), key=length)]
        bound = max(_affordable_bound(graph), *(tree_bound for _, tree_bound in trees))
    return min((improve(graph, start, bound, rng) for start in starts), key=length), bound


def _affordable_bound(graph: nx.Graph) -> int:
    """The best of the degree, Laplacian and cut-set bounds, without those that take too long."""
    bounds = [degree_bound(graph)]
    if len(graph) <= MAX_DENSE_NODES:
        bounds.append(math.ceil(laplacian_bounds(graph)[0]))
    width = min(cut_sets.MAX_WIDTH, int(math.log2(_MAX_CUT_SET_STEPS / len(graph) ** 2)))
    if elimination := eliminate(graph, width):
        bounds.append(int(cut_sets.smallest_cuts(graph, elimination).sum(dtype=np.int64)))
    return max(bounds)
