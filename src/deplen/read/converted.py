"""Pieces from sentences that a reader has written as CoNLL-U in Python."""

from collections.abc import Iterable, Iterator

import numpy as np

from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.read.reader import Piece


def pieces_from(sentences: Iterable[tuple[int, str]], size: int) -> Iterator[Piece]:
    """Pieces of about `size` bytes, and one at least. Each sentence comes with its file's line."""
    texts: list[bytes] = []
    lines: list[int] = []
    room = size
    for line, sentence in sentences:
        if room <= 0:
            yield _piece(texts, lines)
            texts, lines, room = [], [], size
        texts.append(_encoded(sentence))
        lines.append(line)
        room -= len(texts[-1])
    yield _piece(texts, lines)


def _encoded(text: str) -> bytes:
    """Bytes that were not UTF-8 are restored, so that the scanner warns of them."""
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:  # JSON can spell half a character.
        return text.encode(errors="replace")


def _piece(texts: list[bytes], lines: list[int]) -> Piece:
    rows = np.repeat(np.array(lines, np.int64), [text.count(b"\n") for text in texts] or 0)
    return Piece(b"".join(texts), CONLLU_COLUMNS, rows)
