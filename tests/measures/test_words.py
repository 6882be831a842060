"""The table `words`, its memory costs, and clauses in all three tables."""

import random

import conllu
import networkx as nx
import pandas as pd
import pytest

import definitions
import deplen
from deplen.measures.words import WORD_COLUMNS
from measures import slow
from treebanks import block, measure, write

TAGS = ["NOUN", "PROPN", "VERB", "VERB", "AUX", "ADJ", "PRON", "PUNCT"]
RELATIONS = ["nsubj", "case", "flat", "dep", "dep:comp", "conj", "conj:and", "xcomp", "parataxis"]
RELATIONS += ["acl", "acl:relcl", "advcl", "ccomp", "csubj:pass", "obj", "obl", "det", "amod"]
FIELDS = ["form", "lemma", "upos", "xpos", "feats", "misc"]
PREPARATIONS = {
    "nothing": {"remove_punctuation": False},
    "punctuation": {},
    "several": {"collapse": ["flat"], "function_heads": ["case"], "min_words": 4},
}


def words_of(inputs, columns="all", **options):
    return measure(inputs, table="words", word_columns=columns, **options)


def as_list(column):
    return [None if pd.isna(value) else value for value in column]


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    rng, lines = random.Random(1), []
    for sentence in range(150):
        heads = definitions.random_heads(rng, rng.randint(1, 20), rng.choice([2, None]))
        for word, head in enumerate(heads, 1):
            name = f"{sentence}.{word}"
            form = rng.choice(["_", name, f"é字 {name}"])
            lemma, xpos, feats, misc = (rng.choice(["_", k + name]) for k in ("l", "x", "F=", "M="))
            upos, relation = (rng.choice(TAGS), rng.choice(RELATIONS)) if head else ("VERB", "root")
            fields = [word, form, lemma, upos, xpos, feats, head, relation, "_", misc]
            lines.append("\t".join(map(str, fields)))
        lines.append("")
    return write(tmp_path_factory.mktemp("words") / "x.conllu", "\n".join(lines) + "\n")


def by_definition(heads, tags, relations, ignored):
    tree = slow.directed(heads)
    tree.add_node(1)
    arcs = [
        sorted((word, head))
        for word, head in enumerate(heads, 1)
        if head and relations[word - 1] not in ignored
    ]
    for i, head in enumerate(heads, 1):
        clause = slow.clause_of(i, heads, tags, relations)
        under = [tag for a, b in arcs if b == i for tag in tags[a : b - 1]]
        yield {
            "position": i,
            "head": head,
            "depth": len(nx.ancestors(tree, i)),
            "subtree_size": len(nx.descendants(tree, i)) + 1,
            "valency": heads.count(i),
            "clause": clause,
            "clause_relation": relations[clause - 1],
            "integrations": sum(b == i for _, b in arcs),
            "integration_cost": sum(tag in ("NOUN", "PROPN", "VERB") for tag in under),
            "open_arcs": sum(a < i < b for a, b in arcs),
            "storage_cost": len({b for a, b in arcs if a <= i < b}),
        }


@pytest.mark.parametrize("ignored", [[], ["dep", "acl:relcl"]])
@pytest.mark.parametrize("name", PREPARATIONS)
def test_words_describe_the_prepared_tree(name, ignored, treebank, piece_bytes):
    piece_bytes(5_000)
    settings = {"prepare": PREPARATIONS[name]}
    words = words_of(treebank, ignore_arcs=ignored, **settings)
    rows = measure(treebank, columns="heads,clauses", **settings).set_index("sentence")
    assert words.sentence.tolist() == rows.index.repeat(rows.n_words).tolist()
    expected = []
    for sentence, own in words.groupby("sentence"):
        heads = rows.heads[sentence].tolist()
        expected += by_definition(heads, own.upos.tolist(), own.relation.tolist(), ignored)
    assert words[list(expected[0])].to_dict("records") == expected
    assert set(WORD_COLUMNS.by_name) == {*expected[0], *FIELDS, "id", "relation"}

    assert rows.clauses.tolist() == words.groupby("sentence").clause.nunique().tolist()
    arcs = measure(treebank, table="arcs", arc_columns="clause_relation", **settings)
    heads = words.set_index(["sentence", "position"]).loc[zip(arcs.sentence, arcs["head"])]  # noqa: B905
    assert arcs.clause_relation.tolist() == heads.clause_relation.tolist()


