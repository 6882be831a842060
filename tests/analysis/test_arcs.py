"""Relations, the distribution of lengths, and its models."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import deplen
from deplen import analysis
from deplen.analysis.statistics.distance_models import probabilities
from treebanks import block, cli, write

# In the order of Petrini and Ferrer-i-Cancho's numbers.
MODELS = [
    "random", "geometric", "truncated_geometric", "two_regime", "truncated_two_regime",
    "truncated_zeta", "zeta_geometric", "truncated_zeta_geometric",
]  # fmt: skip
LANGUAGES = {
    "ara": "Arabic", "ces": "Czech", "deu": "German", "eng": "English", "fin": "Finnish",
    "fra": "French", "hin": "Hindi", "ind": "Indonesian", "isl": "Icelandic", "ita": "Italian",
    "kor": "Korean", "pol": "Polish", "por": "Portuguese", "rus": "Russian", "spa": "Spanish",
    "swe": "Swedish", "tha": "Thai", "tur": "Turkish", "zho": "Chinese",
}  # fmt: skip


def test_relations_and_distances_equal_a_join_of_the_two_tables(essays):
    arcs = deplen.load(essays, "arcs").merge(deplen.load(essays)[["source", "sentence", "level"]])
    arcs = arcs.assign(head_first=arcs["head"] < arcs["dependent"])
    for subtypes in (True, False):
        names = arcs["relation"] if subtypes else arcs["relation"].str.partition(":")[0]
        expected = arcs.groupby(["level", names.rename("relation")]).agg(
            arcs=("length", "size"),
            head_first=("head_first", "mean"),
            mean_length=("length", "mean"),
            mean_distance=("distance", "mean"),
        )
        expected["share"] = expected["arcs"] / expected.groupby("level")["arcs"].transform("sum")
        expected["sd_length"] = arcs.groupby(["level", names])["length"].std().to_numpy()
        found = analysis.relations(essays, by="level", subtypes=subtypes, unit="source").iloc[:, :8]
        pd.testing.assert_frame_equal(found, expected.reset_index(), check_dtype=False)
    lengths = arcs.groupby("level")["length"]
    expected = {"arcs": lengths.value_counts(), "share": lengths.value_counts(normalize=True)}
    expected = pd.DataFrame(expected).sort_index().reset_index()
    pd.testing.assert_frame_equal(analysis.distances(essays, by="level"), expected)


def test_arcs_may_be_grouped_by_their_own_columns(essays):
    expected = deplen.load(essays, "arcs").groupby(["head_upos", "relation"]).size()
    assert (
        analysis.relations(essays, by="head_upos", unit="source")["arcs"].tolist()
        == expected.tolist()
    )


def test_sentences_without_arcs_and_arcs_without_relations(tmp_path):
    write(tmp_path / "a.heads", "0\n0\n0\n0 1 1\n0\n0\n0\n")
    write(tmp_path / "b.conllu", block([0]) * 3)
    out = deplen.run({"inputs": tmp_path, "arcs": True}, out=tmp_path / "out")
    for subtypes in (True, False):
        (row,) = analysis.relations(out, subtypes=subtypes).itertuples()
        assert (row.treebank, row.arcs, row.mean_length) == ("a", 2, 1.5)
    out = deplen.run({"inputs": tmp_path / "b.conllu", "arcs": True}, out=tmp_path / "none")
    for function in (analysis.relations, analysis.distances, analysis.fit_distances):
        assert function(out).empty


def test_the_command_prints_relations(essays):
    row = analysis.relations(essays, by="level", unit="source").iloc[0]
    printed = cli("summary", essays, "--by", "level", "--relations").stdout.splitlines()[1]
    assert printed.split() == [
        "A2",
        "amod",
        str(row["arcs"]),
        f"{row['head_first']:.1%}",
        f"{row['mean_length']:.2f}",
        f"{row['mean_distance']:+.2f}",
    ]


def test_relations_equal_the_figures_of_uds_documentation(shared, tmp_path):
    config = {"inputs": shared / "ud/r2.6", "arcs": True, "prepare": {"remove_punctuation": False}}
    found = analysis.relations(deplen.run(config, out=tmp_path), unit="sentence")
    published = pd.read_csv(shared / "published/ud_docs_pud26_relations.csv")
    both = published.merge(found, "outer", ["treebank", "relation"], suffixes=("_ud", ""))
    assert len(both) == 779
    assert both["arcs"].tolist() == both["arcs_ud"].tolist()
    assert (both["head_first"] * both["arcs"]).tolist() == pytest.approx(both["head_first_ud"])
    assert both["mean_length"].tolist() == pytest.approx(both["mean_distance_ud"], rel=1e-12)


def test_fits_equal_those_of_petrini_and_ferrer_i_cancho(shared, tmp_path):
    config = {"inputs": shared / "ud/r2.6", "prepare": {"min_words": 3, "parallel": "position"}}
    with pytest.warns(deplen.DeplenWarning, match="Icelandic"):  # As published.
        out = deplen.run(config | {"arcs": True}, out=tmp_path)
    (path,) = shared.glob("published/soniapetrini/**/ms_results.csv")
    published = pd.read_csv(path).query("coll == 'PUD'").set_index("ISO_language")
    fits = analysis.fit_distances(out, by="language").set_index(["language", "model"])
    for code, language in LANGUAGES.items():
        theirs, ours = published.loc[code], fits.loc[language]
        assert ours.index.tolist() == MODELS
        assert ours["aic"].tolist() == pytest.approx(theirs[[*"01234567"]].tolist(), abs=0.001)
        assert ours.index[ours["best"]].tolist() == [MODELS[theirs["best"]]]
        points = ours["break_point"].dropna().tolist()
        assert points == [theirs[f"{number}.dstar"] for number in "3467"]


def slow_weights(model, d, point, x, y):
    """p(d) up to a factor, as the models are defined."""
    if "two_regime" in model:
        return (1 - x) ** (np.minimum(d, point) - 1) * (1 - y) ** np.maximum(d - point, 0)
    if "zeta_geometric" in model:
        return np.minimum(d, point) ** -x * (1 - y) ** np.maximum(d - point, 0)
    return d**-x if "zeta" in model else (1 - x) ** (d - 1)


@pytest.fixture(scope="module")
def lengths():
    rng = np.random.default_rng(0)
    return np.r_[rng.geometric(0.7, 300), rng.geometric(0.35, 100)]


@pytest.mark.parametrize(
    ("model", "parameters", "names"),
    [
        ("geometric", 1, ["q", "q"]),
        ("truncated_geometric", 2, ["q", "q"]),
        ("two_regime", 3, ["q1", "q2"]),
        ("truncated_two_regime", 4, ["q1", "q2"]),
        ("truncated_zeta", 2, ["gamma", "gamma"]),
        ("zeta_geometric", 3, ["gamma", "q"]),
        ("truncated_zeta_geometric", 4, ["gamma", "q"]),
    ],
)
def test_a_fit_is_the_maximum_that_a_general_optimiser_finds(lengths, model, parameters, names):
    d = np.arange(1.0, (lengths.max() if "truncated" in model else 500) + 1)

    def deviance(values, point):
        weights = slow_weights(model, d, point, *values)
        return -2 * np.log(weights[lengths - 1] / weights.sum()).sum()

    bounds = [(1e-9, 5 if name == "gamma" else 0.99) for name in names]
    points = np.unique(lengths)[1:-1] if parameters > 2 else [np.nan]
    least, point = min(
        (optimize.minimize(deviance, [0.5, 0.5], (p,), bounds=bounds).fun, p) for p in points
    )
    arcs = pd.DataFrame({"treebank": "A", "distance": -lengths})
    fit = analysis.fit_distances(arcs, models=model).iloc[0]
    assert fit["aic"] == pytest.approx(least + 2 * parameters, abs=1e-4)
    assert fit["bic"] == pytest.approx(least + np.log(400) * parameters, abs=1e-4)
    assert fit["break_point"] == pytest.approx(point, nan_ok=True)
    assert deviance(fit[names], point) == pytest.approx(least, abs=1e-4)
    assert -2 * np.log(probabilities(fit, lengths)).sum() == pytest.approx(least, abs=1e-4)


def test_the_zipf_alekseev_fit_is_the_maximum_too(lengths):
    d, longer, adjacent = np.arange(2.0, lengths.max() + 1), lengths[lengths > 1], lengths == 1

    def deviance(values):
        weights = d ** -(values[0] + values[1] * np.log(d))
        p = (1 - adjacent.mean()) * weights / weights.sum()
        return -2 * (np.log(p[longer - 2]).sum() + adjacent.sum() * np.log(adjacent.mean()))

    best = optimize.minimize(deviance, [1, 0])
    arcs = pd.DataFrame({"treebank": "A", "distance": lengths})
    fit = analysis.fit_distances(arcs, models="zipf_alekseev").iloc[0]
    assert fit["aic"] == pytest.approx(best.fun + 8, abs=1e-4)
    assert list(fit[["adjacent", "a", "b"]]) == pytest.approx([adjacent.mean(), *best.x], abs=1e-3)
    assert -2 * np.log(probabilities(fit, lengths)).sum() == pytest.approx(best.fun, abs=1e-4)


def test_tiny_and_odd_groups_get_a_best_model_and_nulls_for_what_cannot_be_fitted():
    rng = np.random.default_rng(0)
    groups = [[1], [1, 1], [7], [1, 2], [2, 2, 9], [1, 2, 3], [1, 2, 900], [1] * 5000 + [2, 3, 4]]
    groups += [rng.integers(1, rng.integers(2, 30), rng.integers(1, 30)) for _ in range(60)]
    arcs = pd.DataFrame({"distance": groups}).explode("distance").astype(int)
    arcs = arcs.assign(n_words=1000).reset_index(names="treebank")
    fits = analysis.fit_distances(arcs, models=[*MODELS, "zipf_alekseev"])
    assert (fits.groupby("treebank")["best"].sum() == 1).all()
    aic = fits.pivot(index="treebank", columns="model", values="aic")
    assert aic["two_regime"].notna().tolist() == [len(set(group)) > 2 for group in groups]
    assert not (aic["two_regime"] - 4 > aic["geometric"] + 1e-6).any()  # It holds the other.
    assert not (aic["truncated_geometric"] - 2 > aic["geometric"] + 1e-6).any()


def test_an_unknown_model_is_named(essays):
    with pytest.raises(deplen.ConfigError, match="Did you mean 'geometric'"):
        analysis.fit_distances(essays, models="geometrical")
