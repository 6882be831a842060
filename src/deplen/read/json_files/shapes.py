"""Finding the sentences in a JSON value, whichever parser shaped it."""

import bisect
import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeGuard

from deplen.read.column_names import recognise

Word = dict[str, Any]  # By the names in `read.columns`.
# Keys that only JSON has, and the names of columns that they stand for.
_ALIASES = {
    "index": "id",
    "idx": "id",
    "label": "dep_label",
    "predicted_head": "head",
    "predicted_dependency": "dep",
    "stanford_head": "head",
    "stanford_deprel": "dep",
    "stanford_pos": "pos",
}
_WORD_LISTS = ("words", "tokens")
_LISTS_IN_WORDS = ("id", "span", "dspan", "multi_ner", "feats", "misc")
_CORENLP_ARCS = ("basicDependencies", "basic-dependencies")
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+(?:-\d+|\.0*[1-9]\d*)")
_DEEPEST = 20


class JsonSentence(NamedTuple):
    words: list[Word]
    holder: Mapping[str, Any] = {}  # The object that holds the words, if it holds no others.
    around: Mapping[str, Any] = {}  # What the objects around that say. The innermost counts.
    opens_document: bool = False


def is_word(value: Any) -> bool:
    """Whether an object stands for one word: it has a head, or else an ID and a form."""
    if not isinstance(value, dict):
        return False
    keys = _keys_of(tuple(value))
    form = value.get(keys.get("FORM"))
    if "expanded" in value:
        return True
    if "HEAD" in keys and not _is_nested(value[keys["HEAD"]]):
        # A post or a relation between entities may have a parent or a head too.
        has_lists = list in map(type, value.values())
        return not (has_lists and (_is_nested(form) or any(map(_holds_sentences, value.items()))))
    has_parts = any(_is_nested(part) for key, part in value.items() if key not in _LISTS_IN_WORDS)
    return "ID" in keys and isinstance(form, str) and " " not in form.strip() and not has_parts


def _holds_sentences(item: tuple[str, Any]) -> bool:
    key, part = item
    if not isinstance(part, list) or key in ("deps", "children"):
        return False
    return bool(part) and _is_nested(part[0])


def sentences_in(
    value: Any, around: Mapping[str, Any] = {}, depth: int = 0
) -> Iterator[JsonSentence]:
    if depth > _DEEPEST:
        return
    if isinstance(value, dict):
        yield from _in_object(value, around, depth)
    elif isinstance(value, list) and value and all(map(is_word, value)):
        yield from (sentence._replace(around=around) for sentence in sentences_of_words(value))
    elif isinstance(value, list):
        found = (
            sentence for member in value for sentence in sentences_in(member, around, depth + 1)
        )
        # Stanza's document is a list of sentences that are lists.
        is_document = all(isinstance(member, list) for member in value)
        yield from _as_document(found) if is_document else found


def sentences_of_words(objects: Iterable[dict[str, Any]]) -> Iterator[JsonSentence]:
    """A sentence ends where its key or that of the document changes, or the IDs start again."""
    words: list[Word] = []
    first: dict[str, Any] = {}
    for entry in (part for token in objects for part in _parts_of(token)):
        word = {role: entry[key] for role, key in _keys_of(tuple(entry)).items()}
        if not isinstance(number := word.get("ID"), int):
            if isinstance(number, list) and len(number) == 1:
                [word["ID"]] = number
            elif isinstance(number, list) or _RANGE_OR_EMPTY_NODE.fullmatch(str(number)):
                continue
        if words and _begins_sentence(word, words):
            yield _of_rows(words, first)
            words = []
        first = first if words else entry
        words.append(word)
    yield _of_rows(words, first)


def _of_rows(words: list[Word], first: dict[str, Any]) -> JsonSentence:
    """As in a table, the first word's keys serve as the sentence's, but for its own ID and form."""
    keys = _keys_of(tuple(first))
    about = {
        key: value for key, value in first.items() if key not in (keys.get("ID"), keys.get("FORM"))
    }
    return JsonSentence(words, about)


def _begins_sentence(word: Word, above: list[Word]) -> bool:
    for key in ("SENTENCE", "DOCUMENT"):
        if word.get(key) not in (None, above[0].get(key)):
            return True
    return str(word.get("ID")) == str(above[0].get("ID")) in ("0", "1")


def _parts_of(token: dict[str, Any]) -> list[dict[str, Any]]:
    """trankit has the words of a multiword token inside it."""
    parts = token.get("expanded")
    return parts if _are_objects(parts) else [token]


def _in_object(
    value: dict[str, Any], around: Mapping[str, Any], depth: int
) -> Iterator[JsonSentence]:
    metadata = value.get("metadata") or value.get("meta")
    about = metadata | value if isinstance(metadata, dict) else value
    tokens = value.get("tokens")
    if _are_objects(tokens) and "start" in tokens[0] and "FORM" not in _keys_of(tuple(tokens[0])):
        yield from _as_document(_spacy_sentences(value, {**around, **about}))
    elif _are_objects(tokens) and (key := next(filter(value.get, _CORENLP_ARCS), None)):
        yield JsonSentence(_corenlp_words(tokens, value[key]), about, around)
    elif words := _parallel_words(value):
        yield from _of_object(words, about, around)
    elif words := _word_objects(value):
        is_old_spacy = "paragraphs" in around and "orth" in words[0]
        yield from _of_object(map(_with_offset, words) if is_old_spacy else words, about, around)
    else:
        inner = {**around, **about}
        within = (
            sentence for part in value.values() for sentence in sentences_in(part, inner, depth + 1)
        )
        # A sentence that was never parsed must be counted, or it would be lost in silence.
        found = _or_else(within, _unparsed(value, about, around))
        yield from _as_document(found) if isinstance(value.get("sentences"), list) else found


