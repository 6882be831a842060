"""An order with its cost, and the total length of any order."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import networkx as nx

from deplen.graphs.simple import spans


class Layout(NamedTuple):
    """An order of a graph's nodes, and its cost in the problem that was posed."""

    cost: int
    order: tuple[Hashable, ...]  # Left to right.


def total_length(g: nx.Graph, order: Iterable[Hashable]) -> int:
    """The sum over all edges of the distance between their ends in `order`, in O(n + m).

    >>> total_length(nx.cycle_graph("abcd"), "abcd"), total_length(nx.cycle_graph("abcd"), "acbd")
    (6, 8)
    """
    return sum(right - left for left, right in spans(g, order))
