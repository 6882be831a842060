"""`by` means the same in every function, whatever the column is called and whatever it holds."""

import functools
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import deplen
from deplen import analysis
from deplen.analysis.query.groups import split_keys
from treebanks import block, cli, write

# These tests are about the groups, whatever the intervals are worth.
pytestmark = pytest.mark.filterwarnings("ignore:.*too narrow:deplen.DeplenWarning")
FORMAT_1 = Path(__file__).parents[1] / "stored" / "format-1"
OF_SENTENCES = {
    "summary": analysis.summary,
    "minima_gaps": analysis.minima_gaps,
    "bootstrap": functools.partial(analysis.bootstrap, columns="omega", resamples=20),
    "growth_rates": functools.partial(analysis.growth_rates, resamples=20),
    "short_sentence_test": analysis.short_sentence_test,
}
OF_ARCS = {
    "relations": analysis.relations,
    "distances": analysis.distances,
    "fit_distances": functools.partial(analysis.fit_distances, models=["random", "two_regime"]),
}
OF_TABLES = OF_SENTENCES | OF_ARCS
LABELLED = OF_TABLES | {"shuffle_test": analysis.shuffle_test}


def table_for(name, folder):
    """What a function reads, in memory, with the columns of the sentences."""
    rows = deplen.load(folder)
    if name in OF_SENTENCES:
        return rows
    arcs = deplen.load(folder, "arcs")[["source", "sentence", "relation", "distance"]]
    return arcs.merge(rows.drop(columns="relation"))


def assert_same(found, expected):
    found, expected = (table.reset_index(drop=True) for table in (found, expected))
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-6)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("name", OF_TABLES)
def test_each_group_gets_what_it_would_get_alone(essays, name):
    """Ages sort as numbers, and the essay without one is a group too."""
    function, rows = OF_TABLES[name], table_for(name, essays)
    alone = [
        function(rows[own].assign(age=age), by="age")
        for age in (9, 10, 21, 100, float("nan"))
        for own in [rows["age"].isna() if pd.isna(age) else rows["age"] == age]
    ]
    tables = function(essays, by="age"), pd.concat(alone)
    assert_same(*(table.drop(columns="p_holm", errors="ignore") for table in tables))


@pytest.mark.parametrize("name", LABELLED)
def test_a_users_column_may_be_called_words_size_or_shape(essays, name):
    expected = LABELLED[name](essays, by="teacher")
    for by in ("words", "size", "shape", "length", "relation"):
        found = LABELLED[name](essays, by=by)
        keys, values = split_keys(found, by)
        assert found.columns.is_unique
        assert_same(values, expected.drop(columns="teacher"))
        assert keys[by].equals(expected["teacher"])


@pytest.mark.parametrize("name", OF_TABLES)
def test_a_column_of_ours_gives_way_to_a_key_of_its_name(essays, name):
    function, rows = OF_TABLES[name], table_for(name, essays)
    expected = function(rows, by="teacher").drop(columns="teacher")
    ours = [column for column in expected if column not in rows]
    keys = [*ours, "group", "unit", "value", "x", "y", "index"]
    found = function(rows.assign(**dict.fromkeys(keys, rows["teacher"])), by=keys)
    assert list(found) == keys + [column + "_" * (column in ours) for column in expected]
    assert_same(split_keys(found, keys)[1], expected)
    assert set(found[ours[0]].dropna()) == {"x", "y"}


@pytest.mark.parametrize("name", LABELLED)
def test_folder_is_the_folder_part_of_source(essays, name):
    found = LABELLED[name](essays, by="folder").drop(columns="skipped", errors="ignore")
    assert_same(found, LABELLED[name](essays, by="level").rename(columns={"level": "folder"}))


@pytest.mark.parametrize("by", ["words", "size", "folder", "is_planar", "age"])
def test_compare_takes_any_column(essays, by):
    rows = deplen.load(essays).assign(folder=lambda rows: rows["level"])
    means = rows.groupby(by, dropna=False)["dl_mean"].mean()
    found = analysis.compare(essays, by=by, resamples=20)
    assert len(found) == len(means) * (len(means) - 1) // 2
    assert found["first"][0] == means.index[0]
    assert found["difference"][: len(means) - 1].tolist() == pytest.approx(
        (means.iloc[0] - means.iloc[1:]).tolist()
    )


def test_paired_tests_take_any_column(sample):
    rows = deplen.measure(sample, prepare={"parallel": "id"})
    renamed = rows.assign(size=rows["treebank"], treebank="one")
    assert_same(analysis.paired_tests(renamed, by="size"), analysis.paired_tests(rows))


@pytest.mark.usefixtures("small_blocks")
def test_flags_and_several_keys_make_groups(essays):
    expected = deplen.load(essays).groupby(["is_planar", "level"], dropna=False).size()
    found = analysis.summary(essays, by=["is_planar", "level"])
    assert found["sentences"].tolist() == expected.tolist()


