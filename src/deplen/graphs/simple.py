"""The user's input, checked and brought to the one form that the algorithms work on.

Inside this package, `g` is a graph as given, and `graph` is simple, undirected and has the nodes
0 to n - 1. The numbers follow the order of `g.nodes`, so no result depends on how labels hash.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any

import networkx as nx


def simplified(g: nx.Graph) -> nx.Graph:
    """The simple graph beneath `g`, whose node i is the i-th node of `g`."""
    _check_graph(g)
    return _numbered(list(g), g.edges())


def components(g: nx.Graph) -> Iterator[tuple[list[Hashable], nx.Graph]]:
    """Each connected component's nodes, and its simple graph numbered in their order."""
    whole, nodes = simplified(g), list(g)
    for component in nx.connected_components(whole):
        members = sorted(component)
        graph = whole if len(members) == len(whole) else _numbered(members, whole.edges(members))
        yield [nodes[i] for i in members], graph


def spans(g: nx.Graph, order: Iterable[Hashable]) -> set[tuple[int, int]]:
    """The left and the right position of each edge, from 0, with the nodes in `order`."""
    _check_graph(g)
    position: dict[Hashable, int] = {}
    for node in order:
        if node not in g:
            raise ValueError(f"The order holds {node!r}, which is not a node of the graph.")
        if node in position:
            raise ValueError(f"The order holds {node!r} twice.")
        position[node] = len(position)
    for node in g:
        if node not in position:
            raise ValueError(f"The order lacks the node {node!r}.")
    ends = ((position[u], position[v]) for u, v in g.edges())
    return {(i, j) if i < j else (j, i) for i, j in ends if i != j}


def whole_number(value: Any, name: str, *, least: int) -> int:
    """`value` as a Python integer, which cannot overflow."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _check_graph(g: object) -> None:
    if not isinstance(g, nx.Graph):
        raise TypeError(f"Expected a NetworkX graph, not {type(g).__name__}.")


def _numbered(nodes: Sequence[Hashable], edges: Iterable[tuple[Hashable, Hashable]]) -> nx.Graph:
    number = {node: i for i, node in enumerate(nodes)}
    ends = ((number[u], number[v]) for u, v in edges)
    graph = nx.empty_graph(len(nodes))
    graph.add_edges_from((i, j) for i, j in ends if i != j)
    return graph
