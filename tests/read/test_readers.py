"""What holds for every declared reader. A new reader needs only its entry in `FORMATS`."""

import csv
import json
import warnings

import conllu
import pytest

import deplen
from deplen.read import spans
from deplen.read.readers import READERS, reader_for
from treebanks import block, measure, random_treebank, write

FIELDS = ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel"]


def as_lines(text, folder):
    return write(folder / "x.conllu", text)


def as_table(text, folder):
    with (folder / "x.csv").open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["sent_id", *FIELDS])
        for number, sentence in enumerate(conllu.parse(text), 1):
            rows.writerows([f"s{number}", *map(word.get, FIELDS)] for word in sentence)
    return folder / "x.csv"


def as_json(text, folder):
    sentences = [
        {"id": f"s{number}", "tokens": [{key: word[key] for key in FIELDS} for word in sentence]}
        for number, sentence in enumerate(conllu.parse(text), 1)
    ]
    return write(folder / "x.json", json.dumps(sentences))


def as_chat(text, folder):
    lines = ["@UTF8"]
    for sentence in conllu.parse(text):
        mor = " ".join("{upos}|{form}".format(**word) for word in sentence)
        gra = " ".join("{id}|{head}|{deprel}".format(**word) for word in sentence)
        lines += ["*CHI:\twords", f"%mor:\t{mor}", f"%gra:\t{gra}"]
    return write(folder / "x.cha", "\n".join(lines))


FORMATS = {
    "lines": as_lines,
    "tables": as_table,
    "json": as_json,
    "chat": as_chat,
    "objects": lambda text, _: conllu.parse(text),
}
GOOD = block([2, 0], forms="Geese fly")


@pytest.fixture(params=READERS)
def given(request, tmp_path, monkeypatch):
    """Turns CoNLL-U into this reader's kind of input, and checks that this reader takes it."""
    used = set()

    def noting(file, reading):
        used.add(reader := reader_for(file, reading))
        return reader

    monkeypatch.setattr(spans, "reader_for", noting)
    yield lambda text: FORMATS[request.param](text, tmp_path)
    assert used == {READERS[request.param]}


@pytest.mark.parametrize("size", [1 << 20, 200])
def test_every_sentence_is_measured_or_skipped_under_its_ordinal(given, piece_bytes, size):
    piece_bytes(size)
    text = random_treebank(5, 60, faults=0.2)
    heads = [[word["head"] for word in sentence] for sentence in conllu.parse(text)]
    trees = {i: own for i, own in enumerate(heads, 1) if own[-1] != len(own)}
    rows = measure(given(text), columns="heads", keep_punctuation=True)
    assert dict(zip(rows.sentence, map(list, rows.heads), strict=True)) == trees
    has_ids = not rows.source[0].endswith(".cha")
    assert list(rows.sent_id.dropna()) == [f"s{i}" for i in trees if has_ids]
    skipped = measure(given(text), table="skipped", keep_punctuation=True)
    assert list(skipped.sentence) == [i for i in range(1, 61) if i not in trees]
    assert set(skipped.reason) == {"cycle"}


def test_words_stay_as_they_are(given, request):
    forms = ["\x1b[31m", '"', "a b", "NA", "#", "=1+1", "雨\x7f", "1,5", "x" * 200]
    if "chat" in request.node.name:  # There a space ends a word.
        forms.remove("a b")
    text = block([0] + [1] * len(forms), forms=["go", *forms])
    arcs = measure(given(text), table="arcs", arc_columns=["dependent_form"])
    assert list(arcs.dependent_form) == forms


def test_punctuation_is_found_in_another_tag_set(given):
    text = block([0, 1, 1, 1, 1], "VV PU NN PU SYM", forms="吃 ， % * -")
    with warnings.catch_warnings(action="error"):
        assert deplen.measure(given(text)).n_removed.tolist() == [2]
    with pytest.warns(deplen.DeplenWarning, match="still counted as words .1 tagged X"):
        deplen.measure(given(block([0, 1], forms="go !")))


def test_a_root_may_be_its_own_head(given):
    rows = measure(given(block([2, 2], relations="nsubj ROOT")), columns="heads")
    assert list(map(list, rows.heads)) == [[2, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (block([0, 0, 0], relations="_ _ _"), "never parsed"),
        (block([0, 1, 2], relations="_ _ _"), "never parsed"),
        (block(["_", "_"], relations="_ _"), "never parsed"),
    ],
    ids=["all 0", "chain", "no heads"],
)
def test_what_holds_no_trees_is_refused_by_name(given, text, cause):
    with pytest.raises(deplen.InputError, match=cause):
        measure(given(text * 3))


def test_a_strict_run_stops_at_a_fault_and_says_where(given):
    with pytest.raises(deplen.InputError, match=r"(line|row) \d+: .*head_out_of_range"):
        measure(given(GOOD + block([0, 7]) + GOOD), strict=True)
