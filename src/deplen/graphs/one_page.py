"""Orders that fit on one page of a book, and sun graphs: Mahavir, "Embedding sun graphs"."""

from collections.abc import Hashable, Iterable, Iterator

import networkx as nx

from deplen.graphs.layout import Layout
from deplen.graphs.simple import spans, whole_number


def is_one_page(g: nx.Graph, order: Iterable[Hashable]) -> bool:
    """Whether no two edges cross when all are drawn above the nodes in `order`.

    Edges that share a node do not cross (Bernhart and Kainen 1979). O(n + m log m).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.
    order : iterable of nodes
        Each node of `g` once, from left to right.

    Returns
    -------
    bool
        True if no two edges cross.

    Raises
    ------
    ValueError
        If `order` lacks, repeats or adds a node.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import is_one_page
    >>> is_one_page(nx.cycle_graph("abcd"), "abcd"), is_one_page(nx.cycle_graph("abcd"), "acbd")
    (True, False)
    """
    open_until: list[int] = []  # The right ends of the edges overhead, the innermost last.
    for left, right in sorted(spans(g, order), key=lambda span: (span[0], -span[1])):
        while open_until and open_until[-1] <= left:
            open_until.pop()
        if open_until and open_until[-1] < right:
            return False
        open_until.append(right)
    return True


def sun_graph(k: int) -> nx.Graph:
    """The sun graph of order k >= 1, on the nodes 1 to n = 3 * 2^(k-1), in O(n).

    Order 1 is a triangle. Each further order sets a new triangle on every edge of the outer
    cycle (Mahavir, section 2).

    Parameters
    ----------
    k : int
        The order of the sun graph. At least 1.

    Returns
    -------
    networkx.Graph
        The sun graph. Its first triangle has the nodes 1, 2 and 3.

    Examples
    --------
    >>> from deplen.graphs import sun_graph
    >>> sun = sun_graph(2)
    >>> len(sun), sorted(sun[4])
    (6, [1, 2])
    """
    sun = nx.Graph()
    for cycle in _outer_cycles(k):
        nx.add_cycle(sun, cycle)
    return sun


def sun_order(k: int) -> Layout:
    """The order that puts `sun_graph(k)` on one page, with its total length, in O(n).

    It follows the outer cycle (Mahavir, Theorem 2). Other orders may be shorter.

    Parameters
    ----------
    k : int
        The order of the sun graph. At least 1.

    Returns
    -------
    Layout
        `order` has the nodes from left to right, and `cost` is its total length.

    Examples
    --------
    >>> from deplen.graphs import sun_order
    >>> sun_order(2)
    Layout(cost=18, order=(1, 4, 2, 5, 3, 6))
    """
    cycles = list(_outer_cycles(k))
    n = len(cycles[-1])
    # Each cycle has its nodes evenly spaced, and runs from the first to its last and back.
    return Layout(sum(2 * (n - n // len(cycle)) for cycle in cycles), tuple(cycles[-1]))


def _outer_cycles(k: int) -> Iterator[list[int]]:
    """The outer cycles of the suns of order 1 to k: each interlaces the last with new nodes."""
    cycle = [1, 2, 3]
    yield cycle
    for _ in range(whole_number(k, "The order of a sun graph", least=1) - 1):
        cycle = [node for new, old in enumerate(cycle, len(cycle) + 1) for node in (old, new)]
        yield cycle
