"""First orders for the local search: Horton (1997), sections 5.1 and 5.3."""

import warnings

import networkx as nx
import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import lobpcg

from deplen.graphs.bounds import degree_bound
from deplen.graphs.classes import tree_order
from deplen.graphs.layout import total_length
from deplen.native.compiled import Array

MAX_DENSE_NODES = 1000


def spectral_order(graph: nx.Graph) -> list[int]:
    """The nodes of a connected graph, sorted by the second eigenvector of its Laplacian."""
    laplacian = nx.laplacian_matrix(graph).astype(float)
    if len(graph) <= MAX_DENSE_NODES:
        _, vectors = eigh(laplacian.toarray(), subset_by_index=(1, 1))
    else:
        guess, first = _distances_from_rim(graph), np.ones((len(graph), 1))
        with warnings.catch_warnings(action="ignore"):  # A rough vector is still a fair start.
            _, vectors = lobpcg(laplacian, guess, Y=first, largest=False, tol=1e-9, maxiter=500)
    return [int(node) for node in np.argsort(vectors[:, 0], kind="stable")]


def spanning_tree_order(graph: nx.Graph, rng: np.random.Generator) -> tuple[list[int], int]:
    """A minimum order of a random spanning tree, and the lower bound that follows for the graph.

    Minima of subgraphs that share no edge add up to a bound (Horton 1997, Lemma 2.2). Edges at
    nodes of high degree cost a tree most, so they are favoured.
    """
    degree, rest = dict(graph.degree), graph.copy()
    for u, v, attributes in rest.edges(data=True):
        attributes["weight"] = (degree[u] + degree[v]) * rng.uniform(1, 2)
    tree = nx.maximum_spanning_tree(rest)
    rest.remove_edges_from(tree.edges)
    order = tree_order(tree)
    return order, total_length(tree, order) + degree_bound(rest)


def _distances_from_rim(graph: nx.Graph) -> Array:
    """A column of distances from a far node, which resembles the second eigenvector."""
    *_, rim = nx.bfs_layers(graph, 0)
    distance = nx.single_source_shortest_path_length(graph, rim[0])
    return np.array([[distance[node]] for node in graph], float)
