import collections
import gzip
import itertools
import math
import random
import tomllib
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import definitions
import deplen
from deplen.arrange.sampling import ORDERS
from treebanks import block, cli, measure, random_treebank, write

HEADS = [2, 0, 4, 2, 2]


def chances(heads, kind):
    """The probability of each order, from the definition."""
    orders = definitions.all_orders(heads, kind if kind in definitions.OBEYS else "projective")
    weights = {}
    for order in orders:
        left = {w for w, h in enumerate(heads, 1) if h and order.index(w) < order.index(h)}
        if kind == "sides":
            counts = collections.Counter((h, w in left) for w, h in enumerate(heads, 1))
            weights[order] = 1 / math.prod(map(math.factorial, counts.values()))
        elif kind == "same_sides":
            weights[order] = left == {w for w, h in enumerate(heads, 1) if w < h}
        else:
            weights[order] = kind != "head_final" or len(left) == len(heads) - 1
    return {order: weight / sum(weights.values()) for order, weight in weights.items() if weight}


def in_grammar_order(heads, weights, word=None):
    word = word or heads.index(0) + 1
    family = [w for w, head in enumerate(heads, 1) if word in (w, head)]
    family.sort(key=lambda w: 0 if w == word else weights[w - 1])
    parts = ([w] if w == word else in_grammar_order(heads, weights, w) for w in family)
    return [w for part in parts for w in part]


@pytest.mark.parametrize("order", ORDERS[:-1])
def test_orders_have_the_distribution_of_their_definition(order, tmp_path):
    expected = chances(HEADS, order.removeprefix("random_"))
    rng, tree = np.random.default_rng(1), deplen.Tree(HEADS)
    seen = collections.Counter(
        deplen.random_order(tree, order, seed=rng).order for _ in range(4000)
    )
    assert set(seen) == set(expected)
    assert (
        stats.chisquare([seen[o] for o in expected], [4000 * p for p in expected.values()])[1]
        > 1e-3
    )

    # In a run, equal sentences must get independent draws, and so must successive samples.
    baselines = {"orders": [order], "samples": 2, "keep_samples": True}
    path = write(tmp_path / "x.conllu", block(HEADS) * 20_000)
    lengths = measure(path, baselines=baselines, table="samples").dl.to_numpy().reshape(-1, 2)
    by_length = collections.Counter()
    for arrangement, chance in expected.items():
        by_length[definitions.length(HEADS, arrangement)] += chance
    seen = collections.Counter(map(tuple, lengths.tolist()))
    pairs = list(itertools.product(by_length, repeat=2))
    due = [20_000 * by_length[a] * by_length[b] for a, b in pairs]
    assert len(pairs) == 1 == len(seen) or stats.chisquare([seen[p] for p in pairs], due)[1] > 1e-3


def test_means_agree_with_the_closed_forms(tmp_path):
    path = write(tmp_path / "x.conllu", random_treebank(1, 60))
    baselines = {"orders": ORDERS[:3], "samples": 3000}
    rows = measure(path, columns="all", baselines=baselines).query("n_words > 2")
    for kind in ("unconstrained", "planar", "projective"):
        error = rows[f"dl_random_{kind}_mean"] - rows[f"dl_expected_{kind}"]
        assert (error.abs() < 4.5 * rows[f"dl_random_{kind}_sd"] / math.sqrt(3000)).all()
    np.testing.assert_allclose(rows.dl_random_unconstrained_sd**2, rows.dl_variance, rtol=0.12)


def test_a_seed_fixes_the_numbers_however_the_work_is_divided(tmp_path, piece_bytes):
    content = random_treebank(2, 400, faults=0.1).encode()
    path = write(tmp_path / "x.conllu", content)
    baselines = {"orders": ORDERS, "samples": 3, "keep_samples": True}
    whole = measure(path, baselines=baselines, jobs=1)
    samples = measure(path, baselines=baselines, table="samples")
    for order, lengths in samples.groupby("order"):
        summary = lengths.groupby("sentence").dl.agg(["mean", "std"])
        np.testing.assert_allclose(
            summary, whole[[f"dl_{order}_mean", f"dl_{order}_sd"]], atol=1e-9
        )
    assert not whole.equals(measure(path, baselines=baselines, seed=1))

    piece_bytes(1500)
    for other in (path, write(tmp_path / "x.conllu.gz", gzip.compress(content))):
        cut = measure(other, baselines=baselines, jobs=3)
        pd.testing.assert_frame_equal(cut.drop(columns="source"), whole.drop(columns="source"))


