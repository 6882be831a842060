"""A tree decomposition of small width, in the form of an order in which to take a graph apart.

NetworkX's heuristics take quadratic time, and cannot give up once the width is too large.
"""

import heapq
from itertools import combinations
from typing import TypeAlias

import networkx as nx

# The nodes in the order of their removal, each with the neighbours that it has by then. Removing a
# node joins its neighbours to each other. The width is the most neighbours that any node has.
Elimination: TypeAlias = dict[int, set[int]]


def eliminate(graph: nx.Graph, max_width: int) -> Elimination | None:
    """Take out a node of least degree again and again; None if that exceeds `max_width`.

    Ties go to the node that adds the fewest edges, which keeps the width at 1 for trees, 2 for
    series-parallel graphs and 3 for Halin graphs.
    """
    around = {node: set(graph[node]) for node in graph}

    def missing_edges(node: int) -> list[tuple[int, int]]:
        return [(u, v) for u, v in combinations(around[node], 2) if v not in around[u]]

    def rank(node: int) -> tuple[int, int, int]:
        return len(around[node]), len(missing_edges(node)), node

    queue = sorted(rank(node) for node in graph if len(around[node]) <= max_width)
    elimination: Elimination = {}
    while queue:
        degree, _, node = queued = heapq.heappop(queue)
        if node in elimination or degree != len(around[node]) or queued != rank(node):
            continue
        changed = set(around[node])
        for u, v in missing_edges(node):
            around[u].add(v)
            around[v].add(u)
            changed |= around[u] & around[v]
        elimination[node] = around[node]
        for other in around[node]:
            around[other].remove(node)
        for other in changed - {node}:
            if len(around[other]) <= max_width:
                heapq.heappush(queue, rank(other))
    return elimination if len(elimination) == len(graph) else None
