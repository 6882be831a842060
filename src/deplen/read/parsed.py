"""The sentences of `conllu`, spaCy and Stanza, written as CoNLL-U."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from deplen.errors import InputError

EMPTY_SENTENCE = "0.1\t_\n"  # The scanner counts it, and finds no word in it.
_BREAKS = re.compile(r"[\t\r\n\0]")
# The keys of a word's dictionary for each column after ID. Stanza calls the form `text`.
_KEYS = (("form", "text"), ("lemma",), ("upos", "upostag"), ("xpos", "xpostag"), ("feats",))


def is_parsed(item: Any) -> bool:
    """Whether it is one sentence or document of these libraries. An empty list passes."""
    if isinstance(item, list):  # Of words, or of sentences as in Stanza's `to_dict()`.
        words = (word for part in item for word in (part if isinstance(part, list) else [part]))
        return all(isinstance(word, dict) for word in words)
    return _is_spacy(item) or _is_stanza(item)


def as_conllu(item: Any) -> str:
    if _is_spacy(item):
        return _spacy_text(item)
    if hasattr(item, "sentences"):
        if not item.sentences and (text := (getattr(item, "text", None) or "").strip()):
            raise InputError(
                f"The Document {text[:40]!r} was never parsed. Give it to a Stanza pipeline that "
                "has the processor depparse."
            )
        return _document([as_conllu(sentence) for sentence in item.sentences])
    if _is_stanza(item):
        comments = (_BREAKS.sub(" ", line) + "\n" for line in item.comments)
        return "".join(comments) + _dictionaries(item.to_dict())
    if item and isinstance(item[0], list):
        return _document([as_conllu(sentence) for sentence in item])
    metadata = getattr(item, "metadata", None) or {}
    comments = (comment(key, value) for key, value in metadata.items() if key != "global.columns")
    return "".join(comments) + _dictionaries(item)


def as_id(value: Any) -> str:
    """An ID or head. pandas and NumPy turn whole numbers into floats."""
    if isinstance(value, tuple | list):  # The range 1-2 of `conllu` is (1, "-", 2).
        return "".join(map(str, value))
    return "" if value is None else str(value).removesuffix(".0")


def comment(key: str, value: object) -> str:
    return _BREAKS.sub(" ", f"# {key}" if value is None else f"# {key} = {value}") + "\n"


def word_line(cells: Iterable[object]) -> str:
    texts = ["_" if cell is None else str(cell) or "_" for cell in cells]
    if _BREAKS.search("".join(texts)):
        texts = [_BREAKS.sub(" ", text) for text in texts]
    return "\t".join(texts) + "\n"


def spacy_sentence(sentence: Any) -> str:
    """A `Span`, from its text to the blank line. A head outside it is out of range."""
    lines = [comment("text", sentence.text.strip())]
    for token in sentence:
        is_root = token.head.i == token.i
        head = 0 if is_root else token.head.i - sentence.start + 1 or -1
        relation = "root" if token.dep_ == "ROOT" else token.dep_
        tag = "SPACE" if token.is_space else token.pos_
        is_joined = not token.whitespace_ and token.i + 1 < len(token.doc)
        word = (token.i - sentence.start + 1, token.text, token.lemma_, tag, token.tag_)
        misc = "SpaceAfter=No" if is_joined else None
        lines.append(word_line([*word, token.morph, head, relation, None, misc]))
    return "".join(lines) + "\n"


def _is_spacy(item: Any) -> bool:
    """A `Doc` or a `Span`. Asking the class does not start the search for sentences."""
    return hasattr(type(item), "sents") and hasattr(item, "vocab")


def _is_stanza(item: Any) -> bool:
    """A `Document` or a `Sentence`."""
    has_parts = hasattr(type(item), "sentences") or hasattr(type(item), "words")
    return has_parts and hasattr(item, "to_dict")


def _spacy_text(span: Any) -> str:
    doc, is_whole = span.doc, not hasattr(span, "start")
    if not doc.has_annotation("DEP"):
        raise InputError(
            f"The Doc {doc.text[:40]!r} was never parsed. Use a spaCy model that has a parser, "
            "and do not disable it."
        )
    if is_whole:
        return _document([spacy_sentence(sentence) for sentence in doc.sents])
    parts = (
        doc[max(sentence.start, span.start) : min(sentence.end, span.end)]
        for sentence in span.sents
    )
    return "".join(map(spacy_sentence, parts))


def _document(sentences: list[str]) -> str:
    """An empty document gets a `newdoc` too, so that later documents keep their numbers."""
    text = "".join(sentences) or _dictionaries([])
    return text if re.match(r"(#.*\n)*# ?newdoc", text) else "# newdoc\n" + text


def attributes(field: Any) -> Any:
    """FEATS or MISC, which `conllu` parses into a dictionary."""
    if field is None or not isinstance(field, Mapping):
        return field
    return "|".join(f"{key}={value}" if value else key for key, value in field.items())


def _dictionaries(words: list[Any]) -> str:
    """One sentence. Without words it keeps its ordinal, and is skipped."""
    if words and not any("id" in word for word in words):
        raise InputError(
            f"The word {repr(words[0])[:60]} has no key 'id'. If these are the rows of a table, "
            "make a DataFrame of them."
        )
    lines = []
    for position, word in enumerate(words, 1):
        number = word.get("id")
        if isinstance(number, tuple | list) and len(number) == 2:
            # To Stanza, (3, 4) is a range if word 3 follows, and otherwise an empty node.
            is_range = position < len(words) and as_id(words[position].get("id")) == as_id(
                number[0]
            )
            number = (number[0], "-" if is_range else ".", number[1])
        cells = [next((word[key] for key in keys if key in word), None) for keys in _KEYS]
        cells[-1], misc = attributes(cells[-1]), attributes(word.get("misc"))
        tree = (as_id(word.get("head")), word.get("deprel"))
        lines.append(word_line([as_id(number) or "0?", *cells, *tree, None, misc]))
    return "".join(lines or [EMPTY_SENTENCE]) + "\n"
