"""Vertex separation: Ellis, Sudborough and Turner (1994).

The cases follow Corollary 2 of Carvalho, Markenzon and Mendonça. A node is k-critical if its
subtree and those of two of its children have separation k.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import accumulate
from typing import TypeAlias

import networkx as nx

from deplen.graphs.layout import Layout
from deplen.graphs.simple import components, spans

# A subtree's separation k and its k-critical node, if it has one. In that case the same follows
# for what is left without that node's subtree, and so on.
_Label: TypeAlias = list[tuple[int, int | None]]


def vertex_separation(g: nx.Graph, order: Iterable[Hashable]) -> int:
    """The most nodes left of any gap in `order` that have a neighbour right of it, in O(n + m).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.
    order : iterable of nodes
        Each node of `g` once, from left to right.

    Returns
    -------
    int
        The vertex separation. It can change when the order is reversed.

    Raises
    ------
    ValueError
        If `order` lacks, repeats or adds a node.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import vertex_separation
    >>> star = nx.star_graph(3)
    >>> vertex_separation(star, [0, 1, 2, 3]), vertex_separation(star, [1, 2, 3, 0])
    (1, 3)
    """
    farthest: dict[int, int] = {}
    for left, right in spans(g, order):
        farthest[left] = max(farthest.get(left, 0), right)
    change = [0] * len(g)
    for left, right in farthest.items():
        change[left] += 1
        change[right] -= 1
    return max(accumulate(change), default=0)


def minimum_vertex_separation(g: nx.Graph) -> Layout:
    """An order of least vertex separation k, for a tree or a forest, in O(k^2 n).

    k is at most log2(n) (Ellis, Sudborough and Turner 1994). A caterpillar has k = 1 and takes
    O(n): each node of the spine precedes its leaves (Carvalho, Markenzon and Mendonça, Theorem 3).

    Parameters
    ----------
    g : networkx.Graph
        A tree or a forest. Directions, weights, loops and repeated edges are ignored.

    Returns
    -------
    Layout
        `order` has the nodes from left to right, and `cost` is its vertex separation.

    Raises
    ------
    ValueError
        If `g` has a cycle.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import minimum_vertex_separation
    >>> minimum_vertex_separation(nx.star_graph(3))
    Layout(cost=1, order=(0, 1, 2, 3))
    >>> minimum_vertex_separation(nx.balanced_tree(3, 4)).cost
    4
    """
    order: list[Hashable] = []
    for nodes, graph in components(g):
        if graph.number_of_edges() >= len(graph):
            raise ValueError(
                "The minimum vertex separation is for trees and forests, and the component of "
                f"{nodes[0]!r} has a cycle."
            )
        order += [nodes[v] for v in _lay_out({v: list(graph[v]) for v in graph}, 0, set())]
    return Layout(vertex_separation(g, order), tuple(order))


def _lay_out(around: dict[int, list[int]], root: int, placed: set[int]) -> Iterator[int]:
    """Order the unplaced part that holds `root`: each node of its main path, then its branches.

    The branches have a lower separation than the part, so the recursion is at most k deep.
    """
    path = _main_path(_children(around, root, placed))
    placed.update(path)
    for node in path:
        yield node
        for branch in around[node]:
            if branch not in placed:
                yield from _lay_out(around, branch, placed)


def _children(around: dict[int, list[int]], root: int, placed: set[int]) -> dict[int, list[int]]:
    """The children of each node in the unplaced part that holds `root`, parents first."""
    children: dict[int, list[int]] = {}
    queue = [root]
    for node in queue:
        children[node] = [v for v in around[node] if v not in placed and v not in children]
        queue += children[node]
    return children


def _main_path(children: dict[int, list[int]]) -> list[int]:
    """A path whose removal leaves only parts of a lower separation than the tree's."""
    label: dict[int, _Label] = {}
    for node in reversed(children):
        label[node] = _combine(node, [label[child] for child in children[node]])
    root = next(iter(children))
    k, critical = label[root][0]

    def heavy_children(node: int) -> list[int]:
        return [child for child in children[node] if label[child][0][0] == k]

    def descent(node: int) -> list[int]:
        path = [node]
        while heavy := heavy_children(path[-1]):
            path += heavy
        return path

    if critical is None:
        return descent(root)
    left, right = heavy_children(critical)
    return [*reversed(descent(left)), critical, *descent(right)]


def _combine(node: int, child_labels: list[_Label]) -> _Label:
    """A node's label, by taking in the parts of its children's subtrees from low to high."""
    parts: defaultdict[int, list[int | None]] = defaultdict(list)
    for child_label in child_labels:
        for k, critical in child_label:
            parts[k].append(critical)
    label: _Label = [(0, None)]
    for k, criticals in sorted(parts.items()):
        if k > 0 and criticals == [None]:  # Case 6.
            label = [(k, None)]
        elif k > 0 and criticals == [None, None]:  # Case 3.
            label = [(k, node)]
        elif len(criticals) == 1 and label[0][0] < k:  # Case 5.
            label = [(k, criticals[0]), *label]
        else:  # A first edge, or three branches of separation k at one node: cases 1, 2 and 4.
            label = [(k + 1, None)]
    return label
