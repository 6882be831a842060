"""The lines of pandas in docs/other-tools.md give what their names say."""

import doctest
import itertools
import random
import re
from pathlib import Path

import networkx as nx
import pytest

import definitions
from measures import slow

PAGE = (Path(__file__).parents[2] / "docs/other-tools.md").read_text(encoding="utf-8")


def by_definition(heads):
    n, arcs, tree = len(heads), definitions.arcs(heads), slow.directed(heads)
    graph = tree.to_undirected()
    k, out = (sorted(count for _, count in own) for own in (tree.degree, tree.out_degree))
    fluxes = [[(a, b) for a, b in arcs if a <= gap < b] for gap in range(1, n)]
    ratios = {
        "RL": [len({b for _, b in own}) / len({a for a, _ in own}) for own in fluxes],
        "WS": [len(nx.max_weight_matching(nx.Graph(own))) / len(own) for own in fluxes],
    }
    inner = graph.subgraph(word for word in graph if graph.degree[word] > 1)
    return {
        "second_moment_degree": sum(d**2 for d in k) / n,
        "third_moment_degree": sum(d**3 for d in k) / n,
        "sum_squared_out_degrees": sum(d**2 for d in out),
        "sum_cubed_out_degrees": sum(d**3 for d in out),
        "second_moment_degree_out": sum(d**2 for d in out) / n,
        "third_moment_degree_out": sum(d**3 for d in out) / n,
        "num_pairs_independent_edges": sum(
            len({*a, *b}) == 4 for a, b in itertools.combinations(arcs, 2)
        ),
        "sum_hierarchical_distances": sum(len(nx.ancestors(tree, word)) for word in tree),
        "flux_min_size": min(map(len, fluxes)),
        **{f"flux_min_{name}_ratio": min(own) for name, own in ratios.items()},
        **{f"flux_max_{name}_ratio": max(own) for name, own in ratios.items()},
        "linear": k[-1] <= 2,
        "star": len(inner) <= 1,
        "quasistar": k[-2:] == [2, n - 2],
        "bistar": len(inner) <= 2,
        "caterpillar": all(degree <= 2 for _, degree in inner.degree),
        "spider": k[-2] <= 2 < k[-1],
        "two-linear": n > 2 and k[-3] <= 2 < k[-2],
    }


def test_the_lines_of_pandas():
    rng = random.Random(1)
    trees = [definitions.random_heads(rng, rng.randint(2, 10)) for _ in range(100)]
    section = PAGE.partition("## Treebank features that take")[2].partition("\n## ")[0]
    names = {"trees": trees}
    for example in doctest.DocTestParser().get_examples(section):
        exec(re.sub(r"\[\[.*\]\]", "trees", example.source), names)
    lines = dict(re.findall(r"^\| (?:`tree_type`: |`)([\w-]+)`? \| `(.*)` \|$", section, re.M))
    expected = list(map(by_definition, trees))
    assert set(lines) == set(expected[0])
    for name, line in lines.items():
        assert len({own[name] for own in expected}) > 1, name
        assert list(eval(line, names)) == pytest.approx([own[name] for own in expected]), name
