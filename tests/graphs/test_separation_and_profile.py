import functools
import itertools
import random

import networkx as nx
import numpy as np
import pytest

from deplen import graphs
from graphs import cases


def separation(g, order):
    at = cases.positions(g, order)
    return max(sum(any(at[u] <= i < at[v] for v in g[u]) for u in g) for i in range(len(g)))


def profile(g, order):
    at = cases.positions(g, order)
    return sum(at[u] - min(at[v] for v in [u, *g[u]]) for u in g)


def least_separation(g):
    holds = cases.membership(g)
    boundary = sum(holds[u] & np.any([1 - holds[v] for v in [u, *g[u]]], axis=0) for u in g)
    return cases.best_chain(g, boundary, np.maximum)


def separation_by_branches(tree):
    """Theorem 1: it exceeds k >= 1 just when some node has three branches that reach k."""

    @functools.cache
    def reaches(nodes, k):
        if k == 1 or len(nodes) < 3 * 2 ** (k - 1):
            return k == 1 and len(nodes) > 1
        part = nx.Graph(tree.subgraph(nodes))
        for hub in (node for node, degree in part.degree if degree >= 3):
            branches = nx.connected_components(nx.restricted_view(part, [hub], []))
            large = [branch for branch in branches if len(branch) >= 2 ** (k - 1)]
            if len(large) >= 3 and sum(reaches(frozenset(b), k - 1) for b in large) >= 3:
                return True
        return False

    return next(k for k in itertools.count() if not reaches(frozenset(tree), k + 1))


def critical_tree(rng, k):
    """A smallest tree of separation k: three of separation k - 1, each hung from a new node."""
    if k == 1:
        return nx.path_graph(2)
    tree = nx.disjoint_union_all(critical_tree(rng, k - 1) for _ in range(3))
    size = len(tree) // 3
    tree.add_edges_from((3 * size, i * size + rng.randrange(size)) for i in range(3))
    return tree


def test_both_measures_by_their_definitions():
    rng = random.Random(0)
    for _ in range(200):
        g = cases.random_graph(rng, rng.randint(1, 12))
        order = cases.shuffled(g, rng)
        assert graphs.vertex_separation(g, order) == separation(g, order)
        assert graphs.profile(g, order) == profile(g, order)


def test_the_separation_of_every_tree_of_up_to_eleven_nodes():
    rng = random.Random(1)
    for n in range(2, 12):
        for tree in nx.nonisomorphic_trees(n):
            g = cases.disguised(tree, rng)
            cost, order = graphs.minimum_vertex_separation(g)
            assert cost == separation(g, order) == least_separation(g)


def test_the_separation_of_larger_trees():
    rng, costs = random.Random(2), set()
    for _ in range(80):
        g = cases.disguised(cases.random_tree(rng, rng.randint(20, 70)), rng)
        cost, order = graphs.minimum_vertex_separation(g)
        assert cost == separation(g, order) == separation_by_branches(g)
        costs.add(cost)
    assert costs >= {2, 3}


@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_trees_on_the_edge_between_two_separations(k):
    rng = random.Random(k)
    for _ in range(60):
        g = cases.disguised(critical_tree(rng, k), rng)
        assert graphs.minimum_vertex_separation(g).cost == k
        g.remove_node(rng.choice([node for node, degree in g.degree if degree == 1]))
        assert graphs.minimum_vertex_separation(g).cost == k - 1


def test_caterpillars_against_all_orders():
    rng = random.Random(3)
    for n in [2, 3, 4, 5, 6, 7] * 4:
        g = cases.disguised(cases.random_caterpillar(rng, n), rng)
        cost, order = graphs.minimum_profile(g)
        assert cost == profile(g, order) == min(profile(g, o) for o in itertools.permutations(g))


def test_a_forest_of_large_caterpillars():
    rng = random.Random(4)
    parts = [cases.caterpillar([1, 0, 2] * 3000), nx.star_graph(5000), nx.empty_graph(100)]
    g = cases.disguised(nx.disjoint_union_all(parts), rng)
    assert graphs.minimum_profile(g).cost == g.number_of_edges()
    assert graphs.minimum_vertex_separation(g).cost == 1


def test_graphs_outside_the_class_are_refused():
    with pytest.raises(ValueError, match="component of 'a' has a cycle"):
        graphs.minimum_vertex_separation(nx.cycle_graph("abc"))
    for g in nx.cycle_graph(5), nx.balanced_tree(2, 3):
        with pytest.raises(ValueError, match="is for caterpillars"):
            graphs.minimum_profile(g)
