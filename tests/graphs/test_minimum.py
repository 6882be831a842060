import itertools
import random

import networkx as nx
import numpy as np
import pytest

from deplen import graphs
from deplen.graphs import annealing, solve, starts
from deplen.graphs.simple import simplified
from graphs import cases


def assert_solved(g, cost, methods):
    result = graphs.minimum(g)
    assert result.cost == result.lower_bound == cases.length(g, result.order) == cost
    assert result.optimal is True
    assert result.method in methods


def caterpillar_cost(tree):
    return len(tree) - 1 + sum((degree - 1) ** 2 // 4 for _, degree in tree.degree)


def bipartite_cost(m, n):
    return n * (3 * m * m + 6 * m * n - n * n + (1 if (m + n) % 2 else 4)) // 12


def test_every_graph_of_up_to_seven_nodes_against_all_orders():
    rng = random.Random(0)
    for plain in nx.graph_atlas_g():
        g = cases.disguised(plain, rng)
        result = graphs.minimum(g)
        assert result.optimal
        assert result.cost == cases.length(g, result.order) == cases.all_lengths(g).min()


def test_the_faster_oracle_agrees_with_all_orders():
    rng = random.Random(1)
    for _ in range(30):
        g = cases.random_graph(rng, 7)
        assert cases.least_length(g) == cases.all_lengths(g).min()


def test_random_graphs():
    rng = random.Random(2)
    for _ in range(60):
        g = cases.random_graph(rng, rng.randint(8, 14))
        result = graphs.minimum(g)
        assert result.optimal
        assert result.cost == cases.length(g, result.order) == cases.least_length(g)


def test_the_densest_graph_left_to_the_subsets_does_not_overflow():
    g = nx.complete_graph(22)
    g.remove_edge(3, 4)
    assert_solved(g, 21 * 22 * 23 // 6 - 21, ["subsets"])


@pytest.mark.parametrize("n", [5, 6, 11, 12, 23, 60])
@pytest.mark.parametrize(
    ("method", "build", "formula"),
    [
        ("path", nx.path_graph, lambda n: n - 1),
        ("cycle", nx.cycle_graph, lambda n: 2 * (n - 1)),
        ("star", lambda n: nx.star_graph(n - 1), lambda n: n * n // 4),
        ("wheel", nx.wheel_graph, lambda n: n * n // 4 + 2 * (n - 1)),
        ("complete", nx.complete_graph, lambda n: (n - 1) * n * (n + 1) // 6),
    ],
)
def test_named_graphs(method, build, formula, n):
    g = cases.disguised(build(n), random.Random(n))
    assert_solved(g, formula(n), [method])
    if n <= 12:
        assert formula(n) == cases.least_length(g)


def test_complete_bipartite_graphs():
    rng = random.Random(3)
    for n, m in itertools.combinations_with_replacement(range(2, 17), 2):
        g = cases.disguised(nx.complete_bipartite_graph(m, n), rng)
        assert_solved(g, bipartite_cost(m, n), ["complete bipartite" if m > 2 else "cycle"])
        if m + n <= 13:
            assert bipartite_cost(m, n) == cases.least_length(g)


def test_caterpillars():
    rng = random.Random(4)
    for n in [*range(3, 14)] * 5 + [40, 200] * 5:
        g = cases.disguised(cases.random_caterpillar(rng, n), rng)
        assert_solved(g, caterpillar_cost(g), ["path", "star", "caterpillar"])
        if n < 14:
            assert caterpillar_cost(g) == cases.least_length(g)


def test_trees():
    rng = random.Random(5)
    for _ in range(40):
        g = cases.disguised(cases.random_tree(rng, rng.randint(9, 14)), rng)
        assert_solved(g, cases.least_length(g), ["tree", "caterpillar", "path"])


def test_a_tree_whose_minimum_needs_a_crossing():
    g = nx.disjoint_union_all([nx.path_graph(5)] * 3)
    g.add_edges_from(("hub", node) for node in (2, 7, 12))
    assert_solved(g, cases.least_length(g), ["tree"])
    assert not graphs.is_one_page(g, graphs.minimum(g).order)


def test_every_halin_graph_on_a_caterpillar_of_up_to_twelve_nodes():
    rng = random.Random(6)
    inner = [sides for sides in itertools.product(range(6), repeat=2) if 1 <= sum(sides) <= 5]
    tested = 0
    for first, last in itertools.combinations_with_replacement(range(2, 9), 2):
        for count in range(4):
            for middle in itertools.product(inner, repeat=count):
                sides = [(first, 0), *middle, (last, 0)]
                if len(sides) + sum(map(sum, sides)) <= 12:
                    g = cases.disguised(cases.halin_caterpillar(sides), rng)
                    assert_solved(g, cases.least_length(g), ["Halin"])
                    tested += 1
    assert tested > 100


def test_larger_halin_graphs_on_caterpillars():
    rng = random.Random(7)
    for hubs in [*range(2, 30)] * 3:
        sides = cases.random_sides(rng, hubs, rng.choice([2, 3, 7]))
        tree = cases.caterpillar([sum(side) for side in sides])
        g = cases.disguised(cases.halin_caterpillar(sides), rng)
        assert_solved(g, caterpillar_cost(tree) + 2 * (len(g) - 1), ["Halin"])
        if len(g) <= 16:
            assert graphs.minimum(g).cost == cases.least_length(g)


def test_near_misses_are_not_taken_for_a_class():
    rng = random.Random(8)
    for _ in range(40):
        sides = cases.random_sides(rng, 3, 3)
        for g in cases.halin_caterpillar(sides), nx.complete_bipartite_graph(4, 6):
            nx.double_edge_swap(g, max_tries=10**4, seed=rng)  # Keeps all degrees.
            assert graphs.minimum(g).cost == cases.least_length(g)
    for _ in range(10):
        g = cases.random_halin(rng, 4)
        assert graphs.minimum(g).cost == cases.least_length(g)


def test_components_are_solved_apart():
    parts = [nx.wheel_graph(30), nx.cycle_graph(40), nx.empty_graph(3), nx.petersen_graph()]
    g = cases.disguised(nx.disjoint_union_all(parts), random.Random(9))
    assert_solved(g, 283 + 78 + cases.least_length(parts[-1]), ["cycle, path, subsets, wheel"])


def test_one_unproven_component_leaves_the_whole_unproven():
    result = graphs.minimum(nx.disjoint_union(cases.torus(10), nx.path_graph(5)))
    assert (result.cost, result.lower_bound, result.optimal) == (1828 + 4, 1788 + 4, False)
    assert result.method == "local search, path"


def test_no_node_and_one_node():
    assert graphs.minimum(nx.Graph()) == (0, (), 0, True, "empty")
    assert graphs.minimum(nx.Graph([("a", "a")])) == (0, ("a",), 0, True, "path")


@pytest.mark.parametrize(
    ("method", "build", "cost"),
    [
        ("path", lambda: nx.path_graph(20_000), 19_999),
        ("cycle", lambda: nx.cycle_graph(20_000), 2 * 19_999),
        ("star", lambda: nx.star_graph(99_999), 100_000**2 // 4),
        ("wheel", lambda: nx.wheel_graph(5000), 5000**2 // 4 + 2 * 4999),
        ("Halin", lambda: cases.halin_caterpillar([(1, 1)] * 2000), 3 * 5999 + 2 * 2000 - 2),
    ],
)
def test_large_members_of_the_classes(method, build, cost):
    assert_solved(cases.disguised(build(), random.Random(10)), cost, [method])


def test_a_deep_tree():
    g = nx.path_graph(20_000)
    nx.add_path(g, [10_000, "a", "b"])
    assert_solved(g, 20_003, ["tree"])


def test_the_search_and_its_bound_enclose_the_optimum():
    rng = random.Random(11)
    found = proven = 0
    for _ in range(60):
        graph = simplified(cases.tree_with_chords(rng, 13, rng.choice([1, 2, 5, 20, 60])))
        order, bound = solve._search(graph, 0)
        least = cases.least_length(graph)
        assert bound <= least <= cases.length(graph, order)
        found += cases.length(graph, order) == least
        proven += bound == least
    assert found >= 57
    assert 0 < proven < 60


def test_the_bound_is_the_best_of_all_and_proves_a_large_graph():
    rng = random.Random(12)
    for g in nx.hypercube_graph(5), nx.ladder_graph(20), cases.tree_with_chords(rng, 30, 300):
        result = graphs.minimum(cases.disguised(g, rng))
        assert result.method == "local search"
        assert result.lower_bound >= max(graphs.degree_bound(g), graphs.laplacian_bounds(g)[0])
        assert result.optimal == (result.cost == result.lower_bound)
    ladder = graphs.minimum(cases.disguised(nx.ladder_graph(20), rng))
    assert ladder.cost == ladder.lower_bound == graphs.cut_set_bound(nx.ladder_graph(20))


@pytest.mark.parametrize(("n", "best_known"), [(10, 1828), (20, 14_280)])
def test_shuffled_tori(n, best_known):
    g = cases.disguised(cases.torus(n), random.Random(n))
    result = graphs.minimum(g)
    assert result.cost == cases.length(g, result.order) <= best_known
    assert (result.lower_bound, result.optimal) == (graphs.torus_cut_set_bound(n), False)


@pytest.mark.parametrize(("n", "best_known"), [(10, 1828), (20, 14_280)])
def test_the_search_comes_near_on_tori_without_recognising_them(n, best_known, monkeypatch):
    monkeypatch.setattr(solve, "order_if_torus", lambda graph: None)
    g = cases.disguised(cases.torus(n), random.Random(n))
    result = graphs.minimum(g)
    assert result.lower_bound < result.cost == cases.length(g, result.order) <= 1.1 * best_known


def test_the_search_never_returns_worse_than_its_start():
    graph = simplified(cases.torus(6))
    start = [6 * i + j for i, j in graphs.torus_order(6).order]
    for seed in range(5):
        order = annealing.improve(graph, start, 0, np.random.default_rng(seed))
        assert cases.length(graph, order) <= cases.length(graph, start)


def test_the_seed_decides_and_the_labels_do_not():
    g = cases.tree_with_chords(random.Random(13), 40, 25)
    order = graphs.minimum(g, seed=1).order
    assert graphs.minimum(nx.relabel_nodes(g, str), seed=1).order == tuple(map(str, order))
    assert graphs.minimum(g, seed=2).order != order


def test_a_graph_too_large_for_dense_matrices():
    rows, columns = starts.MAX_DENSE_NODES // 4 + 50, 4
    g = cases.disguised(nx.grid_2d_graph(rows, columns), random.Random(14))
    row_by_row = rows * (columns - 1) + (rows - 1) * columns**2
    result = graphs.minimum(g)
    assert result.lower_bound <= result.cost == cases.length(g, result.order) <= 1.02 * row_by_row
