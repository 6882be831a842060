import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import deplen
from deplen import analysis
from treebanks import block, measure, write


def all_orders(heads):
    """The heads of the tree in each of its n! orders."""
    for order in itertools.permutations(range(1, len(heads) + 1)):
        yield list(deplen.Tree(heads).reordered(order).heads)


def assert_close_to_scipy(found, data, statistic):
    """Both intervals are Monte Carlo estimates, whose ends vary by about 1% of their width."""
    options = {"paired": True, "method": "percentile", "random_state": 1, "n_resamples": 5000}
    low, high = stats.bootstrap(data, statistic, **options).confidence_interval
    assert found == pytest.approx([low, high], abs=0.04 * (high - low))


def test_bootstrap_agrees_with_scipy(results):
    omega = deplen.load(results).query("treebank == 'A-X'")["omega"].dropna()
    found = analysis.bootstrap(results, "omega", resamples=5000).iloc[0]
    assert (found["sentences"], found["mean"]) == (len(omega), pytest.approx(omega.mean()))
    assert_close_to_scipy([found["mean_low"], found["mean_high"]], [omega], np.mean)


def test_growth_rates_agree_with_scipy(results):
    own = deplen.load(results).query("treebank == 'A-X'")
    data = [own["n_words"] ** 2, own["dl_actual"]]
    found = analysis.growth_rates(results, resamples=5000).iloc[0]
    assert found["rate"] == pytest.approx(stats.linregress(*data).slope)
    interval = [found["rate_low"], found["rate_high"]]
    assert_close_to_scipy(interval, data, lambda x, y: np.polyfit(x, y, 1)[0])


def test_an_interval_depends_on_the_seed_and_not_on_other_groups(results):
    rows = deplen.load(results)
    together = analysis.bootstrap(rows, "omega").iloc[-1].tolist()
    alone = rows.query("treebank == 'novel'")
    assert analysis.bootstrap(alone, "omega").iloc[0].tolist() == together
    assert analysis.bootstrap(alone, "omega", seed=1).iloc[0].tolist() != together


def test_groups_of_one_size_do_not_change_each_others_last_digit():
    values = np.random.default_rng(0).random(7 * 133)
    rows = pd.DataFrame({"treebank": np.repeat([*"abcdefg"], 133), "x": values})
    alone = [analysis.bootstrap(own, "x").iloc[0].tolist() for _, own in rows.groupby("treebank")]
    assert analysis.bootstrap(rows, "x").to_numpy().tolist() == alone


def test_what_is_undefined_is_null():
    rows = pd.DataFrame({"treebank": [*"aabbb", None], "n_words": 5, "x": [0, 1, 2, 3, 4, None]})
    means = analysis.bootstrap(rows, "x")
    assert means["sentences"].tolist() == [2, 3, 0]
    assert means["mean"].isna().tolist() == [False, False, True]
    assert means["mean_low"].isna().tolist() == [True, False, True]
    assert analysis.growth_rates(rows, "x").filter(like="rate").isna().all(axis=None)


@pytest.mark.parametrize("seed", range(10))
def test_holm_equals_closed_testing_with_bonferroni(seed):
    p = (np.random.default_rng(seed).random(6) ** 3).round(2)
    subsets = [list(s) for size in range(1, 7) for s in itertools.combinations(range(6), size)]
    expected = [max(min(1, len(s) * p[s].min()) for s in subsets if i in s) for i in range(6)]
    assert analysis.holm([np.nan, *p]) == pytest.approx([np.nan, *expected], nan_ok=True)


def test_paired_tests_pair_by_key_whatever_the_order_of_rows(sample):
    rows = deplen.measure(sample, columns="omega", prepare={"parallel": "id"})
    tests = analysis.paired_tests(rows.sample(frac=1, random_state=0))
    assert len(tests) == 3
    for test in tests.itertuples():
        higher, lower = (rows["omega"][rows["treebank"] == t] for t in (test.higher, test.lower))
        assert test.pairs == 20
        assert test.difference == pytest.approx(higher.mean() - lower.mean())
        assert test.p_value == pytest.approx(stats.ttest_rel(higher.array, lower.array).pvalue)
    assert tests["p_holm"].tolist() == analysis.holm(tests["p_value"]).tolist()


