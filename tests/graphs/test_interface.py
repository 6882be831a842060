import random
import subprocess
import sys

import networkx as nx
import pytest

from deplen import graphs
from graphs import cases

OF_A_GRAPH = [
    graphs.cut_set_bound,
    graphs.degree_bound,
    graphs.is_sigma_good,
    graphs.laplacian_bounds,
    graphs.minimum,
    graphs.minimum_profile,
    graphs.minimum_vertex_separation,
]
OF_AN_ORDER = [graphs.is_one_page, graphs.profile, graphs.total_length, graphs.vertex_separation]


def without_order(result):
    return result.cost if hasattr(result, "cost") else result


@pytest.mark.parametrize("function", OF_A_GRAPH + OF_AN_ORDER)
def test_directions_weights_loops_and_repeated_edges_are_ignored(function):
    rng = random.Random(0)
    for _ in range(10):
        g = cases.disguised(cases.random_caterpillar(rng, 10), rng)
        order = [cases.shuffled(g, rng)] if function in OF_AN_ORDER else []
        for kind in nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph:
            given = kind(cases.cluttered(g, rng))
            before = given.copy()
            assert without_order(function(given, *order)) == without_order(function(g, *order))
            assert nx.utils.graphs_equal(given, before)


@pytest.mark.parametrize("nodes", ["", "a"])
def test_graphs_without_edges(nodes):
    g, layout = nx.empty_graph(nodes), (0, tuple(nodes))
    assert graphs.cut_set_bound(g) == graphs.degree_bound(g) == 0
    assert graphs.laplacian_bounds(g) == (0, 0)
    assert graphs.is_sigma_good(g)
    assert graphs.minimum_profile(g) == graphs.minimum_vertex_separation(g) == layout
    assert graphs.complete_order(g, {}) == layout
    assert [function(g, nodes) for function in OF_AN_ORDER] == [True, 0, 0, 0]


@pytest.mark.parametrize("function", OF_A_GRAPH + OF_AN_ORDER)
def test_only_graphs_are_taken(function):
    order = [[1, 2]] if function in OF_AN_ORDER else []
    with pytest.raises(TypeError, match="Expected a NetworkX graph, not list"):
        function([(1, 2)], *order)


@pytest.mark.parametrize("function", OF_AN_ORDER)
@pytest.mark.parametrize(
    ("order", "message"),
    [("ab", "lacks the node 'c'"), ("abca", "holds 'a' twice"), ("abz", "'z', which is not")],
)
def test_a_wrong_order_is_refused(function, order, message):
    with pytest.raises(ValueError, match=message):
        function(nx.path_graph("abc"), iter(order))


@pytest.mark.parametrize("seed", [-1, None, 0.5])
def test_a_wrong_seed_is_refused_even_where_none_is_needed(seed):
    with pytest.raises(ValueError, match="The seed must be a whole number"):
        graphs.minimum(nx.path_graph(3), seed=seed)


def test_importing_deplen_loads_none_of_this():
    code = "import sys, deplen; print({'deplen.graphs', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
