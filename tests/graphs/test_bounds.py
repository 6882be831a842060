import itertools
import math
import random

import networkx as nx
import pytest

from deplen import graphs
from deplen.graphs import cut_sets
from deplen.graphs.elimination import eliminate
from deplen.graphs.simple import simplified
from deplen.graphs.starts import spectral_order
from graphs import cases

CLASSES = {
    1: lambda rng, n: cases.random_tree(rng, n),
    2: lambda rng, n: cases.random_series_parallel(rng, n),
    3: lambda rng, n: cases.random_halin(rng, n // 4),
}


def test_bounds_hold_for_every_order():
    rng = random.Random(0)
    for _ in range(200):
        g = cases.random_graph(rng, rng.randint(1, 7))
        lengths = cases.all_lengths(g)
        lower, upper = graphs.laplacian_bounds(g)
        assert max(graphs.degree_bound(g), graphs.cut_set_bound(g), lower) <= lengths.min()
        assert lengths.max() <= upper


def test_degree_bound():
    assert graphs.degree_bound(nx.path_graph(10)) == 9
    assert graphs.degree_bound(nx.star_graph(5)) == (9 + 5) // 2
    assert graphs.degree_bound(nx.star_graph(6)) == (12 + 6) // 2
    assert graphs.degree_bound(nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)])) == 5  # 4.5, rounded up.


def test_rounding_never_carries_a_laplacian_bound_past_the_truth():
    for n in [*range(2, 80), 300]:  # Both bounds are tight for a complete graph.
        lower, upper = graphs.laplacian_bounds(nx.complete_graph(n))
        assert math.ceil(lower) == math.floor(upper) == (n - 1) * n * (n + 1) // 6
    for n in range(2, 40):
        assert graphs.laplacian_bounds(nx.disjoint_union(*[nx.wheel_graph(n)] * 2))[0] == 0


def test_cut_set_bound_is_the_sum_of_the_smallest_cuts():
    rng = random.Random(1)
    for _ in range(100):
        g = cases.random_graph(rng, rng.randint(1, 12))
        assert graphs.cut_set_bound(g) == sum(cases.smallest_cuts(g))


@pytest.mark.parametrize(
    "build", [*CLASSES.values(), lambda rng, n: cases.tree_with_chords(rng, n, rng.randint(1, 20))]
)
def test_the_decomposition_finds_every_smallest_cut(build):
    rng = random.Random(2)
    for _ in range(40):
        graph = simplified(cases.disguised(build(rng, rng.randint(8, 14)), rng))
        found = cut_sets.smallest_cuts(graph, eliminate(graph, 12))
        assert found.tolist() == cases.smallest_cuts(graph)
        assert found.sum() <= cases.least_length(graph)


@pytest.mark.parametrize("width", CLASSES)
def test_each_class_is_decomposed_at_its_treewidth(width):
    rng = random.Random(3)
    for _ in range(40):
        graph = simplified(cases.disguised(CLASSES[width](rng, rng.randint(20, 400)), rng))
        assert max(map(len, eliminate(graph, 12).values())) == width
        assert eliminate(graph, width - 1) is None


def test_cut_set_bound_of_large_sigma_good_graphs():
    rng, n = random.Random(4), 3000
    assert graphs.cut_set_bound(cases.disguised(nx.path_graph(n), rng)) == n - 1
    assert graphs.cut_set_bound(cases.disguised(nx.cycle_graph(n), rng)) == 2 * (n - 1)
    assert graphs.cut_set_bound(cases.disguised(nx.star_graph(n - 1), rng)) == n * n // 4
    assert graphs.cut_set_bound(cases.disguised(nx.wheel_graph(n), rng)) == n * n // 4 + 2 * (n - 1)


def test_cut_set_bound_of_large_trees_is_below_their_minimum():
    rng = random.Random(5)
    for _ in range(10):
        g = cases.random_tree(rng, 200)
        assert len(g) - 1 < graphs.cut_set_bound(g) <= graphs.minimum(g).cost


