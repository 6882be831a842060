"""`deplen.measure(..., functions=...)`."""

import os
import threading

import conllu
import pandas as pd
import pytest

import deplen
from treebanks import block, measure, random_treebank, write


@pytest.fixture
def treebank(tmp_path):
    return write(tmp_path / "x.conllu", random_treebank(1, 120, faults=0.1))


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_row_gets_the_value_of_its_own_prepared_tree(jobs, treebank, piece_bytes):
    piece_bytes(4_000)
    functions = {
        "emptied": lambda words: words.clear(),
        "total": lambda words: sum(abs(w["id"] - w["head"]) for w in words if w["head"]),
        "name": lambda words: words.metadata["sent_id"],
        "relations": lambda words: [word["deprel"] for word in words],
        "process": lambda words: os.getpid(),
    }
    settings = {"prepare": {"function_heads": ["case"], "min_words": 3}, "jobs": jobs}
    rows = measure(treebank, functions=functions, **settings)
    pd.testing.assert_frame_equal(rows.drop(columns=list(functions)), measure(treebank, **settings))
    assert rows.total.equals(rows.dl_actual)
    assert rows.name.tolist() == rows.sent_id.tolist()
    words = measure(treebank, table="words", words=True, **settings)
    assert rows.relations.tolist() == words.groupby("sentence").relation.agg(list).tolist()
    assert (rows.process == os.getpid()).unique().tolist() == [jobs == 1]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_sentence_is_what_conllu_would_parse(ending, sample, tmp_path):
    text = next(sample.glob("UD_German*/*.conllu")).read_text(encoding="utf-8")
    path = write(tmp_path / "x.conllu", text.replace("\n", ending))
    rows = measure(path, functions={"own": lambda words: words}, keep_punctuation=True, jobs=1)
    for found, parsed in zip(rows.own, conllu.parse(text), strict=True):
        assert list(found) == [w | {"deps": None} for w in parsed if isinstance(w["id"], int)]
        assert found.metadata == parsed.metadata


def test_other_inputs_and_odd_forms():
    functions = {"forms": lambda words: [word["form"] for word in words]}
    assert measure([[2, 0]], functions=functions, jobs=1).forms[0] == ["_", "_"]
    text = block([0, 1, 1], forms=["a  b", "#", "c\u2028d"])
    assert measure(text, functions=functions, jobs=1).forms[0] == ["a  b", "#", "c\u2028d"]
    assert measure([[1]], functions=functions).forms.empty


def test_sentences_that_are_not_parallel_are_not_seen(tmp_path):
    write(tmp_path / "a.conllu", block([0]) + block([0, 1]) + block([0, 1, 1]))
    write(tmp_path / "b.conllu", block([0, 1, 2, 3]) + block([1]) + block([0]))
    rows = measure(tmp_path, functions={"n": len}, prepare={"parallel": "position"}, jobs=1)
    assert rows.n.tolist() == [1, 3, 4, 1]


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_names_the_first_sentence_that_raised(jobs, treebank, piece_bytes):
    piece_bytes(4_000)
    first, *later = measure(treebank).query("n_words == 7").sentence
    assert later
    about = rf"'odd' failed on sentence {first} of x.conllu \(sent_id s{first}\): ZeroDivisionError"
    with pytest.raises(deplen.DeplenError, match=about) as caught:
        measure(treebank, functions={"odd": lambda words: 1 / (len(words) - 7)}, jobs=jobs)
    assert "in <lambda>" in caught.value.__notes__[0]


def test_what_cannot_be_sent_to_a_process_is_explained(treebank):
    lock = threading.Lock()
    for function in (lambda words: lock.locked(), lambda words: (word for word in words)):
        with pytest.raises(deplen.DeplenError, match="With jobs=1"):
            measure(treebank, functions={"f": function}, jobs=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"functions": [len]}, "must map names to functions"),
        ({"functions": {"n": "len"}}, "must map names to functions"),
        ({"functions": {"n_words": len}}, "already has a column 'n_words'"),
        ({"functions": {"genre": len}, "metadata": {"comments": ["genre"]}}, "already has"),
        ({"functions": {"n": len}, "table": "arcs", "arcs": True}, "not to the table arcs"),
    ],
)
def test_a_wrong_call_is_refused(options, message, treebank):
    with pytest.raises(deplen.ConfigError, match=message):
        measure(treebank, **options)
