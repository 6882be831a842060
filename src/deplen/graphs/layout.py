"""An order with its cost, and the total length of any order."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import networkx as nx

from deplen.graphs.simple import spans


class Layout(NamedTuple):
    """An order of a graph's nodes, and its cost in the problem that was posed.

    Attributes
    ----------
    cost : int
        The order's total length, profile or vertex separation, as the function that gave it says.
    order : tuple of nodes
        The nodes from left to right.

    Examples
    --------
    >>> from deplen.graphs import sun_order
    >>> cost, order = sun_order(1)
    >>> cost, order
    (4, (1, 2, 3))
    """

    cost: int
    order: tuple[Hashable, ...]


def total_length(g: nx.Graph, order: Iterable[Hashable]) -> int:
    """The sum over all edges of the distance between their ends in `order`, in O(n + m).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.
    order : iterable of nodes
        Each node of `g` once, from left to right.

    Returns
    -------
    int
        The total length. An edge between neighbours in the order has length 1.

    Raises
    ------
    ValueError
        If `order` lacks, repeats or adds a node.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import total_length
    >>> total_length(nx.cycle_graph("abcd"), "abcd"), total_length(nx.cycle_graph("abcd"), "acbd")
    (6, 8)
    """
    return sum(right - left for left, right in spans(g, order))