def test_paired_tests_refuse_rows_that_are_not_paired(results):
    with pytest.raises(deplen.ConfigError, match="parallel_key"):
        analysis.paired_tests(results)
    with pytest.raises(deplen.ConfigError, match="of its own"):
        analysis.paired_tests(deplen.load(results).assign(parallel_key="1"))


def test_the_chances_of_short_sentences_are_those_of_all_orders(tmp_path):
    trees = [[0, 1], [0, 1, 2], [0, 1, 2, 3], [0, 1, 1, 1], [0, 1, 2, 3, 4]]
    text = "".join(block(heads) for tree in trees for heads in all_orders(tree))
    tests = analysis.short_sentence_test(measure(write(tmp_path / "a.conllu", text)))
    assert tests[["n_words", "shape", "sentences"]].to_numpy().tolist() == [
        [3, "path", 6],
        [4, "path", 24],
        [4, "star", 24],
    ]
    assert tests["share"].tolist() == pytest.approx(tests["chance"].tolist())
    for test in tests.itertuples():
        expected = stats.binomtest(test.longer, test.sentences, test.chance, "greater")
        assert test.p_value == pytest.approx(expected.pvalue)


def shuffled(tmp_path, texts, samples):
    for name, text in texts.items():
        write(tmp_path / f"{name}.conllu", text)
    orders = ["random_projective", "random_unconstrained"]
    baselines = {"orders": orders, "samples": samples, "keep_samples": True}
    return deplen.run({"inputs": tmp_path, "baselines": baselines}, out=tmp_path / "out")


def test_the_shuffle_test_approaches_the_exact_p(tmp_path):
    trees = [[2, 0, 2], [2, 4, 4, 0], [0, 1, 1, 3]]
    omegas = [
        deplen.measure(write(tmp_path / ".all" / "orders", text), columns="omega")["omega"]
        for text in ("".join(map(block, all_orders(tree))) for tree in trees)
    ]
    attested = sum(own[0] for own in omegas)
    exact = np.mean([sum(draw) >= attested - 1e-9 for draw in itertools.product(*omegas)])
    texts = {"a": "".join(map(block, [[0, 1], *trees])), "too_short": block([0])}
    (test,) = analysis.shuffle_test(shuffled(tmp_path, texts, 20_000)).itertuples()
    assert (test.sentences, test.mean_omega) == (3, pytest.approx(attested / 3))
    assert test.p_value == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 20_000))


@pytest.mark.usefixtures("small_blocks")
def test_the_shuffle_test_equals_a_join_of_the_two_tables(tmp_path):
    trees = [[0], [3, 3, 0], [2, 1], [0, 1, 1, 1], [2, 0, 2], [5, 4, 1, 5, 0]]
    texts = {"a": "".join(map(block, trees * 3)), "b": "".join(map(block, trees[::-1]))}
    out, keys = shuffled(tmp_path, texts, 50), ["treebank", "n_words"]
    samples = deplen.load(out, "samples").query("order == 'random_unconstrained' and n_words > 2")
    rows = samples[["source", "sentence", "sample", "dl"]].merge(deplen.load(out))
    room = (rows["n_words"] ** 2 - 1) / 3 - rows["dl_min_unconstrained"]
    rows["gain"] = (rows["dl_actual"] - rows["dl"]) / room
    as_high = (rows.groupby([*keys, "sample"])["gain"].sum() > -1e-9).groupby(keys).sum()
    tests = analysis.shuffle_test(out, by=keys)
    assert tests.set_index(keys)["as_high"].to_dict() == as_high.to_dict()
    assert tests["p_value"].tolist() == ((as_high + 1) / 51).tolist()


def test_the_shuffle_test_says_what_it_needs(results):
    with pytest.raises(deplen.ConfigError, match="keep_samples = true"):
        analysis.shuffle_test(results)
