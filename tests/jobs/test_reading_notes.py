"""What a run says of malformed sentences, and of labels that are not UD's."""

import json

import pytest

import deplen
from treebanks import block, cli, write

GOOD = block([2, 0], relations="nsubj:pass ROOT")
CYCLE = block([2, 1, 0, 3, 3, 3])
TWO_ROOTS = block([0, 0, 2, 2])
SPACY = block([2, 0, 2, 2, 4], relations="nsubj ROOT dobj prep pobj")


def run(tmp_path, texts, *flags):
    for number, text in enumerate(texts):
        write(tmp_path / f"in/{number}.conllu", text)
    said = cli("measure", tmp_path / "in", "--out", tmp_path / "out", *flags).stderr
    return said, json.loads((tmp_path / "out/run.json").read_text())


def test_many_malformed_sentences_are_compared_with_the_others(tmp_path, piece_bytes):
    piece_bytes(300)
    said, _ = run(tmp_path, [GOOD * 37 + CYCLE + TWO_ROOTS])
    assert "2 of 39 sentences (5%) were skipped as malformed" in said
    assert "have 5.0 words on average, with punctuation, and the others 2.0" in said
    with pytest.warns(deplen.DeplenWarning, match="The first is in.*5.0 words"):
        deplen.measure(tmp_path / "in")
    assert "as malformed" not in run(tmp_path, [GOOD * 38 + CYCLE + TWO_ROOTS])[0]


def test_one_bad_file_among_many_is_named(tmp_path):
    assert not run(tmp_path, [GOOD * 200, GOOD * 9 + CYCLE])[0]
    said, _ = run(tmp_path, [GOOD * 200, GOOD * 9 + CYCLE * 5])
    assert "5 of 14 sentences (36%) were skipped as malformed in 1.conllu" in said


def test_sentences_that_the_user_left_out_are_not_malformed(tmp_path):
    assert not run(tmp_path, [GOOD + SPACY], "--set", "prepare.min_words=3")[0]


@pytest.mark.parametrize(
    ("texts", "are_ud", "others"),
    [
        ([GOOD], True, []),
        ([GOOD * 200 + SPACY], True, ["dobj", "pobj", "prep"]),
        ([SPACY + block([0, 1], relations="ROOT prep")], False, ["prep", "dobj", "pobj"]),
        ([GOOD * 2000, SPACY * 9], False, ["dobj", "pobj", "prep"]),
        ([block([2, 0], relations="_ _")], None, []),
    ],
    ids=["UD", "a slip", "spaCy", "one file", "no labels"],
)
def test_labels(texts, are_ud, others, tmp_path):
    said, manifest = run(tmp_path, texts)
    assert (said, manifest["labels"]) == ("", {"are_ud": are_ud, "others": others})


@pytest.mark.parametrize(
    "flag",
    [
        "--set=prepare.function_heads=case",
        "--columns=clauses",
        "--arc-columns=clause_relation",
        "--word-columns=integration_cost",
    ],
)
def test_a_warning_where_a_setting_assumes_ud(flag, tmp_path):
    assert "not UD's (dobj, pobj, prep)" in run(tmp_path, [SPACY], flag)[0]
    assert "not UD's" not in run(tmp_path, [GOOD], flag)[0]
