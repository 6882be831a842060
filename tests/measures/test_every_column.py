"""What must hold for any column or table. A further declaration is tested without an edit here."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import deplen
from deplen import ConfigError
from deplen.batch import Wanted
from deplen.config import resolve
from deplen.measures import tables
from deplen.measures.arcs import ARC_COLUMNS
from deplen.measures.declarations import INTEGER, ColumnRegistry
from deplen.measures.sentences import COLUMNS
from deplen.measures.words import WORD_COLUMNS
from measures import test_other_tools
from treebanks import block, measure, random_treebank, write

GRAMMAR = {"baselines": {"grammar": {"nsubj": -1, "obj": 1}}}
# For each table whose columns can be chosen: the setting that does so, and the choice.
CHOICES = {
    "sentences": ("columns", COLUMNS),
    "arcs": ("arc_columns", ARC_COLUMNS),
    "words": ("word_columns", WORD_COLUMNS),
}
EVERYTHING = {setting: list(columns.by_name) for setting, columns in CHOICES.values()} | {
    "baselines": GRAMMAR["baselines"] | {"orders": ["random_grammar"], "keep_samples": True}
}
CONTENT = random_treebank(1, 60, faults=0.1).replace("# sent_id", "# text = Words\n# sent_id")


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    return write(tmp_path_factory.mktemp("columns") / "x.conllu", CONTENT)


@pytest.fixture(scope="module")
def together(treebank):
    return {table: measure(treebank, table=table, **EVERYTHING) for table in tables.TABLES}


@pytest.mark.parametrize(
    ("table", "name"),
    [(table, name) for table, (_, own) in CHOICES.items() for name in own.by_name],
)
def test_a_column_needs_only_what_it_declares(table, name, treebank, together):
    """It gives the same alone, when no other column has a field read or a kernel run."""
    settings = {CHOICES[table][0]: name} | (GRAMMAR if name == "dl_fitted_grammar" else {})
    alone = measure(treebank, table=table, **settings)
    pd.testing.assert_frame_equal(alone, together[table][alone.columns])
    assert alone[name].notna().any() or name.endswith(("lemma", "xpos", "feats", "misc"))


@pytest.mark.parametrize("table", CHOICES)
def test_a_row_depends_on_its_own_sentence_only(table, together, tmp_path, piece_bytes):
    piece_bytes(700)
    backwards = "\n\n".join(reversed(CONTENT.split("\n\n")[:-1])) + "\n\n"
    rows = measure(write(tmp_path / "x.conllu", backwards), table=table, **EVERYTHING)
    rows = rows.assign(sentence=61 - rows.sentence).sort_values("sentence", kind="stable")
    declared = ["sentence", *CHOICES[table][1].by_name]
    pd.testing.assert_frame_equal(rows[declared].reset_index(drop=True), together[table][declared])


@pytest.mark.parametrize("table", tables.TABLES)
def test_no_number_is_infinite(table, together):
    assert len(together[table])
    assert not np.isinf(together[table].select_dtypes("number")).any(axis=None)


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("usual.conllu", CONTENT),
        ("one_word.conllu", block([0]) + block([1])),
        ("nothing_left.conllu", block([0], "PUNCT")),
        ("bare.heads", "2 0 2\n1 1\n"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
@pytest.mark.filterwarnings("ignore:nothing_left.conllu. Most of it was skipped")
def test_stored_tables_have_the_declared_columns_whatever_the_input(file, content, tmp_path):
    settings = EVERYTHING | {"inputs": [write(tmp_path / file, content)]}
    out = deplen.run(settings, out=tmp_path / "out")
    for name, table in tables.TABLES.items():
        stored = pq.read_table(out / name)
        assert tuple(stored.column_names[: len(table.keys)]) == table.keys
        declared = table.expansion.fields if table.expansion else table.columns(resolve(settings))
        for column, kind, *_ in declared:
            assert stored[column].type == kind, column
            assert not any(value != value for value in stored[column].to_pylist())


def test_names_are_plain_and_meanings_fit_a_row_of_the_manual():
    for table in tables.TABLES.values():
        for column in () if table.expansion else table.columns(resolve(EVERYTHING)):
            assert re.fullmatch(r"[a-z]+(_[a-z]+)*", column.name)
            assert re.fullmatch(r"[^|\n]{5,80}", column.meaning)


def test_all_is_every_column_but_a_few(treebank):
    left_out = set(COLUMNS.by_name) - set(measure(treebank, columns="all"))
    assert left_out == {"dl_max_unconstrained", "dl_fitted_grammar", *test_other_tools.COLUMNS}
    assert set(WORD_COLUMNS.by_name) < set(measure(treebank, table="words", word_columns="all"))
    assert set(ARC_COLUMNS.by_name) < set(measure(treebank, table="arcs", arc_columns="all"))


@pytest.mark.parametrize("name", ["height", "dl_actual", "treebank", "document", "all"])
def test_a_name_cannot_be_declared_twice(name):
    with pytest.raises(ValueError, match=f"'{name}' is declared twice"):
        COLUMNS.topic("Another")(name, INTEGER, "Again", lambda v: v.n)
    assert "Another" not in COLUMNS.topics


def test_a_table_cannot_be_declared_twice():
    with pytest.raises(ValueError, match="'arcs' is declared twice"):
        tables._declare(tables.SENTENCES._replace(name="arcs"))
    assert tables.TABLES["arcs"] is tables.ARCS


def test_one_declaration_adds_a_column_and_must_name_its_fields(treebank, monkeypatch):
    def nouns(v):
        return v.batch.sum_per_tree(v.batch.tags("UPOS").where("NOUN".__eq__))

    column = ColumnRegistry("column").topic("Tags")
    for own in (
        column("nouns", INTEGER, "Nouns", nouns, Wanted(fields=("UPOS",))),
        column("careless", INTEGER, "Nouns", nouns),
    ):
        monkeypatch.setitem(COLUMNS.by_name, own.name, own)
    rows = measure(treebank, columns="nouns")
    blocks = CONTENT.split("\n\n")
    assert rows.nouns.tolist() == [blocks[i - 1].count("\tNOUN\t") for i in rows.sentence]
    with pytest.raises(LookupError, match="UPOS was not read"):
        measure(treebank, columns="careless")


def test_a_column_that_is_asked_for_twice_comes_once(treebank):
    rows = measure(treebank, columns=["omega", "n_words", "treebank", "omega", "all"])
    assert rows.columns.is_unique


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"columns": "mdd"}, "is the column dl_mean"),
        ({"columns": "MDD"}, "is the column dl_mean"),
        ({"columns": "mhd"}, "is the column mean_depth"),
        ({"columns": "hieght"}, "Did you mean 'height'"),
        ({"columns": "head_lemma"}, "--arc-columns"),
        ({"columns": "dl_random_planar_mean"}, "baselines.orders"),
        ({"columns": "dl_fitted_grammar"}, "baselines.grammar"),
        ({"arc_columns": "omega"}, "--columns"),
        ({"columns": "storage_cost"}, "--word-columns"),
        ({"word_columns": "rank"}, "--arc-columns"),
        ({"word_columns": "lema"}, "Did you mean 'lemma'"),
        ({"arc_columns": "head_lema"}, "Did you mean 'head_lemma'"),
    ],
)
def test_a_wrong_name_leads_to_the_right_one(settings, advice, treebank):
    with pytest.raises(ConfigError, match=advice):
        measure(treebank, **settings)


def test_only_the_kernels_of_the_chosen_columns_are_compiled(treebank):
    script = f"""
import gc, numba, deplen
deplen.measure({str(treebank)!r}, columns="height,hubiness")
kernels = [k for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher]
print(*(k.py_func.__module__ + ":" + k.__name__ for k in kernels if k.signatures))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    compiled = done.stdout.split()
    loops = {name.partition(":")[2] for name in compiled if name.endswith("_of_each_tree")}
    assert loops == {"outline_of_each_tree", "degrees_of_each_tree"}
    assert not [name for name in compiled if re.search(r"crossings|arcs|baselines|maximum", name)]