def test_words_lead_back_to_the_input(treebank):
    as_written = dict.fromkeys(FIELDS[1:], lambda line, i: None if line[i] == "_" else line[i])
    sentences = conllu.parse(treebank.read_text(encoding="utf-8"), field_parsers=as_written)
    words = words_of(treebank)
    assert (words.id != words.position).mean() > 0.25
    read = [sentences[row.sentence - 1][row.id - 1] for row in words.itertuples()]
    for column, field in [*zip(FIELDS, FIELDS, strict=True), ("relation", "deprel")]:
        assert as_list(words[column]) == [word[field] for word in read]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.filterwarnings("ignore:.*CRLF line ends")
def test_an_attribute_is_found_by_its_whole_name(ending, tmp_path):
    cells = {
        "Number=Sing": "Sing",
        "Case=Nom|Number=Plur,Dual|Person=3": "Plur,Dual",
        "Number[psor]=Sing|XNumber=1|number=2|Gloss=Number=3|Number": None,
        "Number[psor]=Sing||Number=a=é": "a=é",
        "Number=": None,
        "Num": None,
        "_": None,
    }
    text = "".join(f"1\tw\t_\tX\t_\t{cell}\t0\troot\t_\t{cell}{ending * 2}" for cell in cells)
    names = ["feats", "feats.Number", "misc.Number", "feats.Number[psor]"]
    out = deplen.run(
        {"inputs": write(tmp_path / "x.conllu", text)}, out=tmp_path / "out", word_columns=names
    )
    words = deplen.load(out, "words", columns=names[1:])
    assert as_list(words["feats.Number"]) == as_list(words["misc.Number"]) == list(cells.values())
    assert as_list(words["feats.Number[psor]"]) == [None, None, "Sing", "Sing", None, None, None]


@pytest.mark.parametrize("name", ["feats.", "feats.Number=Sing", "misc.A|B"])
def test_an_attribute_needs_a_name(name):
    with pytest.raises(deplen.ConfigError, match="names no attribute"):
        words_of([[0]], name)


def test_tables_and_objects_give_their_misc():
    text = "1\tIce\t_\tNOUN\t_\t_\t2\tnsubj\t_\tRT=310\n2\tmelts\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n"
    columns = ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc"]
    frame = pd.DataFrame([line.split("\t") for line in text.split("\n")[:2]], columns=columns)
    for given in (text, conllu.parse(text), frame):
        assert as_list(words_of(given, "misc.RT")["misc.RT"]) == ["310", None]


@pytest.mark.parametrize("size", [100, 1 << 20])
def test_other_labels_give_nulls_in_their_own_sentence_only(size, tmp_path, piece_bytes):
    piece_bytes(size)
    heads = [3, 3, 0, 3]
    ud = block(heads, "NOUN NOUN VERB VERB", "nsubj obj ROOT ccomp")
    sud = block(heads, "NOUN NOUN VERB VERB", "subj comp:obj root comp:obj")
    penn = block(heads, "NN NN VBZ VB", "nsubj obj root xcomp")
    path = write(tmp_path / "x.conllu", ud + sud + ud + penn)
    assert as_list(measure(path, columns="clauses").clauses) == [2, None, 2, None]
    third = words_of(path).query("position == 3")
    assert as_list(third.clause) == [3, None, 3, None]
    assert as_list(third.clause_relation) == ["ROOT", None, "ROOT", None]
    assert as_list(third.integration_cost) == [1, 1, 1, None]
    assert third.storage_cost.tolist() == [1, 1, 1, 1]
    arcs = measure(path, table="arcs", arc_columns="clause_relation")
    assert arcs.clause_relation.notna().tolist() == ([True] * 3 + [False] * 3) * 2


def test_the_costs_equal_those_of_ud_to_clt(shared):
    reference = pd.read_csv(shared / "reference/word_costs_english_pud26.csv.gz")
    words = words_of(shared / "ud/r2.6/UD_English-PUD", keep_punctuation=True)
    pd.testing.assert_frame_equal(words[reference.columns], reference)


def test_clauses_equal_those_of_berdicevskis(shared):
    (path,) = shared.glob("published/AleksandrsBerdicevskis/menzerath/*/*/Afrikaans_sent.tsv")
    published, afrikaans = pd.read_csv(path, sep="\t"), shared / "ud/r2.8/UD_Afrikaans-AfriBooms"
    words = words_of(afrikaans, [], words=True)
    is_odd = words.upos.isin(["SYM", "X"]).groupby([words.source, words.sentence]).any()
    rows = measure(afrikaans, columns="clauses").set_index(["source", "sentence"])[~is_odd]
    by_clauses = (rows.n_words / rows.clauses).groupby(rows.clauses)
    assert by_clauses.size().to_dict() == published.set_index("u1").nobservations.to_dict()
    assert by_clauses.mean().tolist() == pytest.approx(published.u2.tolist(), abs=1e-12)
