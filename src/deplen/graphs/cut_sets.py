"""The cut-set bound and sigma-goodness: Horton (1997), section 3.2 and Algorithm 4.1."""

from typing import NamedTuple

import networkx as nx
import numpy as np

from deplen.graphs import subsets
from deplen.graphs.elimination import Elimination, eliminate
from deplen.graphs.layout import total_length
from deplen.graphs.simple import components, simplified
from deplen.native.compiled import Array, kernel

MAX_WIDTH = 12
_IMPOSSIBLE = np.iinfo(np.int32).max


class _CutTable(NamedTuple):
    """The smallest cuts of a piece of the graph that meets the rest only in its terminals."""

    terminals: list[int]  # Ascending.
    # An axis for each terminal, 1 for inside the set; then one for how many other nodes are inside.
    cuts: Array


def cut_set_bound(g: nx.Graph) -> int:
    """A lower bound on total length: the sum over i of the fewest edges that leave i nodes.

    Each component must have at most 22 nodes, or a tree decomposition of width w <= 12 that the
    least-degree rule finds, as trees, series-parallel and Halin graphs do. That takes O(2^w n^2)
    (Horton 1997, Theorem 3.1 and Algorithm 4.1).

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.

    Returns
    -------
    int
        No order of `g` has a smaller total length.

    Raises
    ------
    ValueError
        If a component is both too large and too wide.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import cut_set_bound
    >>> cut_set_bound(nx.wheel_graph(25))
    204
    """
    cuts = np.zeros((1, 1), np.int32)
    for nodes, graph in components(g):
        if len(graph) <= subsets.MAX_NODES:
            of_component = subsets.smallest_cuts(graph)
        elif elimination := eliminate(graph, MAX_WIDTH):
            of_component = smallest_cuts(graph, elimination)
        else:
            raise ValueError(
                f"The cut-set bound needs at most {subsets.MAX_NODES} nodes in a component, or a "
                f"treewidth of at most {MAX_WIDTH}. The component of {nodes[0]!r} has "
                f"{len(nodes)} nodes, and no decomposition of that width was found."
            )
        cuts = _share_out(cuts, of_component.reshape(1, -1))
    return int(cuts.sum(dtype=np.int64))


def is_sigma_good(g: nx.Graph) -> bool:
    """Whether some order begins, for every i, with i nodes that the fewest edges leave.

    That is so just when the minimum meets the cut-set bound (Horton 1997, Theorem 3.2), and then
    `minimum` gives such an order. O(2^n n), for at most 22 nodes.

    Parameters
    ----------
    g : networkx.Graph
        A graph of any NetworkX class. Directions, weights, loops and repeated edges are ignored.

    Returns
    -------
    bool
        Whether `g` is sigma-good.

    Raises
    ------
    ValueError
        If `g` has more than 22 nodes.

    Examples
    --------
    >>> import networkx as nx
    >>> from deplen.graphs import is_sigma_good
    >>> is_sigma_good(nx.cycle_graph(6)), is_sigma_good(nx.balanced_tree(2, 3))
    (True, False)
    """
    graph = simplified(g)
    if len(graph) > subsets.MAX_NODES:
        raise ValueError(
            f"Sigma-goodness is tested on at most {subsets.MAX_NODES} nodes, not {len(graph)}."
        )
    return total_length(graph, subsets.exact_order(graph)) == cut_set_bound(graph)


def smallest_cuts(graph: nx.Graph, elimination: Elimination) -> Array:
    """For each size from 0 to n, the smallest cut of a set of that size in a connected graph.

    Taking out a node joins its remaining edges and all pieces that it is a terminal of into one
    piece, whose terminals are the node's neighbours.
    """
    turn = {node: i for i, node in enumerate(elimination)}
    waiting: dict[int, list[_CutTable]] = {node: [] for node in graph}
    for node, neighbours in elimination.items():
        bag = sorted({node, *neighbours})
        cuts = _cuts_of_edges(node, [other for other in neighbours if other in graph[node]], bag)
        for piece in sorted(waiting.pop(node), key=lambda piece: piece.cuts.shape[-1]):
            cuts = _share_out(cuts, _rows_for(bag, piece))
        table = _drop_terminal(node, bag, cuts)
        if neighbours:
            waiting[min(neighbours, key=turn.__getitem__)].append(table)
    return table.cuts


def _cuts_of_edges(node: int, others: list[int], bag: list[int]) -> Array:
    """How many of the edges from `node` to `others` are cut, a row for each subset of `bag`."""
    is_inside = np.indices((2,) * len(bag), np.int8).reshape(len(bag), -1)
    is_cut = is_inside[[bag.index(other) for other in others]] != is_inside[bag.index(node)]
    return np.array(is_cut.sum(axis=0), np.int32).reshape(-1, 1)


def _rows_for(bag: list[int], piece: _CutTable) -> Array:
    """The table of a piece whose terminals are in `bag`, a row for each subset of `bag`."""
    sizes = piece.cuts.shape[-1]
    cuts = piece.cuts.reshape(*(2 if node in piece.terminals else 1 for node in bag), sizes)
    return np.broadcast_to(cuts, (*(2,) * len(bag), sizes)).copy().reshape(-1, sizes)


def _drop_terminal(node: int, bag: list[int], rows: Array) -> _CutTable:
    """Let `node` take the better side. Inside the set, it adds one to the count."""
    outside, inside = np.moveaxis(rows.reshape(*(2,) * len(bag), -1), bag.index(node), 0)
    between = np.minimum(outside[..., 1:], inside[..., :-1])
    cuts = np.concatenate((outside[..., :1], between, inside[..., -1:]), axis=-1)
    return _CutTable([other for other in bag if other != node], cuts)


@kernel
def _share_out(first: Array, second: Array) -> Array:
    """Row by row, the smallest cut for each number of nodes shared out between two pieces."""
    if first.shape[1] > second.shape[1]:
        first, second = second, first  # The inner loop is the long one.
    both = np.full((len(first), first.shape[1] + second.shape[1] - 1), _IMPOSSIBLE, np.int32)
    for row in range(len(first)):
        for i in range(first.shape[1]):
            cut, shifted = first[row, i], both[row, i:]
            for j in range(second.shape[1]):
                shifted[j] = min(shifted[j], cut + second[row, j])
    return both
