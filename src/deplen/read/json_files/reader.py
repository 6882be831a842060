"""The reader for JSON and JSON Lines."""

import itertools
import re
from collections.abc import Iterator

from deplen.errors import InputError
from deplen.inputs.names import JSON_ENDINGS, ending_of
from deplen.inputs.opening import OpenFile
from deplen.read.converted import pieces_from
from deplen.read.findings import NO_WORDS
from deplen.read.json_files.shapes import JsonSentence, is_word, sentences_in, sentences_of_words
from deplen.read.json_files.values import JsonValue, values_in
from deplen.read.json_files.writing import ConlluWriter, first_position, whole
from deplen.read.reader import Piece, Reader, Reading

_BRACKET = re.compile(rb"(?:\xef\xbb\xbf|\s|(?:```|//)[^\r\n]*+)*+(?=[\[{])")
_FIRST_KEY = re.compile(rb"""[\s\[\],]*+\{\s*+["'][^"'\t\r\n]*+["']\s*+:""")
_SENTENCES_TRIED = 200  # To tell how their heads are numbered.
_NO_TREES = (
    f"{NO_WORDS} No object has words with a number as their head, as in the JSON of Stanza, "
    "trankit, spaCy and CoreNLP, or in lists called word and head. If the text was never parsed, "
    "use `deplen parse`. Export the trees as CoNLL-U if they have another shape."
)


def _claims(file: OpenFile, reading: Reading) -> bool:
    if not (start := _BRACKET.match(file.opening)):
        return False
    return ending_of(file.name) in JSON_ENDINGS or bool(_FIRST_KEY.match(file.opening, start.end()))


def _read(file: OpenFile, reading: Reading) -> Iterator[Piece]:
    return pieces_from(_as_conllu(file, reading), reading.piece_bytes)


def _as_conllu(file: OpenFile, reading: Reading) -> Iterator[tuple[int, str]]:
    sentences = _sentences(values_in(file.stream()))
    opening = list(itertools.islice(sentences, _SENTENCES_TRIED))
    first = first_position([sentence for _, sentence in opening])
    writer = ConlluWriter(reading.wanted.comments, first)
    has_trees = False
    for line, sentence in itertools.chain(opening, sentences):
        has_trees = has_trees or any(whole(word.get("HEAD")) is not None for word in sentence.words)
        yield line, writer.written(sentence)
    if not has_trees:
        raise InputError(_NO_TREES)


def _sentences(values: Iterator[JsonValue]) -> Iterator[tuple[int, JsonSentence]]:
    """Each with the line on which its outermost value begins."""
    lists = 0

    def kind(value: JsonValue) -> tuple[int, bool]:
        nonlocal lists
        lists += value.opens_list
        return lists, is_word(value.value)

    for (_, are_words), run in itertools.groupby(values, kind):
        if are_words:
            yield from _of_loose_words(run)
            continue
        for line, value, opens_list in run:
            # A value without words keeps its ordinal, and is skipped.
            found = list(sentences_in(value)) or [JsonSentence([])]
            if opens_list and isinstance(value, list):  # The outermost list is Stanza's document.
                found[0] = found[0]._replace(opens_document=True)
            yield from ((line, sentence) for sentence in found)


def _of_loose_words(values: Iterator[JsonValue]) -> Iterator[tuple[int, JsonSentence]]:
    """Words that stand in an outermost list, or one to a line."""
    lines: list[int] = []

    def objects() -> Iterator[dict[str, object]]:
        for value in values:
            lines.append(value.line)
            yield value.value

    for sentence in sentences_of_words(objects()):
        yield lines[0], sentence
        del lines[:-1]  # The next sentence's first word has been read.


READER = Reader(_claims, _read)
