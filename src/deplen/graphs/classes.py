"""The classes of graphs whose least total length is known: Horton (1997), chapters I and II."""

from typing import cast

import networkx as nx

from deplen.graphs.caterpillars import as_caterpillar, as_halin_caterpillar, shortest_order
from deplen.trees.orders import minimum
from deplen.trees.tree import Tree


def known_order(graph: nx.Graph) -> tuple[str, list[int]] | None:
    """The class of a connected graph and a minimum order, if it is in one of these classes.

    All but the order of a general tree takes O(n + m).
    """
    n, m = len(graph), graph.number_of_edges()
    top_degree = max(degree for _, degree in graph.degree)
    if caterpillar := as_caterpillar(graph):
        name = "path" if top_degree <= 2 else "star" if len(caterpillar) == 1 else "caterpillar"
        return name, shortest_order(caterpillar)
    if m == n - 1:
        return "tree", tree_order(graph)
    if top_degree == 2:
        return "cycle", list(nx.dfs_preorder_nodes(graph, 0))
    if 2 * m == n * (n - 1):
        return "complete", list(graph)
    if order := _complete_bipartite_order(graph):
        return "complete bipartite", order
    if caterpillar := as_halin_caterpillar(graph):
        return "wheel" if len(caterpillar) == 1 else "Halin", shortest_order(caterpillar)
    return None


def tree_order(tree: nx.Graph) -> list[int]:
    """A minimum order of a tree, by Shiloach's algorithm."""
    words = Tree.from_networkx(tree, 0)
    nodes = cast(tuple[int, ...], words.labels)
    return [nodes[word - 1] for word in minimum(words, "unconstrained").order]


def _complete_bipartite_order(graph: nx.Graph) -> list[int] | None:
    """The two sides in turn, with the larger side's surplus split between the ends."""
    near = graph[0]
    far = [node for node in graph if node not in near]
    if graph.number_of_edges() != len(near) * len(far):
        return None
    if any((u in near) == (v in near) for u, v in graph.edges):
        return None
    small, large = sorted((list(near), far), key=len)
    surplus = large[len(small) :]
    in_turn = [node for pair in zip(large, small, strict=False) for node in pair]
    return surplus[: len(surplus) // 2] + in_turn + surplus[len(surplus) // 2 :]
