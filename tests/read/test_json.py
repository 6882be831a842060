"""JSON gives what the same trees give as CoNLL-U."""

import gzip
import json

import conllu
import pytest

import deplen
from deplen.read.json_files import values
from treebanks import heads_in, measure, write


@pytest.fixture(scope="module")
def sentences(sample):
    """Spanish has multiword tokens."""
    return conllu.parse(next(sample.glob("*Spanish*/*")).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def expected(sentences):
    return heads_in(sentences)


def words_of(sentence):
    return [word for word in sentence if isinstance(word["id"], int)]


def stanza(sentence):
    return [
        {"id": w["id"], "text": w["form"], **{key: w[key] for key in ("upos", "head", "deprel")}}
        if isinstance(w["id"], int)
        else {"id": list(w["id"][::2]), "text": w["form"], "start_char": 0}
        for w in sentence
    ]


def trankit(sentence):
    tokens = []
    for word in stanza(sentence):
        if isinstance(word["id"], list):
            tokens.append(word | {"expanded": [], "span": [0, 1]})
        elif tokens and "expanded" in tokens[-1] and word["id"] <= tokens[-1]["id"][1]:
            tokens[-1]["expanded"].append(word)
        else:
            tokens.append(word | {"span": [0, 1]})
    return {"id": 1, "text": "Sí", "tokens": tokens, "dspan": [0, 1]}


def lists(sentence, names=("word", "pos", "head", "deprel"), head=lambda word: word["head"]):
    rows = [(w["form"], w["upos"], head(w), w["deprel"]) for w in words_of(sentence)]
    return dict(zip(names, zip(*rows, strict=True), strict=True)) | {"aspects": [{"term": ["x"]}]}


def running(sentences):
    """Words as spaCy numbers them, by sentence."""
    start = 0
    for words in map(words_of, sentences):
        yield [
            {"i": start + w["id"] - 1, "text": w["form"], "pos": w["upos"], "head": "word"}
            | {"head_i": start + (w["head"] or w["id"]) - 1, "dep": w["deprel"]}
            for w in words
        ]
        start += len(words)


def spacy_json(sentences):
    spacy = pytest.importorskip("spacy")
    words = [word for own in running(sentences) for word in own]
    keys = {"words": "text", "pos": "pos", "heads": "head_i", "deps": "dep"}
    fields = {name: [word[key] for word in words] for name, key in keys.items()}
    return spacy.tokens.Doc(spacy.vocab.Vocab(), **fields).to_json()


def old_spacy(sentence):
    tokens = [
        {"id": w["id"] - 1, "orth": w["form"], "dep": w["deprel"], "pos": w["upos"]}
        | {"head": w["head"] and w["head"] - w["id"]}
        for w in words_of(sentence)
    ]
    return {"tokens": tokens, "brackets": []}


def corenlp(sentence):
    words = words_of(sentence)
    arcs = [{"dep": w["deprel"], "governor": w["head"], "dependent": w["id"]} for w in words[::-1]]
    tokens = [{"index": w["id"], "word": w["form"], "pos": w["upos"]} for w in words]
    return {"index": 0, "basicDependencies": arcs, "enhancedDependencies": arcs, "tokens": tokens}


def hugging_face(sentence):
    return {
        "idx": "s",
        "tokens": [word["form"] for word in sentence],
        "upos": [7] * len(sentence),
        "head": [str(word["head"]) for word in sentence],
        "deprel": [word["deprel"] for word in sentence],
    }


PLURALS = ("words", "pos", "heads", "deps")
SHAPES = {
    "Stanza": lambda all: [*map(stanza, all)],
    "Stanza's documents": lambda all: [[*map(stanza, all[:5])], [*map(stanza, all[5:])]],
    "Stanza within a record": lambda all: [{"id": 1, "text": "x", "parse": [*map(stanza, all)]}],
    "trankit": lambda all: [{"text": "x", "sentences": [*map(trankit, all)], "lang": "spanish"}],
    "trankit's sentences": lambda all: [*map(trankit, all)],
    "spaCy": lambda all: [spacy_json(all[:5]), spacy_json(all[5:])],
    "spaCy by hand": lambda all: [*running(all)],
    "spaCy 2": lambda all: [{"id": 0, "paragraphs": [{"sentences": [*map(old_spacy, all)]}]}],
    "CoreNLP": lambda all: [{"docId": "d", "sentences": [*map(corenlp, all)]}],
    "lists": lambda all: [*map(lists, all)],
    "lists in posts": lambda all: [{"parent_id": 1, "sentences": [*map(lists, all)]}],
    "lists called otherwise": lambda all: [lists(s, ("sentence", *PLURALS[1:])) for s in all],
    "lists by key": lambda all: [{f"s{i}": lists(own) for i, own in enumerate(all)}],
    "lists from 0": lambda all: [
        lists(s, PLURALS, lambda w: (w["head"] or w["id"]) - 1) for s in all
    ],
    "lists with -1": lambda all: [lists(s, PLURALS, lambda w: w["head"] - 1) for s in all],
    "Hugging Face": lambda all: [*map(hugging_face, all)],
    "words": lambda all: [word for own in all for word in stanza(own)],
    "records": lambda all: [w | {"sent_id": i} for i, own in enumerate(running(all)) for w in own],
}
LAYOUTS = {
    "x.json": lambda found: json.dumps(found if found[1:] else found[0], indent=2).encode(),
    "x.jsonl.gz": lambda found: gzip.compress("\r\n".join(map(json.dumps, found)).encode()),
    "x.txt": lambda found: f"\ufeff```json\n{json.dumps(found, ensure_ascii=False)}\n```".encode(),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape, sentences, expected, tmp_path, monkeypatch, piece_bytes):
    monkeypatch.setattr(values, "READ_CHARACTERS", 37)
    piece_bytes(20_000)
    found = SHAPES[shape](sentences)
    for name, layout in LAYOUTS.items():
        rows = deplen.measure(write(tmp_path / name, layout(found)), columns="heads")
        assert [heads.tolist() for heads in rows.heads] == expected


ICE = {"word": ["Ice", "melts"], "head": [2, 0]}


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def test_keys_serve_as_comments(tmp_path):
    first = {"doc_id": "a", "level": "B1", "sentences": [ICE | {"id": 7, "text": "Ice melts"}, ICE]}
    path = write(tmp_path / "x.jsonl", lines(first, {"sentences": [ICE | {"meta": {"level": 2}}]}))
    rows = deplen.measure(path, columns="text", metadata={"comments": ["level"]})
    assert rows[["document", "sent_id", "text", "level"]].fillna("").to_numpy().tolist() == [
        ["a", "7", "Ice melts", "B1"],
        ["a", "", "", "B1"],
        ["2", "", "", "2"],
    ]


def test_no_record_is_lost_in_silence(tmp_path):
    faulty = [
        {"word": ["Ice", "melts"]},
        ICE | {"head": [0]},
        ICE | {"head": [2, 0, 2]},
        ICE | {"head": [3, 0]},
        [{"id": 2, "text": "melts", "head": 0}],
        {"error": "timed out", "tokens": 7},
        [{"id": 1, "text": "Ice"}, {"id": 2, "text": "melts"}],
    ]
    path = write(tmp_path / "x.jsonl", lines(ICE, *faulty, ICE))
    assert heads_in(path) == [[2, 0]] * 2
    skipped = measure(path, table="skipped")
    assert list(skipped.line) == list(skipped.sentence) == list(range(2, 9))


@pytest.mark.parametrize("words", [["Ice"], ["Ice", "melts", "."]])
def test_a_record_without_a_parse_is_malformed(words, tmp_path):
    path = write(tmp_path / "x.jsonl", lines(ICE, {"word": words}, ICE))
    assert list(measure(path, table="skipped").reason) == ["missing_head"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(ICE, ICE)[:-9], "Line 2: this is not valid JSON"),
        (f"[{json.dumps(ICE)},\n", "Line 2: this is not valid JSON"),
        (lines(ICE) + "{]\n" + lines(ICE) * 9, "Line 2: this is not valid JSON"),
        (str([ICE]), "json.dump"),
        ("[" * 100_000, "Too deep"),
        (lines({"text": "Ice melts."}), "no parsed words.*deplen parse"),
        (
            lines({"cws": [["冰", "。"]], "dep": [{"head": [0, 1], "label": ["HED", "WP"]}]}),
            "shape",
        ),
        (lines(ICE, ICE | {"text": "x" * (1 << 20)}), "Line 2: .* over 1 MiB.*JSON Lines"),
    ],
    ids=lambda value: value[-12:],
)
def test_refusals(text, message, tmp_path, monkeypatch):
    monkeypatch.setattr(values, "MAX_VALUE_CHARACTERS", 1 << 20)
    with pytest.raises(deplen.InputError, match=message):
        deplen.measure(write(tmp_path / "x.json", text))


def test_only_one_member_of_a_list_is_held(tmp_path, monkeypatch):
    monkeypatch.setattr(values, "MAX_VALUE_CHARACTERS", 100)
    assert len(deplen.measure(write(tmp_path / "x.json", json.dumps([ICE] * 500)))) == 500
