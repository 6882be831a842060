"""The values of the columns of `sentences`, against LAL's and against their definitions."""

import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import definitions
import deplen
from deplen.measures.sentences import COLUMNS
from measures import slow, test_other_tools
from measures.slow import measure_trees


def assert_equal_to_reference(rows, reference, rtol=1e-11):
    shared_columns = [c for c in reference if c in rows and c not in ("heads", "sent_id")]
    assert len(shared_columns) >= 18
    assert len(rows) == len(reference)
    for column in shared_columns:
        known = reference[column].notna()
        found, expected = rows[column][known].astype(float), reference[column][known]
        np.testing.assert_allclose(found, expected, rtol=rtol, err_msg=column)


def assert_as_defined(definition, trees, tmp_path):
    expected = pd.DataFrame(map(definition, trees))
    assert (expected.nunique() > 1).all()
    found = measure_trees(trees, tmp_path, list(expected))[expected.columns]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("kind", ["with", "without"])
def test_parallel_ud_equals_the_reference(kind, shared):
    rows = deplen.measure(shared / "ud/r2.6", columns="all", keep_punctuation=kind == "with")
    reference = pd.read_csv(shared / f"reference/pud26_{kind}_punctuation.tsv.gz", sep="\t")
    assert rows.source.str.split("/").str[-1].tolist() == reference.file.tolist()
    assert rows.sent_id.tolist() == reference.sent_id.tolist()
    assert_equal_to_reference(rows, reference)


def test_hard_trees_equal_the_reference(shared, tmp_path):
    reference = pd.read_csv(shared / "reference/hard_trees.tsv.gz", sep="\t")
    rows = measure_trees(reference.heads.str.split(), tmp_path, "all")
    assert_equal_to_reference(rows, reference)


def test_further_measures_equal_the_reference(shared, tmp_path):
    reference = pd.read_csv(shared / "reference/more_measures.tsv.gz", sep="\t")
    rows = measure_trees(reference.heads.str.split(), tmp_path)
    assert set(reference) - set(rows) == {"chunk_leaves", "chunk_segments"}
    assert rows.hubiness.isna().equals(reference.hubiness.isna())
    assert_equal_to_reference(rows, reference, rtol=1e-9)  # It has ten digits.


def test_every_column_has_a_slow_version():
    versions = (*slow.OF_ONE_ORDER, slow.over_all_orders, slow.over_same_sides)
    defined = {name for own in versions for name in own([0, 1, 2])}
    in_other_files = {"clauses", *test_other_tools.COLUMNS}
    not_of_the_tree_alone = {"sent_id", "text", "n_removed", "dl_fitted_grammar"}
    assert set(COLUMNS.by_name) - defined == not_of_the_tree_alone | in_other_files | {"heads"}


@pytest.mark.parametrize("definition", slow.OF_ONE_ORDER)
def test_small_trees_against_the_definitions(definition, tmp_path):
    rng = random.Random(1)
    trees = [
        definitions.random_heads(rng, rng.randint(2, 13), rng.choice([2, 9])) for _ in range(500)
    ]
    assert_as_defined(definition, trees, tmp_path)


def test_expectations_and_extremes_against_all_orders(tmp_path):
    rng = random.Random(2)
    trees = [definitions.random_heads(rng, n, 3) for n in [3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 7, 7]]
    assert_as_defined(slow.over_all_orders, trees, tmp_path)


def test_orders_on_the_same_sides_against_a_list_of_them(tmp_path):
    rng = random.Random(6)
    trees = [definitions.random_heads(rng, n, rng.choice([3, 9])) for n in [*range(1, 12)] * 20]
    assert_as_defined(slow.over_same_sides, trees, tmp_path)


def nearly_projective(rng, n, swaps):
    """A random tree in a projective order, but for some swaps of words that are close together."""
    tree = deplen.Tree(definitions.random_heads(rng, n, rng.choice([3, 30, None])))
    order = list(deplen.random_order(tree, "projective", seed=rng.randrange(99)).order)
    for i in rng.sample(range(n - 4), swaps):
        j = i + rng.randint(1, 4)
        order[i], order[j] = order[j], order[i]
    return list(tree.reordered(order).heads)


