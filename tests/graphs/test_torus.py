import math
import random

import networkx as nx
import numpy as np
import pytest

from deplen import graphs
from deplen.graphs import cut_sets
from deplen.graphs.elimination import eliminate
from deplen.graphs.simple import simplified
from deplen.graphs.torus import order_if_torus
from graphs import cases


def test_the_closed_form_against_the_smallest_cuts():
    for n in 3, 4:
        assert graphs.torus_cut_set_bound(n) == sum(cases.smallest_cuts(cases.torus(n)))
    for n in 5, 6:
        graph = simplified(cases.torus(n))
        found = cut_sets.smallest_cuts(graph, eliminate(graph, 16))
        assert graphs.torus_cut_set_bound(n) == found.sum()


def test_the_closed_form_against_horton():
    for n in range(4, 200, 2):
        assert graphs.torus_cut_set_bound(n) == n * (10 * n * n + 9 * n - 16) // 6 - n % 4
    for n in range(3, 40):
        sizes = [min(i, n * n - i) for i in range(1, n * n)]
        cuts = [min(2 * math.ceil(2 * math.sqrt(i)), 2 * n + 2 * (i % n > 0)) for i in sizes]
        assert graphs.torus_cut_set_bound(n) == sum(cuts)
    assert graphs.torus_cut_set_bound(np.int32(2000)) == graphs.torus_cut_set_bound(2000)


def test_the_labelling_against_horton():
    def with_corners_of_three_tenths(n):
        return n * (431 * n * n + 350 * n - 900) // 250

    for n in range(10, 130, 10):
        assert graphs.torus_order(n).cost == with_corners_of_three_tenths(n)
    assert graphs.torus_order(130).cost < with_corners_of_three_tenths(130)


@pytest.mark.parametrize("n", range(3, 16))
def test_the_labelling_lies_between_the_bound_and_row_by_row(n):
    cost, order = graphs.torus_order(n)
    assert cost == cases.length(cases.torus(n), order)
    assert graphs.torus_cut_set_bound(n) <= cost <= 2 * n * (n * n - 1)
    if n <= 4:
        assert cost == cases.least_length(cases.torus(n))


def test_tori_are_recognised():
    rng = random.Random(0)
    for n in [*range(5, 12)] * 5:
        graph = simplified(cases.disguised(cases.torus(n), rng))
        assert cases.length(graph, order_if_torus(graph)) == graphs.torus_order(n).cost


def test_lookalikes_are_not_taken_for_tori():
    rng = random.Random(1)
    for _ in range(30):
        for g in (
            nx.grid_2d_graph(4, 9, periodic=True),
            nx.grid_2d_graph(5, 20, periodic=True),
            nx.circulant_graph(36, [1, 6]),
            nx.circulant_graph(25, [1, 2]),
            nx.random_regular_graph(4, 25, seed=rng),
            nx.double_edge_swap(cases.torus(7), seed=rng),
        ):
            assert order_if_torus(simplified(cases.disguised(g, rng))) is None


@pytest.mark.parametrize("function", [graphs.torus_order, graphs.torus_cut_set_bound])
@pytest.mark.parametrize("n", [2, -4, 4.0, "4"])
def test_a_wrong_side_is_refused(function, n):
    with pytest.raises(ValueError, match="whole number of at least 3"):
        function(n)
