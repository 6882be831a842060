import itertools
import random

import networkx as nx
import pytest

from deplen import graphs
from graphs import cases


def test_against_all_completions():
    rng = random.Random(0)
    for _ in range(100):
        g = cases.disguised(nx.gnp_random_graph(rng.randint(1, 9), 0.35, seed=rng), rng)
        free = []
        for node in list(g)[: rng.randint(0, 7)]:
            if not any(other in g[node] for other in free):
                free.append(node)
        start = cases.shuffled(g, rng)
        fixed = {node: i for i, node in enumerate(start, 1) if node not in free}
        completions = (
            [node if node in fixed else next(filling) for node in start]
            for filling in map(iter, itertools.permutations(free))
        )
        cost, order = graphs.complete_order(cases.cluttered(g, rng), fixed)
        assert cost == cases.length(g, order) == min(cases.length(g, o) for o in completions)
        assert all(order[place - 1] == node for node, place in fixed.items())


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"a": 1}, "free nodes 'b' and 'c' are adjacent"),
        ({"z": 1}, "'z' is not a node"),
        ({"b": 0}, "position of 'b' must be a whole number of at least 1"),
        ({"b": 1.5}, "position of 'b' must be a whole number"),
        ({"b": 4}, "beyond the last, 3"),
        ({"a": 2, "b": 2}, "Both 'a' and 'b' have position 2"),
    ],
)
def test_a_wrong_partial_arrangement_is_refused(fixed, message):
    with pytest.raises(ValueError, match=message):
        graphs.complete_order(nx.path_graph("abc"), fixed)


def test_a_list_is_not_a_partial_arrangement():
    with pytest.raises(TypeError, match="mapping from nodes to positions"):
        graphs.complete_order(nx.path_graph("abc"), ["b"])
