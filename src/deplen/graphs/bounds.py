"""Bounds on total length from degrees and from eigenvalues: Horton (1997), section 3.1."""

import sys

import networkx as nx
import numpy as np

from deplen.graphs.simple import simplified

MAX_LAPLACIAN_NODES = 5000  # The dense matrix takes 200 MB.


def degree_bound(g: nx.Graph) -> int:
    """A lower bound on total length: half the sum of floor((degree + 1)^2 / 4), rounded up.

    At best, a node's neighbours are at distances 1, 1, 2, 2, ... (Horton 1997, section 3.1).
    O(n + m).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.

    Returns
    -------
    int
        No order of `g` has a smaller total length.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import degree_bound
    >>> degree_bound(nx.petersen_graph())
    20
    """
    twice: int = sum((degree + 1) ** 2 // 4 for _, degree in simplified(g).degree)
    return (twice + 1) // 2


def laplacian_bounds(g: nx.Graph) -> tuple[float, float]:
    """A lower and an upper bound on the total length of every order.

    They are the second and the last eigenvalue of the Laplacian, times (n^2 - 1) / 6 (Juvan and
    Mohar 1992). Each is moved outwards by more than its rounding error, so it is safe to round
    them inwards to whole numbers. O(n^3), for at most 5,000 nodes.

    Like `cut_set_bound`, they are bounds of the whole graph. For a disconnected one, the sum over
    its components can be sharper.

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.

    Returns
    -------
    lower, upper : float
        The total length of every order of `g` lies between these.

    Raises
    ------
    ValueError
        If `g` has more than 5,000 nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import laplacian_bounds
    >>> lower, upper = laplacian_bounds(nx.wheel_graph(10))
    >>> round(lower, 2), round(upper, 2)
    (24.22, 165.0)
    """
    graph = simplified(g)
    n = len(graph)
    if n > MAX_LAPLACIAN_NODES:
        raise ValueError(
            f"The Laplacian bounds are computed for at most {MAX_LAPLACIAN_NODES} nodes, not {n}."
        )
    if graph.number_of_edges() == 0:
        return 0.0, 0.0
    # An iterative solver would be faster, but may miss an eigenvalue and so prove nothing.
    values = np.linalg.eigvalsh(nx.laplacian_matrix(graph).astype(float).toarray())
    second, last = float(values[1]), float(values[-1])
    # LAPACK's error is a slowly growing multiple of epsilon times the largest eigenvalue.
    margin = 16 * n * sys.float_info.epsilon * last
    scale = (n * n - 1) / 6
    return max(second - margin, 0.0) * scale, (last + margin) * scale
