"""The columns of `arcs`: their values, and that they lead back to the words of the input."""

import random

import conllu
import networkx as nx
import pandas as pd
import pytest

import definitions
from deplen.measures.arcs import ARC_COLUMNS
from measures import slow
from treebanks import RELATIONS, TAGS, block, measure, write

FIELDS = ["form", "lemma", "upos", "xpos", "feats"]
PREPARATIONS = {
    "nothing": {"remove_punctuation": False},
    "punctuation": {},
    "tags": {"remove_upos": ["DET", "VERB"], "several_roots": "attach"},
    "collapse": {"collapse": ["flat", "amod"]},
    "function heads": {"function_heads": ["case", "cop"]},
    "every function head": {"function_heads": ["case", "cc"], "function_head_rule": "every"},
    "subtrees": {"remove_subtrees": ["obl:tmod"]},
    "leaves": {"chunk": "leaves"},
    "segments": {"chunk": "segments"},
    "lengths": {"min_words": 5, "max_words": 12},
    "all": {"collapse": ["flat"], "function_heads": ["case"], "chunk": "leaves", "min_words": 4},
}


def arcs_of(path, **options):
    return measure(path, table="arcs", arc_columns="all", **options)


def words_of(path):
    """The input as another reader sees it, by sentence and ID."""
    as_written = dict.fromkeys(FIELDS, lambda line, i: None if line[i] == "_" else line[i])
    parsers = as_written | {"form": lambda line, i: line[i]}
    sentences = conllu.parse(path.read_text(encoding="utf-8"), field_parsers=parsers)
    words = [w | {"sentence": i} for i, own in enumerate(sentences, 1) for w in own]
    return pd.DataFrame(w for w in words if isinstance(w["id"], int)).set_index(["sentence", "id"])


def words_at(end, arcs, words):
    return words.loc[list(zip(arcs.sentence, arcs[f"{end}_id"], strict=True))]


def as_list(column):
    return [None if pd.isna(value) else value for value in column]


def assert_leads_back(arcs, words):
    assert len(arcs) > 100
    for end in ("dependent", "head"):
        found = words_at(end, arcs, words)
        for field in FIELDS:
            assert as_list(arcs[f"{end}_{field}"]) == as_list(found[field]), (end, field)


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    """Fields that differ from word to word, among faults, multiword tokens and empty nodes."""
    rng, lines = random.Random(1), []
    for sentence in range(150):
        heads = definitions.random_heads(rng, rng.randint(1, 20), rng.choice([2, None]))
        if rng.random() < 0.1:
            heads[-1] = len(heads)
        for word, head in enumerate(heads, 1):
            if word < len(heads) and word % 2 and rng.random() < 0.1:
                lines.append(f"{word}-{word + 1}\tboth" + "\t_" * 8)
            name = f"{sentence}.{word}"
            form = rng.choice(["_", name, f"é字 {name}"])
            lemma, xpos, feats = (rng.choice(["_", kind + name]) for kind in ("l", "x", "F="))
            upos, relation = (rng.choice(TAGS), rng.choice(RELATIONS)) if head else ("VERB", "root")
            lines.append(
                f"{word}\t{form}\t{lemma}\t{upos}\t{xpos}\t{feats}\t{head}\t{relation}\t_\t_"
            )
            if rng.random() < 0.1:
                lines.append(f"{word}.1\tunsaid" + "\t_" * 8)
        lines.append("")
    return write(tmp_path_factory.mktemp("arcs") / "x.conllu", "\n".join(lines) + "\n")