def test_sigma_goodness_by_its_definition():
    rng, answers = random.Random(6), []
    for _ in range(80):
        g = cases.random_graph(rng, 6)
        cut, smallest = cases.cuts(g), cases.smallest_cuts(g)
        chains = map(itertools.accumulate, itertools.permutations([1, 2, 4, 8, 16, 32]))
        answers.append(any([cut[s] for s in chain] == smallest[1:] for chain in chains))
        assert graphs.is_sigma_good(g) is answers[-1]
    assert set(answers) == {True, False}


def test_graphs_beyond_reach_are_refused():
    with pytest.raises(ValueError, match="has 30 nodes, and no decomposition"):
        graphs.cut_set_bound(nx.complete_graph(30))
    with pytest.raises(ValueError, match="at most 22 nodes, not 23"):
        graphs.is_sigma_good(nx.path_graph(23))
    with pytest.raises(ValueError, match="at most 5000 nodes, not 5001"):
        graphs.laplacian_bounds(nx.path_graph(5001))


# The Laplacian bounds as printed (the upper from Table 3.1), the cut-set bound and the minimum.
@pytest.mark.parametrize(
    ("g", "lower", "upper", "cut_set", "least"),
    [
        (nx.path_graph(10), "1.62", "64.38", 9, 9),
        (nx.path_graph(25), "1.64", "414.36", 24, 24),
        (nx.cycle_graph(10), "6.30", "66", 18, 18),
        (nx.cycle_graph(25), "6.53", "414.36", 48, 48),
        (nx.wheel_graph(10), "24.22", "165", 43, 43),
        (nx.wheel_graph(25), "111.09", "2600", 204, 204),
        (nx.complete_bipartite_graph(10, 15), "1040", "2600", 1230, 1230),
    ],
)
def test_horton_table_5_1(g, lower, upper, cut_set, least):
    g = cases.disguised(g, random.Random(7))
    for bound, printed in zip(graphs.laplacian_bounds(g), (lower, upper), strict=True):
        assert round(bound, 2) == float(printed)
    assert graphs.cut_set_bound(g) == cut_set
    assert graphs.minimum(g).cost == least


@pytest.mark.parametrize(
    ("n", "lower", "cut_set", "least"), [(10, 636.55, 1788, 1828), (20, 2610.3, 13_880, 14_280)]
)
def test_horton_table_5_1_tori(n, lower, cut_set, least):
    assert graphs.laplacian_bounds(cases.torus(n))[0] == pytest.approx(lower, abs=0.005 * (n - 9))
    assert graphs.torus_cut_set_bound(n) == cut_set
    assert graphs.torus_order(n).cost == least


@pytest.mark.parametrize(
    ("g", "cost"),
    [
        (nx.path_graph(10), 9),
        (nx.path_graph(25), 24),
        (nx.cycle_graph(10), 18),
        (nx.cycle_graph(25), 48),
    ],
)
def test_horton_table_5_1_spectral_orders(g, cost):
    """In the other rows the cost depends on which of many second eigenvectors is taken."""
    graph = simplified(cases.disguised(g, random.Random(8)))
    assert cases.length(graph, spectral_order(graph)) == cost


@pytest.mark.parametrize(("part", "least"), [(nx.complete_graph, 89), (nx.cycle_graph, 48)])
def test_the_last_rows_of_table_5_1_as_the_graphs_are_defined(part, least):
    """Horton prints a cut-set bound of 31, and orders of 252 and 97."""
    g = nx.Graph()
    for k in range(1, 7):
        g.add_edges_from(((k, u), (k, v)) for u, v in part(k).edges)
        g.add_edge("hub", (k, 0))
    assert (graphs.cut_set_bound(g), graphs.minimum(g).cost) == (30, least)
