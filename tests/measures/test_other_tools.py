"""The columns that repeat other tools' MDD and NDD."""

import math
import random
from statistics import mean

import pandas as pd
import pytest

import definitions
from treebanks import block, measure, write

COLUMNS = ["mdd_lei", "ndd_lei", "mdd_udstyle", "ndd_udstyle", "mdd_textdescriptives"]
RELATIONS = ["nsubj", "case", "punct", "flat", "flat:name", "fixed", "conj", "conj:and"]


def by_definition(heads, tags, relations):
    def mdd_and_ndd(lengths, root, n):
        mdd = mean(lengths) if lengths else math.nan
        return mdd, abs(math.log(mdd / math.sqrt(root * n)))

    words = list(zip(range(1, len(heads) + 1), heads, relations, strict=True))
    kept = [0, *(word for word, tag in enumerate(tags, 1) if tag != "PUNCT")]

    def renumbered(word):
        return kept.index(word) if word in kept else renumbered(heads[word - 1])

    lei = [abs(word - head) for word, head, relation in words if head and relation != "punct"]
    udstyle = [
        abs(renumbered(word) - renumbered(head))
        for word, head, relation in words
        if word in kept and relation not in ("fixed", "flat", "conj", "punct")
    ]
    root = heads.index(0) + 1
    return [
        *mdd_and_ndd(lei, root, len(heads)),
        *mdd_and_ndd(udstyle, renumbered(root), len(kept) - 1),
        mean(abs(word - head) if head else 0 for word, head, _ in words),
    ]


@pytest.mark.parametrize(
    "prepare",
    [
        {},
        {"remove_punctuation": False},
        {"collapse": ["flat"], "function_heads": ["case"], "chunk": "leaves", "min_words": 3},
    ],
)
def test_they_are_of_the_sentence_as_read(prepare, tmp_path, piece_bytes):
    piece_bytes(3_000)
    rng, sentences = random.Random(1), []
    for _ in range(200):
        heads = definitions.random_heads(rng, rng.randint(1, 15))
        tags = [rng.choice(["NOUN", "NOUN", "PUNCT"]) if head else "VERB" for head in heads]
        sentences.append((heads, tags, [rng.choice(RELATIONS) if h else "root" for h in heads]))
    path = write(tmp_path / "x.conllu", block([1]) + "".join(block(*own) for own in sentences))
    rows = measure(path, columns=COLUMNS, prepare=prepare)
    assert len(rows) > 100
    expected = pd.DataFrame([by_definition(*sentences[i - 2]) for i in rows.sentence])
    pd.testing.assert_frame_equal(rows[COLUMNS], expected.set_axis(COLUMNS, axis=1))


def test_attaching_a_second_root_adds_no_arc_to_them():
    settings = {"columns": COLUMNS, "prepare": {"several_roots": "attach"}}
    row = measure(block([0, 1, 0, 3]), **settings).iloc[0]
    assert (row.dl_actual, row.mdd_lei, row.mdd_udstyle, row.mdd_textdescriptives) == (
        4,
        1,
        1.5,
        0.5,
    )
    assert row[["ndd_lei", "ndd_udstyle"]].isna().all()


def test_they_equal_the_output_of_leoddcalculator_and_textdescriptives(shared):
    reference = pd.read_csv(shared / "reference/other_tools_english_pud26.csv")
    rows = measure(shared / "ud/r2.6/UD_English-PUD", columns=COLUMNS).head(300)
    rows = rows.round({"mdd_lei": 4, "ndd_lei": 4, "mdd_textdescriptives": 6})
    pd.testing.assert_frame_equal(rows[reference.columns], reference, rtol=0, atol=1e-12)


def test_they_equal_the_readme_of_udstyle(shared):
    columns = ["mdd_udstyle", "ndd_udstyle", "dl_mean", "ndd"]
    rows = measure(shared / "ud/r2.3/UD_Dutch-LassySmall", columns=columns)
    assert rows[columns].mean().round(3).tolist() == [2.461, 0.926, 2.398, 1.029]
