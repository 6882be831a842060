"""The profile of an order: Carvalho, Markenzon and Mendonça, section 4."""

from collections.abc import Hashable, Iterable

import networkx as nx

from deplen.graphs.caterpillars import as_caterpillar
from deplen.graphs.layout import Layout
from deplen.graphs.simple import components, spans


def profile(g: nx.Graph, order: Iterable[Hashable]) -> int:
    """The sum over all nodes of the distance back to their leftmost neighbour, in O(n + m).

    A node with no neighbour to its left adds nothing (Carvalho, Markenzon and Mendonça).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.
    order : iterable of nodes
        Each node of `g` once, from left to right.

    Returns
    -------
    int
        The profile. It can change when the order is reversed.

    Raises
    ------
    ValueError
        If `order` lacks, repeats or adds a node.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import profile
    >>> profile(nx.star_graph(3), [0, 1, 2, 3]), profile(nx.star_graph(3), [1, 2, 3, 0])
    (6, 3)
    """
    reach: dict[int, int] = {}
    for left, right in spans(g, order):
        reach[right] = max(reach.get(right, 0), right - left)
    return sum(reach.values())


def minimum_profile(g: nx.Graph) -> Layout:
    """An order of least profile, for a graph whose components are caterpillars, in O(n).

    Each node of the spine follows its leaves. The profile is then the number of edges, which no
    order goes below (Carvalho, Markenzon and Mendonça, Theorems 4 and 5).

    Parameters
    ----------
    g : networkx.Graph
        A caterpillar, or a forest of caterpillars. Directions, weights, loops and repeated edges
        are ignored.

    Returns
    -------
    Layout
        `order` has the nodes from left to right, and `cost` is its profile.

    Raises
    ------
    ValueError
        If a component is not a caterpillar: a tree whose inner nodes form a path.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import minimum_profile
    >>> minimum_profile(nx.star_graph(3))
    Layout(cost=3, order=(1, 2, 3, 0))
    """
    order: list[Hashable] = []
    for nodes, graph in components(g):
        caterpillar = as_caterpillar(graph)
        if caterpillar is None:
            raise ValueError(
                f"The minimum profile is for caterpillars, and the component of {nodes[0]!r} is "
                "not one: it must be a tree whose inner nodes form a path."
            )
        order += [nodes[v] for hub, leaves in caterpillar.items() for v in (*leaves, hub)]
    return Layout(profile(g, order), tuple(order))
