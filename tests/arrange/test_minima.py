import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import definitions
from deplen import ConfigError, Tree, minimum, total_length
from deplen.arrange.lengths import four_lengths

CONSTRAINTS = ["projective", "planar", "unconstrained"]
LENGTHS = ["dl_actual", *(f"dl_min_{constraint}" for constraint in CONSTRAINTS)]
# Sums over all free trees of the planar and the unconstrained minimum, computed with LAL 24.10.
FREE_TREE_TOTALS = {
    2: (1, 1), 3: (2, 2), 4: (7, 7), 5: (15, 15), 6: (40, 40), 7: (91, 91), 8: (228, 228),
    9: (543, 543), 10: (1401, 1401), 11: (3498, 3498), 12: (9130, 9130), 13: (23789, 23789),
    14: (63229, 63229), 15: (168501, 168501), 16: (454859, 454814), 17: (1232198, 1232018),
}  # fmt: skip


def batch_lengths(trees):
    offsets = np.cumsum([0, *map(len, trees)], dtype=np.int64)
    return four_lengths(np.fromiter(itertools.chain(*trees), np.int32), offsets).T.tolist()


def checked_minimum(heads, constraint, **options):
    best = minimum(Tree(heads), constraint, **options)
    assert sorted(best.order) == list(range(1, len(heads) + 1))
    assert definitions.length(heads, best.order) == best.cost
    assert len(heads) > 120 or definitions.OBEYS[constraint](heads, best.order)
    return best.cost


def three_armed_heads(rng, n):
    """Three branches of five words or more: the only kind of tree where crossings can gain."""
    sizes = [5, 5, 5]
    for _ in range(n - 16):
        sizes[rng.randrange(3)] += 1
    heads = [0]
    for size in sizes:
        start = len(heads)
        heads += [start + head if head else 1 for head in definitions.random_heads(rng, size)]
    return heads


@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_small_trees_against_all_orders(constraint):
    rng = random.Random(1)
    for n in [1, 2, 3, 4, 5] + [6] * 12 + [7] * 4:
        heads = definitions.random_heads(rng, n, rng.choice([2, None]))
        orders = definitions.all_orders(heads, constraint)
        best = min(definitions.length(heads, order) for order in orders)
        assert checked_minimum(heads, constraint) == best
        assert batch_lengths([heads])[0][1 + CONSTRAINTS.index(constraint)] == best


def test_unconstrained_against_the_subset_solver():
    rng = random.Random(2)
    gains = 0
    for n in [16] * 20 + [17] * 12 + [18] * 6 + [19] * 3 + [20] * 2:
        heads = three_armed_heads(rng, n)
        *_, planar, unconstrained = batch_lengths([heads])[0]
        assert unconstrained == definitions.subset_minimum(heads)
        assert unconstrained == checked_minimum(heads, "unconstrained")
        gains += unconstrained < planar
    assert gains >= 5


@pytest.mark.parametrize("n", FREE_TREE_TOTALS)
def test_totals_over_all_free_trees(n):
    trees = [Tree.from_networkx(g, n // 2).heads for g in nx.nonisomorphic_trees(n)]
    assert tuple(np.sum(batch_lengths(trees), axis=0)[2:]) == FREE_TREE_TOTALS[n]


def test_hard_trees(shared):
    hard = pd.read_csv(shared / "reference/hard_trees.tsv.gz", sep="\t")
    trees = [[int(head) for head in heads.split()] for heads in hard.heads]
    assert len(trees) == 1508
    assert batch_lengths(trees) == hard[LENGTHS].to_numpy().tolist()
    for constraint in CONSTRAINTS:
        costs = [checked_minimum(heads, constraint) for heads in trees]
        assert costs == hard[f"dl_min_{constraint}"].tolist()


def test_orders_cost_what_the_batch_kernel_says():
    rng = random.Random(3)
    for _ in range(300):
        heads = definitions.random_heads(rng, rng.randint(1, 90), rng.choice([2, 4, 8, None]))
        actual, *minima = batch_lengths([heads])[0]
        assert actual == definitions.length(heads) == total_length(Tree(heads))
        assert minima == [checked_minimum(heads, constraint) for constraint in CONSTRAINTS]
        displaced = [checked_minimum(heads, c, method="displacement") for c in CONSTRAINTS[:2]]
        assert displaced == minima[:2]


@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_deep_and_wide_trees(constraint):
    n = 100_000
    assert checked_minimum(list(range(n)), constraint) == n - 1
    assert checked_minimum([0] + [1] * (n - 1), constraint) == n * n // 4


def test_a_deep_tree_that_needs_the_recurrence_all_the_way_down():
    legs = [0, 1, 2, 3, 4, 5, 1, 7, 8, 9, 10]
    heads = list(range(3000)) + [3000 + head for head in legs]
    assert checked_minimum(heads, "unconstrained") == batch_lengths([heads])[0][3]


def test_wrong_arguments_are_named():
    with pytest.raises(ConfigError, match="Did you mean 'planar'"):
        minimum(Tree([0]), "planer")
    with pytest.raises(ConfigError, match="projective and planar"):
        minimum(Tree([0]), "unconstrained", method="displacement")
    for order in ([1, 1], [1], [0, 1], [1.0, 2.0]):
        with pytest.raises(ValueError, match="each of the words"):
            total_length(Tree([0, 1]), order)
