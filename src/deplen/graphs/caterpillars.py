"""Caterpillars, and the Halin graphs built on them: Horton (1997), chapter II.

A caterpillar is a tree whose inner nodes form a path, the spine. A Halin graph is a plane tree
without nodes of degree 2, with a cycle around its leaves.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import TypeAlias

import networkx as nx

# The nodes of the spine from one end to the other, each with its leaves.
Caterpillar: TypeAlias = dict[int, list[int]]


def as_caterpillar(graph: nx.Graph) -> Caterpillar | None:
    """The spine and leaves of a connected graph, if it is a caterpillar. O(n).

    In a graph of one or two nodes, node 0 is the spine.
    """
    if graph.number_of_edges() != len(graph) - 1:
        return None
    inner = {node for node, degree in graph.degree if degree > 1} or {0}
    along = {hub: [node for node in graph[hub] if node in inner] for hub in inner}
    if any(len(hubs) > 2 for hubs in along.values()):
        return None
    caterpillar: Caterpillar = {}
    ahead = [min(hub for hub in inner if len(along[hub]) < 2)]
    while ahead:
        hub = ahead[0]
        caterpillar[hub] = [node for node in graph[hub] if node not in inner]
        ahead = [node for node in along[hub] if node not in caterpillar]
    return caterpillar


def as_halin_caterpillar(graph: nx.Graph) -> Caterpillar | None:
    """The caterpillar inside a connected graph, if it is a Halin graph built on one. O(n).

    The leaves are listed so that both halves of the cycle run from the first to the last
    without turning back.
    """
    leaf_count = graph.number_of_edges() - len(graph) + 1
    degrees = [degree for _, degree in graph.degree]
    if min(degrees) < 3 or degrees.count(3) < leaf_count:
        return None
    # The cycle is a face with more than half of the nodes, and only a few faces are so long.
    for cycle in _faces(graph):
        if len(cycle) == len(set(cycle)) == leaf_count and all(degrees[v] == 3 for v in cycle):
            tree = graph.copy()
            tree.remove_edges_from(pairwise([*cycle, cycle[0]]))
            if nx.is_connected(tree) and (caterpillar := as_caterpillar(tree)):
                return _follow_cycle(caterpillar, cycle)
    return None


def shortest_order(caterpillar: Caterpillar) -> list[int]:
    """An order of least total length, for the caterpillar and for its Halin graph.

    A longest path runs from the first position to the last. The other leaves stand half before
    and half after their hub, in the order given.
    """
    leaves = [list(of_hub) for of_hub in caterpillar.values()]
    first, leaves[0] = leaves[0][:1], leaves[0][1:]
    last, leaves[-1] = leaves[-1][-1:], leaves[-1][:-1]
    order = first
    for hub, of_hub in zip(caterpillar, leaves, strict=True):
        order += [*of_hub[: len(of_hub) // 2], hub, *of_hub[len(of_hub) // 2 :]]
    return order + last


def _faces(graph: nx.Graph) -> Iterator[list[int]]:
    """The faces of a drawing in the plane; none if there is no such drawing."""
    is_planar, embedding = nx.check_planarity(graph)
    walked: set[tuple[int, int]] = set()
    for edge in embedding.edges if is_planar else ():
        if edge not in walked:
            yield embedding.traverse_face(*edge, mark_half_edges=walked)


def _follow_cycle(caterpillar: Caterpillar, cycle: list[int]) -> Caterpillar:
    spine = list(caterpillar)
    start = cycle.index(caterpillar[spine[0]][0])
    cycle = cycle[start:] + cycle[:start]
    end = cycle.index(caterpillar[spine[-1]][-1])
    hub_of = {leaf: hub for hub, leaves in caterpillar.items() for leaf in leaves}
    followed: Caterpillar = {hub: [] for hub in spine}
    for leaf in [*cycle[:end], *reversed(cycle[end:])]:
        followed[hub_of[leaf]].append(leaf)
    return followed