def test_classes_of_trees_that_are_nearly_projective(tmp_path):
    """Random orders are almost never in a class, and long sentences take another kernel."""
    rng = random.Random(3)
    trees = [nearly_projective(rng, 30, rng.randrange(4)) for _ in range(150)]
    assert_as_defined(slow.crossing_arcs, trees, tmp_path)
    trees = [nearly_projective(rng, 501, swaps) for swaps in (0, 1, 2, 100)]
    assert_as_defined(slow.crossing_arcs, trees, tmp_path)


def test_predicted_crossings_of_many_long_arcs(tmp_path):
    """Past 100 arcs, in a tree or at one word, the sum is taken by a series."""
    rng, n = random.Random(4), 108
    hub = [0, *(1 if rng.random() < 0.98 else i for i in range(1, n - 2)), n - 2, n - 1]
    trees = [definitions.random_heads(rng, n), hub]
    assert hub.count(1) > 101
    assert_as_defined(slow.prediction, trees, tmp_path)


def test_flux_where_one_arc_changes_the_pairing_of_many(tmp_path):
    rng, trees = random.Random(5), []
    for n in (20, 30, 45, 70):
        for reach in (1, 2, 3):
            tree = deplen.Tree(definitions.random_heads(rng, n, reach))
            constraint = rng.choice(["projective", "bipartite"])
            trees.append(list(tree.reordered(deplen.maximum(tree, constraint).order).heads))
    assert_as_defined(slow.flux, trees, tmp_path)


def test_all_small_free_trees(tmp_path):
    graphs = [g for n in range(2, 10) for g in nx.nonisomorphic_trees(n)]
    trees = [list(deplen.Tree.from_networkx(g, len(g) // 2).heads) for g in graphs]
    assert_as_defined(slow.free_tree, trees, tmp_path)


@pytest.mark.parametrize("constraint", definitions.OBEYS)
@pytest.mark.parametrize(("end", "optimum"), [("min", deplen.minimum), ("max", deplen.maximum)])
def test_optimal_orders_reach_the_columns(end, optimum, constraint, tmp_path):
    rng, column = random.Random(3), f"dl_{end}_{constraint}"
    trees = [definitions.random_heads(rng, n, rng.choice([2, None])) for n in range(1, 70)]
    for heads, cost in zip(trees, measure_trees(trees, tmp_path, column)[column], strict=True):
        best = optimum(deplen.Tree(heads), constraint)
        assert sorted(best.order) == list(range(1, len(heads) + 1))
        assert definitions.OBEYS[constraint](heads, best.order)
        assert best.cost == definitions.length(heads, best.order) == cost


def test_undefined_values_are_null(tmp_path):
    rows = measure_trees([[0], [0, 1], [0, 1, 2], [0, 1, 1, 1], [0, 1, 2, 3]], tmp_path)
    rows = rows.drop(columns=["language", "split", "sent_id", "text", "document", "clauses"])
    of_stars = {"crossings_z_score"}
    below_four = of_stars | {"hubiness"}
    below_three = below_four | {"omega", "omega_projective", "z_score"}
    per_arc = {"dl_mean", "ndd", "dl_longest", "adjacent", "gamma", "head_initial", "mean_depth"}
    per_gap = {name for name in rows if name.startswith("flux_")}
    nulls = [set(row.index[row]) for _, row in rows.isna().iterrows()]
    assert nulls == [below_three | per_arc | per_gap, below_three, below_four, of_stars, set()]


def test_the_longest_sentences_overflow_nothing(tmp_path):
    n = 10_000
    star, path = measure_trees([[0] + [1] * (n - 1), list(range(n))], tmp_path).itertuples()
    assert star.dl_max_unconstrained == n * (n - 1) // 2
    assert path.dl_max_unconstrained == path.dl_max_bipartite == n * n // 2 - 1
    assert (star.sum_cubed_degrees, star.hubiness, path.hubiness) == ((n - 1) ** 3 + n - 1, 1, 0)
    assert star.crossings_variance == 0
    # The variance of a path (Alemany-Puig and Ferrer-i-Cancho 2020).
    assert path.crossings_variance == pytest.approx((2 * n**3 - 5 * n**2 - 22 * n + 60) / 90)
    assert star.dl_actual == star.dl_max_planar == path.dl_max_projective == n * (n - 1) // 2
    assert star.dl_expected_planar == pytest.approx((n * n - 1) / 3)
    assert star.dl_variance == pytest.approx(
        (n + 1) / 45 * ((n - 1) ** 2 + (n / 4 - 1) * n * (n - 1))
    )
