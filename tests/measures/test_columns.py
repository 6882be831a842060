import itertools
import random
import statistics

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import definitions
import deplen
from treebanks import block, measure, write


def measure_trees(trees, tmp_path, **options):
    content = "".join(" ".join(map(str, heads)) + "\n" for heads in trees)
    return measure(write(tmp_path / "trees.heads", content), columns="all", **options)


def assert_equal_to_reference(rows, reference):
    shared_columns = [c for c in reference if c in rows and c not in ("heads", "sent_id")]
    assert len(shared_columns) >= 19
    assert len(rows) == len(reference)
    for column in shared_columns:
        known = reference[column].notna()
        found, expected = rows[column][known].astype(float), reference[column][known]
        np.testing.assert_allclose(found, expected, rtol=1e-11, err_msg=column)


@pytest.mark.parametrize("kind", ["with", "without"])
def test_parallel_ud_equals_the_reference(kind, shared):
    rows = deplen.measure(shared / "ud/r2.6", columns="all", keep_punctuation=kind == "with")
    reference = pd.read_csv(shared / f"reference/pud26_{kind}_punctuation.tsv.gz", sep="\t")
    assert rows.source.str.split("/").str[-1].tolist() == reference.file.tolist()
    assert rows.sent_id.tolist() == reference.sent_id.tolist()
    assert_equal_to_reference(rows, reference)


def test_hard_trees_equal_the_reference(shared, tmp_path):
    reference = pd.read_csv(shared / "reference/hard_trees.tsv.gz", sep="\t")
    assert_equal_to_reference(measure_trees(reference.heads.str.split(), tmp_path), reference)


def crosses(one, other):
    (a, b), (c, d) = sorted([one, other])
    return a < c < b < d


def by_definition(heads):
    n, arcs = len(heads), definitions.arcs(heads)
    tree = nx.DiGraph([(head, word) for word, head in enumerate(heads, 1) if head])
    graph = tree.to_undirected()
    yields = [nx.descendants(tree, word) | {word} for word in tree]
    fluxes = [[(a, b) for a, b in arcs if a <= gap < b] for gap in range(1, n)]
    crossing = [[set(other) for other in arcs if crosses(arc, other)] for arc in arcs]

    def interleave(one, other):
        sides = [word in one for word in sorted(one | other)]
        return one.isdisjoint(other) and len(list(itertools.groupby(sides))) >= 4

    return {
        "dl_mean": definitions.length(heads) / (n - 1),
        "crossings": sum(map(len, crossing)) // 2,
        "is_projective": definitions.is_projective(heads),
        "is_planar": definitions.is_planar(heads),
        "is_well_nested": not any(interleave(*two) for two in itertools.combinations(yields, 2)),
        "is_one_endpoint_crossing": all(set.intersection(*others) for others in crossing if others),
        "gap_degree": max(sum(word + 1 not in words for word in words) - 1 for words in yields),
        "head_initial": sum(head < word for head, word in tree.edges) / (n - 1),
        "mean_depth": sum(len(nx.ancestors(tree, word)) for word in tree) / (n - 1),
        "diameter": nx.diameter(graph),
        "flux_max_size": max(map(len, fluxes)),
        "flux_max_weight": max(len(nx.max_weight_matching(nx.Graph(flux))) for flux in fluxes),
        "vertex_separation": max(len({a for a, _ in flux}) for flux in fluxes),
        "profile": sum(word - min(word, *graph[word]) for word in graph),
    }


def test_structure_against_the_definitions(tmp_path):
    rng = random.Random(1)
    trees = [
        definitions.random_heads(rng, rng.randint(2, 13), rng.choice([2, 9])) for _ in range(500)
    ]
    expected = pd.DataFrame(map(by_definition, trees))
    assert (expected.nunique() > 1).all()
    pd.testing.assert_frame_equal(measure_trees(trees, tmp_path)[expected.columns], expected)


def test_expectations_and_maxima_against_all_orders(tmp_path):
    rng = random.Random(2)
    trees = [definitions.random_heads(rng, n, 3) for n in [3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 7, 7]]
    for heads, row in zip(trees, measure_trees(trees, tmp_path).itertuples(), strict=True):
        orders = {name: definitions.all_orders(heads, name) for name in definitions.OBEYS}
        every, planar, projective = (
            [definitions.length(heads, order) for order in orders[name]]
            for name in ("unconstrained", "planar", "projective")
        )
        actual, mean = definitions.length(heads), statistics.mean
        pairs = (
            itertools.combinations(definitions.arcs(heads, o), 2) for o in orders["unconstrained"]
        )
        expected = {
            "dl_expected_unconstrained": mean(every),
            "dl_expected_planar": mean(planar),
            "dl_expected_projective": mean(projective),
            "dl_variance": statistics.pvariance(every),
            "dl_max_planar": max(planar),
            "dl_max_projective": max(projective),
            "omega": (mean(every) - actual) / (mean(every) - min(every)),
            "omega_projective": (mean(projective) - actual) / (mean(projective) - min(projective)),
            "gamma": actual / min(every),
            "delta": actual - min(every),
            "z_score": (actual - mean(every)) / statistics.pstdev(every),
            "crossings_expected": mean(sum(crosses(*pair) for pair in own) for own in pairs),
        }
        assert {name: getattr(row, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("constraint", ["projective", "planar"])
def test_maximum_orders_reach_the_columns(constraint, tmp_path):
    rng = random.Random(3)
    trees = [definitions.random_heads(rng, n, rng.choice([2, None])) for n in range(1, 70)]
    for heads, cost in zip(
        trees, measure_trees(trees, tmp_path)[f"dl_max_{constraint}"], strict=True
    ):
        worst = deplen.maximum(deplen.Tree(heads), constraint)
        assert sorted(worst.order) == list(range(1, len(heads) + 1))
        assert definitions.OBEYS[constraint](heads, worst.order)
        assert worst.cost == definitions.length(heads, worst.order) == cost


def test_undefined_values_are_null(tmp_path):
    rows = measure_trees([[0], [0, 1], [0, 1, 2]], tmp_path)
    rows = rows.drop(columns=["language", "split", "sent_id", "text"])
    below_three = {"omega", "omega_projective", "z_score"}
    per_arc = {"dl_mean", "gamma", "head_initial", "mean_depth", "flux_max_size", "flux_max_weight"}
    nulls = [set(row.index[row]) for _, row in rows.isna().iterrows()]
    assert nulls == [below_three | per_arc, below_three, set()]


def test_the_longest_sentences_overflow_nothing(tmp_path):
    n = 10_000
    star, path = measure_trees([[0] + [1] * (n - 1), list(range(n))], tmp_path).itertuples()
    assert star.dl_actual == star.dl_max_planar == path.dl_max_projective == n * (n - 1) // 2
    assert star.dl_expected_planar == pytest.approx((n * n - 1) / 3)
    assert star.dl_variance == pytest.approx(
        (n + 1) / 45 * ((n - 1) ** 2 + (n / 4 - 1) * n * (n - 1))
    )


def test_arcs(tmp_path):
    content = block([0]) + block([4, 1, 5, 0, 4], "A PUNCT _ D E", "a punct c:x root e")
    arcs = measure(write(tmp_path / "x.conllu", content), arcs=True, table="arcs")
    assert arcs.fillna("").values.tolist() == [
        ["x", "x.conllu", 2, 1, 3, "A", "D", "a", -2, 1],
        ["x", "x.conllu", 2, 2, 4, "", "E", "c:x", -2, 1],
        ["x", "x.conllu", 2, 4, 3, "E", "D", "e", 1, 0],
    ]