@pytest.mark.parametrize(
    "inputs",
    [
        {"inputs": ["."]},
        {"inputs": ["A2", "B1"]},
        {"inputs": ["*/*.conllu"]},
        {"treebanks": {"low": "A2", "high": "B1"}},
    ],
)
def test_folders_are_told_apart_however_they_were_named(tmp_path, monkeypatch, inputs):
    monkeypatch.chdir(tmp_path)
    for name in ("A2/ann", "A2/al", "B1/bea", "B1/bo", "B1/cy"):
        write(tmp_path / f"{name}.conllu", block([0, 1], forms=[name, "w"]) + block([2, 1]))
    table = analysis.summary(deplen.run(inputs, out="out"), by="folder")
    assert table[["folder", "sentences", "skipped"]].to_numpy().tolist() == [
        ["A2", 2, 2],
        ["B1", 3, 3],
    ]


def test_a_users_column_is_not_taken_for_a_measure_of_its_name(tmp_path):
    write(tmp_path / "a.conllu", block([2, 0, 2]))
    table = write(tmp_path / "sheet.csv", "treebank,omega,height\na,0.25,180\n")
    config = {"inputs": tmp_path / "a.conllu", "metadata": {"table": table}, "columns": "width"}
    out = deplen.run(config, out=tmp_path / "out")
    (row,) = analysis.summary(out).to_dict("records")
    assert (row["mean_omega"], row["mean_width"], row.get("mean_height")) == (1, 2, None)
    assert analysis.summary(out, columns="height")["mean_height"].tolist() == [180]


def test_documents_of_one_name_in_two_files_are_warned_of(essays):
    rows = deplen.load(essays).assign(document="1")
    with pytest.warns(deplen.DeplenWarning, match="both `source` and `document`"):
        assert len(analysis.summary(rows, by="document")) == 1
    assert len(analysis.summary(rows, by=["source", "document"])) == 9


@pytest.mark.parametrize("name", OF_TABLES)
def test_a_result_of_format_1_can_be_analysed(name):
    assert set(OF_TABLES[name](FORMAT_1, by="folder")["folder"]) == {"."}


def test_the_arcs_of_format_1_give_their_lengths():
    assert analysis.distances(FORMAT_1).to_numpy().tolist() == [["cycle", 1, 3, 1]]
    table = analysis.relations(FORMAT_1, by="n_words")
    assert table[["n_words", "relation", "mean_distance"]].to_numpy().tolist() == [
        [2, "obj", 1],
        [3, "det", -1],
        [3, "nsubj", -1],
    ]


@pytest.mark.parametrize(
    ("function", "options", "remedy"),
    [
        (analysis.summary, {"unit": "document"}, "measure again, or use `source`"),
        (analysis.summary, {"by": "genre"}, r"\[metadata\]"),
        (analysis.summary, {"by": "treebanks"}, "Did you mean 'treebank'"),
        (analysis.minima_gaps, {"by": "relation"}, "summary --relations"),
        (analysis.summary, {"by": "heads"}, "holds lists"),
        (analysis.summary, {"columns": "mdd"}, "`dl_mean`"),
        (analysis.bootstrap, {"columns": "hubiness"}, "--columns hubiness"),
        (analysis.bootstrap, {"columns": "dl_random_planar_mean"}, r'orders = \["random_planar"'),
        (analysis.compare, {"by": "source", "column": "dl_fitted_grammar"}, "baselines.grammar"),
        (analysis.relations, {"by": "head_lemma"}, r'arc_columns = \["head_lemma"\]'),
        (analysis.distances, {"by": "head_id"}, "measure again"),
        (analysis.paired_tests, {}, "prepare.parallel"),
    ],
)
def test_a_missing_column_comes_with_the_setting_that_gives_it(function, options, remedy):
    with pytest.raises(deplen.ConfigError, match=remedy):
        function(FORMAT_1, **options)


@pytest.mark.parametrize("name", OF_ARCS)
def test_the_functions_of_arcs_say_how_to_get_them(results, name):
    for given in (results, deplen.load(results)):
        with pytest.raises(deplen.ConfigError, match="arcs = true"):
            OF_ARCS[name](given)


def test_arcs_of_another_run_are_refused(essays, tmp_path):
    folder = shutil.copytree(essays, tmp_path / "mixed")
    shutil.rmtree(folder / "arcs")
    shutil.copytree(FORMAT_1 / "arcs", folder / "arcs")
    own, other = (json.loads((path / "run.json").read_bytes()) for path in (folder, FORMAT_1))
    own["tables"]["arcs"] = other["tables"]["arcs"]
    write(folder / "run.json", json.dumps(own))
    with pytest.raises(deplen.InputError, match="do not match"):
        analysis.relations(folder)


def test_the_command_groups_by_a_users_columns(essays):
    lines = cli("summary", essays, "--by", "words,age", "--unit", "student").stdout.splitlines()
    expected = analysis.summary(essays, by=["teacher", "age"], unit="student")
    first = expected.iloc[0]
    rows = [line.split() for line in lines if line.startswith("x ") and line.split()[1] == "9"]
    means, further, intervals = rows
    assert (means[2], means[-1]) == (str(first.sentences), f"{first.mean_distance_pooled:.2f}")
    assert f"{first.mean_dl_random_unconstrained_mean:.3f}" in further
    assert intervals[2:5] == ["1", means[-1], "-"]
    assert lines[len(expected)].split()[:2] == ["-", "-"]
