import itertools
import random

import networkx as nx
import pytest

from deplen import graphs
from graphs import cases


def test_the_check_against_all_pairs_of_edges():
    rng, answers = random.Random(0), set()
    for _ in range(500):
        g = cases.random_graph(rng, rng.randint(0, 8))
        order = cases.shuffled(g, rng)
        spans = [sorted(map(order.index, edge)) for edge in g.edges]
        crossing = any(a < c < b < d for (a, b), (c, d) in itertools.permutations(spans, 2))
        assert graphs.is_one_page(g, order) is not crossing
        answers.add(crossing)
    assert answers == {True, False}


@pytest.mark.parametrize("k", range(2, 8))
def test_each_sun_sets_a_triangle_on_every_outer_edge_of_the_last(k):
    last, sun = graphs.sun_graph(k - 1), graphs.sun_graph(k)
    outer = [edge for edge in last.edges if len(list(nx.common_neighbors(last, *edge))) == 1]
    assert list(sun) == list(range(1, 3 * 2 ** (k - 1) + 1))
    assert nx.utils.edges_equal(sun.subgraph(last).edges, last.edges)
    assert sorted(sorted(sun[new]) for new in sun if new not in last) == sorted(map(sorted, outer))


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5, 14])
def test_the_order_of_a_sun_fits_on_one_page(k):
    sun, (cost, order) = graphs.sun_graph(k), graphs.sun_order(k)
    assert graphs.is_one_page(sun, order)
    assert cost == cases.length(sun, order)


def test_the_order_is_the_progressive_interlace():
    assert graphs.sun_order(1).order == (1, 2, 3)
    assert graphs.sun_order(3).order == (1, 7, 4, 8, 2, 9, 5, 10, 3, 11, 6, 12)


@pytest.mark.parametrize("function", [graphs.sun_graph, graphs.sun_order])
@pytest.mark.parametrize("k", [0, 2.0, True])
def test_a_wrong_order_of_sun_is_refused(function, k):
    with pytest.raises(ValueError, match="whole number of at least 1"):
        function(k)