def by_definition(heads, forms):
    arcs, tree = definitions.arcs(heads), slow.directed(heads)

    def middle(word):
        return len(" ".join(forms[:word])) - len(forms[word - 1]) / 2

    def sisters(word, head):
        return [w for w, own in enumerate(heads, 1) if own == head and (w < head) == (word < head)]

    return [
        {
            "dependent": word,
            "head": head,
            "distance": word - head,
            "length": abs(word - head),
            "n_words": len(heads),
            "crossings": sum(slow.crosses(tuple(sorted((word, head))), other) for other in arcs),
            "subtree_size": len(nx.descendants(tree, word)) + 1,
            "depth": len(nx.ancestors(tree, word)),
            "intervening_heads": slow.heads_under((word, head), heads),
            "rank": sum(abs(w - head) <= abs(word - head) for w in sisters(word, head)),
            "side_count": len(sisters(word, head)),
            "edge_degree": slow.edge_degree((word, head), heads),
            "length_in_characters": abs(middle(word) - middle(head)),
        }
        for word, head in enumerate(heads, 1)
        if head
    ]


@pytest.mark.parametrize("name", PREPARATIONS)
def test_arcs_describe_the_prepared_tree_and_name_the_words_of_the_input(
    name, treebank, piece_bytes
):
    piece_bytes(5_000)
    arcs = arcs_of(treebank, prepare=PREPARATIONS[name])
    assert_leads_back(arcs, words_of(treebank))

    rows = measure(treebank, columns="heads", prepare=PREPARATIONS[name]).set_index("sentence")
    assert arcs.sentence.unique().tolist() == rows.index[rows.n_words > 1].tolist()
    expected = []
    for sentence, own in arcs.groupby("sentence"):
        ends = [own[[end, f"{end}_id", f"{end}_form"]].values for end in ("dependent", "head")]
        _, ids, forms = zip(*sorted({tuple(word) for end in ends for word in end}), strict=True)
        assert list(ids) == sorted(set(ids))
        expected += by_definition(rows.heads[sentence].tolist(), forms)
    assert arcs[list(expected[0])].to_dict("records") == expected

    of_words = {f"{end}_{field}" for end in ("dependent", "head") for field in ["id", *FIELDS]}
    assert set(ARC_COLUMNS.by_name) == {*expected[0], *of_words, "relation", "clause_relation"}


def test_each_preparation_changes_the_arcs(treebank):
    columns = ["sentence", "dependent_id", "head_id"]
    found = {arcs_of(treebank, prepare=own)[columns].to_csv() for own in PREPARATIONS.values()}
    assert len(found) == len(PREPARATIONS)


def test_a_real_treebank_leads_back(shared):
    path = shared / "ud/r2.16/UD_English-EWT/en_ewt-ud-dev.conllu"
    arcs, words = arcs_of(path), words_of(path)
    assert_leads_back(arcs, words)
    assert (arcs.dependent != arcs.dependent_id).mean() > 0.25
    dependents = words_at("dependent", arcs, words)
    assert arcs.relation.tolist() == dependents.deprel.tolist()
    assert arcs.head_id.tolist() == dependents["head"].tolist()


def test_the_columns_that_are_always_there(tmp_path):
    content = block([0]) + block([4, 1, 5, 0, 4], "A PUNCT _ D E", "a punct c:x root e")
    arcs = measure(write(tmp_path / "x.conllu", content), arcs=True, table="arcs")
    assert arcs.fillna("").values.tolist() == [
        ["x", "x.conllu", 2, 1, 3, "A", "D", "a", -2, 1, 2, 4, 1, 4],
        ["x", "x.conllu", 2, 2, 4, "", "E", "c:x", -2, 1, 2, 4, 3, 5],
        ["x", "x.conllu", 2, 4, 3, "E", "D", "e", 1, 0, 1, 4, 5, 4],
    ]


def test_bare_heads_have_no_words_and_no_length_in_characters(tmp_path):
    arcs = arcs_of(write(tmp_path / "x.heads", "2 0 4 2\n"))
    assert arcs[["dependent_id", "head_id"]].values.tolist() == [[1, 2], [3, 4], [4, 2]]
    of_words = {f"{end}_{field}" for end in ("dependent", "head") for field in FIELDS}
    of_labels = {"relation", "clause_relation"}
    assert set(arcs.columns[arcs.isna().all()]) == of_words | of_labels | {"length_in_characters"}