@pytest.mark.parametrize("rows_at_once", [3, 10, 200])
def test_samples_that_are_drawn_again_are_the_same(rows_at_once, tmp_path, monkeypatch):
    for name, seed in (("a", 4), ("b", 5)):
        write(tmp_path / f"{name}.conllu", random_treebank(seed, 12, faults=0.2))
    settings = {
        "baselines": {"orders": ORDERS, "samples": 5, "keep_samples": True},
        "prepare": {"parallel": "position"},
        "table": "samples",
    }
    kept = measure(tmp_path, **settings)
    assert len(kept) > 300
    monkeypatch.setattr("deplen.measures.baselines._MOST_KEPT_LENGTHS", 0)
    monkeypatch.setattr("deplen.measures.samples._ROWS_AT_ONCE", rows_at_once)
    pd.testing.assert_frame_equal(measure(tmp_path, **settings), kept)


def test_memory_does_not_grow_with_the_samples(tmp_path):
    """NumPy reports its arrays to tracemalloc. The lengths alone would take 48 MB."""
    config = {"inputs": write(tmp_path / "x.heads", "2 0 2\n" * 30), "output": tmp_path / "out"}
    baselines = {"orders": ["random_unconstrained"], "keep_samples": True}
    deplen.run(config, baselines=baselines)  # Compiling takes memory too.
    tracemalloc.start()
    try:
        out = deplen.run(config, baselines=baselines | {"samples": 200_000}, jobs=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 30e6
    last = deplen.load(out, "samples", filters=[("sentence", "=", 30)])
    assert last["sample"].tolist() == list(range(1, 200_001))
    assert last.dl.mean() == deplen.load(out).dl_random_unconstrained_mean.iloc[-1]


def test_a_fit_makes_its_folder_and_is_refused_early_if_it_cannot(sample, tmp_path, monkeypatch):
    out = tmp_path / "new" / "deeper" / "g.toml"
    assert deplen.fit_grammar(sample, out=out) == tomllib.loads(out.read_text())["weights"]
    assert list(out.parent.iterdir()) == [out]

    monkeypatch.setattr("deplen.api.run_unstored", lambda *_: pytest.fail("It began to read."))
    with pytest.raises(deplen.DeplenError, match=r"Cannot write .*under\.toml"):
        deplen.fit_grammar(sample, out=out / "under.toml")


def test_a_random_grammar_is_shared_by_a_treebank(tmp_path):
    for name in ("A/a-ud-dev", "A/a-ud-test", "B/b-ud-test"):
        write(tmp_path / f"UD_{name}.conllu", block([0, 1, 1], relations="root obj obl") * 3)
    baselines = {"orders": ["random_grammar"], "samples": 2000, "keep_samples": True}
    samples = measure(tmp_path, baselines=baselines, table="samples")
    assert (samples.groupby(["treebank", "sample"]).dl.nunique() == 1).all()
    assert (samples.groupby("sample").dl.nunique() == 2).mean() == pytest.approx(0.5, abs=0.04)
    assert samples.dl.mean() == pytest.approx(2.5, abs=0.03)  # The two share a side half the time.


def test_a_fitted_grammar_is_a_local_optimum_and_applies_elsewhere(tmp_path):
    rng = random.Random(3)
    trees = [definitions.random_heads(rng, rng.randint(1, 9)) for _ in range(60)]
    labels = [[rng.choice("abcde") if head else "root" for head in heads] for heads in trees]
    path = write(tmp_path / "x.conllu", "".join(map(block, trees, [None] * 60, labels)))

    def lengths(grammar):
        weights = ([grammar.get(label, 0) for label in own] for own in labels)
        return list(map(definitions.length, trees, map(in_grammar_order, trees, weights)))

    grammar = deplen.fit_grammar(path, out=tmp_path / "grammar.toml")
    assert set(grammar) == set("abcde")
    assert all(-1 <= weight <= 1 for weight in grammar.values())
    for label, weight, step in itertools.product(grammar, [0, *grammar.values()], (-1e-3, 1e-3)):
        assert sum(lengths(grammar | {label: weight + step})) >= sum(lengths(grammar))

    fitted = measure(path, baselines={"grammar": tmp_path / "grammar.toml"}).dl_fitted_grammar
    assert fitted.tolist() == lengths(grammar)
    partial = {"a": -0.5, "b": -0.5, "c": 0.2}
    subtyped = write(tmp_path / "y.conllu", path.read_text().replace("\tc\t", "\tc:x\t"))
    assert measure(subtyped, baselines={"grammar": partial}).dl_fitted_grammar.tolist() == lengths(
        partial
    )

    cli("fit", path, "--out", tmp_path / "again.toml")
    assert (tmp_path / "again.toml").read_text() == (tmp_path / "grammar.toml").read_text()
