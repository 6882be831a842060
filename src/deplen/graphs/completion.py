"""Completing a partial arrangement: Horton (1997), section 1.4."""

from collections.abc import Hashable, Mapping

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

from deplen.graphs.layout import Layout, total_length
from deplen.graphs.simple import simplified, whole_number


def complete_order(g: nx.Graph, fixed: Mapping[Hashable, int]) -> Layout:
    """The order of least total length that has the `fixed` nodes at their positions, from 1.

    No two of the k free nodes may be adjacent. Then each one's cost depends on its own position
    alone, and a matching arranges them in O(k^3 + km) (Horton 1997, section 1.4).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.
    fixed : mapping of node to int
        The position, from 1, of each node that must not move.

    Returns
    -------
    Layout
        `order` has the nodes from left to right, and `cost` is its total length.

    Raises
    ------
    ValueError
        If two free nodes are adjacent, or a position is out of range or given twice.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import complete_order
    >>> complete_order(nx.path_graph("abcde"), {"b": 4, "d": 2})
    Layout(cost=4, order=('e', 'd', 'c', 'b', 'a'))
    """
    graph, nodes = simplified(g), list(g)
    node_at = _checked(g, fixed)
    free = [v for v in graph if nodes[v] not in fixed]
    vacant = np.array(sorted(set(range(1, len(g) + 1)) - set(node_at)), np.int64)
    lengths = np.zeros((len(free), len(vacant)))
    for row, v in enumerate(free):
        for u in graph[v]:
            if nodes[u] not in fixed:
                raise ValueError(
                    f"The free nodes {nodes[v]!r} and {nodes[u]!r} are adjacent. Fix one of them."
                )
            lengths[row] += np.abs(vacant - int(fixed[nodes[u]]))
    for row, column in zip(*linear_sum_assignment(lengths), strict=True):
        node_at[int(vacant[column])] = nodes[free[row]]
    order = tuple(node_at[position] for position in range(1, len(g) + 1))
    return Layout(total_length(g, order), order)


def _checked(g: nx.Graph, fixed: Mapping[Hashable, int]) -> dict[int, Hashable]:
    """The fixed node at each position that has one."""
    if not isinstance(fixed, Mapping):
        raise TypeError(f"Expected a mapping from nodes to positions, not {type(fixed).__name__}.")
    node_at: dict[int, Hashable] = {}
    for node, given in fixed.items():
        if node not in g:
            raise ValueError(f"The fixed node {node!r} is not a node of the graph.")
        position = whole_number(given, f"The position of {node!r}", least=1)
        if position > len(g):
            raise ValueError(f"The position of {node!r} is {position}, beyond the last, {len(g)}.")
        if position in node_at:
            raise ValueError(f"Both {node_at[position]!r} and {node!r} have position {position}.")
        node_at[position] = node
    return node_at