def _of_object(
    words: Iterable[dict[str, Any]], holder: Mapping[str, Any], around: Mapping[str, Any]
) -> list[JsonSentence]:
    found = list(sentences_of_words(words))
    if len(found) == 1:
        return [JsonSentence(found[0].words, {**found[0].holder, **holder}, around)]
    return list(_as_document(one._replace(around={**around, **holder}) for one in found))


def _word_objects(value: dict[str, Any]) -> list[dict[str, Any]]:
    """The object's list of words with heads. Others may hold its tokens or its entities."""
    if "sentences" in value and _is_nested(value["sentences"]):
        return []
    for key in dict.fromkeys((*_WORD_LISTS, *value)):
        items = value.get(key)
        if _are_objects(items) and all(map(is_word, items)):
            roles = {role for token in items[:9] for role in _keys_of(tuple(_parts_of(token)[0]))}
            if "HEAD" in roles and roles & {"FORM", "UPOS"}:
                return list(items)
    return []


def _parallel_words(value: dict[str, Any]) -> list[dict[str, Any]]:
    """The words of an object that has a list of forms, a list of heads, and so on."""
    lists = {
        key: items
        for key, items in value.items()
        if isinstance(items, list) and items and not _is_nested(items[0])
    }
    keys = dict(_keys_of(tuple(lists)))
    if keys.get("SENTENCE") in ("sent", "sentence") and isinstance(lists[keys["SENTENCE"]][0], str):
        keys.setdefault("FORM", keys.pop("SENTENCE"))
    if "HEAD" not in keys or not keys.keys() & {"FORM", "UPOS"}:
        return []
    # A list that is too short leaves words without a head or an ID, and the sentence is skipped.
    lengths = {len(lists[keys[role]]) for role in ("FORM", "HEAD") if role in keys}
    names = [role for role, key in keys.items() if role == "HEAD" or len(lists[key]) in lengths]
    columns = [lists[keys[role]] for role in names]
    rows = [dict(zip(names, row, strict=True)) for row in itertools.zip_longest(*columns)]
    if len(lengths) > 1:
        rows[-1]["HEAD"] = "?"
    # Hugging Face's copy of UD marks its multiword tokens and empty nodes only in this way.
    return [row for row in rows if (row["HEAD"], row.get("DEPREL")) != ("None", "_")]


def _unparsed(
    value: dict[str, Any], holder: Mapping[str, Any], around: Mapping[str, Any]
) -> list[JsonSentence]:
    forms = next((value[key] for key in (*_WORD_LISTS, "word", "token") if key in value), None)
    if not isinstance(forms, list) or list in map(type, forms):
        return []
    # Without their forms, no word is removed as a mark that lacks its head.
    return [JsonSentence([{"HEAD": "?"} for _ in forms], holder, around)]


def _spacy_sentences(doc: dict[str, Any], around: Mapping[str, Any]) -> Iterator[JsonSentence]:
    """`Doc.to_json()` gives words and sentences as spans of the text."""
    text, spans = str(doc.get("text", "")), doc.get("sents")
    starts = [_offset(span, "start") for span in spans] if _are_objects(spans) else []
    grouped = itertools.groupby(
        doc["tokens"], lambda token: bisect.bisect(starts, _offset(token, "start"))
    )
    for _, group in grouped:
        tokens = list(group)
        forms = [text[_offset(token, "start") : _offset(token, "end")] for token in tokens]
        words = [
            {role: token[key] for role, key in _keys_of(tuple(token)).items()} | {"FORM": form}
            for token, form in zip(tokens, forms, strict=True)
        ]
        sentence = text[_offset(tokens[0], "start") : _offset(tokens[-1], "end")]
        yield JsonSentence(words, {"text": sentence.strip()}, around)


def _corenlp_words(tokens: list[dict[str, Any]], arcs: Any) -> list[Word]:
    by_word = {str(arc.get("dependent")): arc for arc in arcs} if _are_objects(arcs) else {}
    words = []
    for position, token in enumerate(tokens, 1):
        arc = by_word.get(str(position), {})
        link = {"ID": position, "HEAD": arc.get("governor"), "DEPREL": arc.get("dep")}
        words.append({role: token[key] for role, key in _keys_of(tuple(token)).items()} | link)
    return words


def _with_offset(word: dict[str, Any]) -> dict[str, Any]:
    """The training format of spaCy 2 gives the head as a distance from the word."""
    word_id, head = word.get("id"), word.get("head")
    return word | {"head": word_id + head if type(word_id) is type(head) is int else "?"}


def _as_document(sentences: Iterable[JsonSentence]) -> Iterator[JsonSentence]:
    for number, sentence in enumerate(sentences):
        yield sentence if number else sentence._replace(opens_document=True)


def _or_else(found: Iterator[JsonSentence], others: list[JsonSentence]) -> Iterator[JsonSentence]:
    first = next(found, None)
    return iter(others) if first is None else itertools.chain([first], found)


def _offset(span: dict[str, Any], key: str) -> int:
    offset = span.get(key)
    return offset if isinstance(offset, int) else 0


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | dict)


def _are_objects(value: Any) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


@functools.lru_cache(1 << 10)
def _keys_of(keys: tuple[str, ...]) -> dict[str, str]:
    """The key that holds each field of a word. That of a list may be a plural."""

    def as_column(key: str) -> str:
        singular = re.sub("ies$", "y", key.lower()).removesuffix("s")
        name = key if recognise([key]) and key != "deps" else singular
        return _ALIASES.get(name, name)

    return {role: keys[i] for role, i in recognise([as_column(key) for key in keys]).items()}
