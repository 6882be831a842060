"""Writing the sentences of a JSON file as CoNLL-U, with their words numbered from 1."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from deplen.read.json_files.shapes import JsonSentence, Word
from deplen.read.parsed import EMPTY_SENTENCE, attributes, comment, word_line

_WHOLE = re.compile(r"\s*(-?[0-9]{1,9})(?:\.0+)?\s*")
_SENTENCE_KEYS = ("sent_id", "sentence_id", "sid", "id", "idx", "sentence")
_DOCUMENT_KEYS = ("doc_id", "document_id", "docId", "newdoc id")
_TEXT_KEYS = ("sentence_text", "text", "sentence")


def whole(value: Any) -> int | None:
    """An ID or a head, which may have been saved as text or as a float."""
    if type(value) is int:
        return value
    found = _WHOLE.fullmatch(str(value)) if isinstance(value, str | float) else None
    return int(found[1]) if found else None


def first_position(sentences: Sequence[JsonSentence]) -> int:
    """Whether the heads of words without IDs count from 1 or from 0, by which gives more trees."""
    without_ids = [sentence.words for sentence in sentences if not _has_ids(sentence.words)]
    trees = [sum(_is_tree(words, first) for words in without_ids) for first in (0, 1)]
    has_minus_one = any(whole(word.get("HEAD")) == -1 for words in without_ids for word in words)
    return 0 if trees[0] > trees[1] or (trees[0] == trees[1] and has_minus_one) else 1


class ConlluWriter:
    """`first` is the position of a sentence's first word, where words have no IDs."""

    def __init__(self, comments: Collection[str], first: int) -> None:
        self._comments = [key for key in comments if key not in ("sent_id", "newdoc", "text")]
        self._needs_text, self._first = "text" in comments, first
        self._document: Any = None
        self._last_id, self._counts_from_0 = 0, False

    def written(self, sentence: JsonSentence) -> str:
        words = sentence.words
        if _has_ids(words):
            ids = [whole(word.get("ID")) for word in words]
            shift = self._shift(ids)
        else:
            ids, shift = list(range(self._first, self._first + len(words))), self._first - 1
        lines = list(self._comments_on(sentence))
        for word, word_id, head in zip(words, ids, _heads(words, ids, shift), strict=True):
            shifted = "0?" if word_id is None or word_id <= shift else word_id - shift
            lines.append(_line(word, shifted, head))
        return "".join(lines) + ("" if words else EMPTY_SENTENCE) + "\n"

    def _shift(self, ids: list[int | None]) -> int:
        """What to take off IDs and heads. A sentence that lacks its first word keeps its gap."""
        first = ids[0] or 0
        self._counts_from_0 |= ids[0] == 0
        goes_on = first > self._last_id > 0 or (first == 1 and self._last_id == 0)
        self._last_id = ids[-1] or 0
        return first - 1 if goes_on else -self._counts_from_0

    def _comments_on(self, sentence: JsonSentence) -> Iterator[str]:
        holder, around = sentence.holder, sentence.around
        document = _first_of(_DOCUMENT_KEYS, holder, around)
        if sentence.opens_document and document is None:
            document = _first_of(("id",), around)
        if sentence.opens_document or document not in (None, self._document):
            yield comment("newdoc id", document) if document is not None else "# newdoc\n"
            self._document = document
        name = _first_of(_SENTENCE_KEYS, holder)
        if name is not None and not (isinstance(name, str) and name is holder.get("sentence")):
            yield comment("sent_id", name)
        if self._needs_text and isinstance(text := _first_of(_TEXT_KEYS, holder), str):
            yield comment("text", text)
        for key in self._comments:
            if (value := _first_of((key,), holder, around)) is not None:
                yield comment(key, value)


def _first_of(keys: Sequence[str], *objects: Any) -> Any:
    values = (source.get(key) for source in objects for key in keys)
    return next((value for value in values if isinstance(value, str | int | float)), None)


def _has_ids(words: list[Word]) -> bool:
    return any("ID" in word for word in words)


def _heads(words: list[Word], ids: Sequence[int | None], shift: int) -> Iterator[object]:
    """A root gets 0. The scanner judges the words with no head or -1, and those out of range."""
    for word, word_id in zip(words, ids, strict=True):
        written, relation = word.get("HEAD"), str(word.get("DEPREL") or "").lower()
        head = whole(written)
        if head is None or head < 0:
            yield written if head is None else head
        elif head == word_id:  # Where a root has head 0, this is more likely a slip.
            yield 0 if shift or relation in ("root", "") else head
        elif head == 0 and (shift != -1 or relation == "root"):
            yield 0
        else:
            yield head - shift if head > shift else -2


def _is_tree(words: list[Word], first: int) -> bool:
    """Whether there is one root, which is the word so called if there is any, and no cycle."""
    ids = range(first, first + len(words))
    heads = [0 if head == -1 else head for head in _heads(words, ids, first - 1)]
    called_root = [i for i, word in enumerate(words) if str(word.get("DEPREL")).lower() == "root"]
    if heads.count(0) != 1 or called_root not in ([], [heads.index(0)]):
        return False
    above = [0, *(head if isinstance(head, int) else 0 for head in heads)]
    if not all(0 <= head < len(above) for head in above):
        return False
    for _ in range(len(above).bit_length()):  # Each round doubles the steps towards the root.
        above = [above[head] for head in above]
    return not any(above)


def _line(word: Word, word_id: object, head: object) -> str:
    form, relation = word.get("FORM"), word.get("DEPREL")
    # A tag that is a number is an index into a list that the file does not hold.
    upos, xpos = (
        tag if isinstance(tag := word.get(key), str) else None for key in ("UPOS", "XPOS")
    )
    if isinstance(form, str) and form.isspace():
        upos = "SPACE"
    fields = (form, word.get("LEMMA"), upos, xpos, attributes(word.get("FEATS")), head)
    relation = "root" if relation == "ROOT" else relation
    return word_line([word_id, *fields, relation, None, attributes(word.get("MISC"))])
