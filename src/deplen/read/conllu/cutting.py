"""Cutting a stream of bytes into pieces of whole sentences, in bounded memory."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from deplen.native.compiled import Array
from deplen.native.strings import ThreadBuffers
from deplen.read.conllu.lines import CR, LF, MAX_LINE_BYTES, PADDING, count_lines
from deplen.read.conllu.passes import total_of
from deplen.read.reader import Piece

MAX_SENTENCE_BYTES = 32 << 20
SEARCH_BYTES = 16 << 10
# The scanner needs memory for each line and word, so text with very short lines is cut into pieces
# that are this many times smaller.
_DENSITY = 16
# Cuts that are safe whatever came before: after a blank line that follows a word.
_AFTER_SENTENCE = re.compile(rb"[\r\n]\d[^\r\n]*+(?:\r{0,2}\n[ \t]*+\r?\n|\r[ \t]*+\r(?=[^\r\n]))")
_AFTER_LINE = re.compile(rb"\n|\r(?=[^\r\n])")
_buffers = ThreadBuffers()


def quick_cut(window: bytes, columns: str) -> int:
    """An offset in `window` between two sentences, or 0 if no blank line shows one."""
    found = (_AFTER_SENTENCE if columns else _AFTER_LINE).search(window)
    return found.end() if found else 0


def cut_pieces(stream: BinaryIO, columns: str, size: int, opening: bytes = b"") -> Iterator[Piece]:
    """Pieces of about `size` bytes, from `opening` and the rest of `stream`.

    A piece lies in its thread's buffer, so it is valid only until that thread takes the next one.
    """
    small = max(size // _DENSITY, 1)
    size = size if columns else small
    unread = memoryview(opening)
    carried, lost_lines, ended = b"", 0, False
    while not ended:
        capacity = min(max(size, 2 * len(carried)), MAX_SENTENCE_BYTES)
        fresh, unread = unread[: capacity - len(carried)], unread[capacity - len(carried) :]
        data = _buffers.get(capacity + PADDING)
        length = len(carried) + len(fresh)
        data[:length] = np.frombuffer(carried + fresh, np.uint8)
        while length < capacity and not ended:
            count = stream.readinto(data.data[length:capacity])  # type: ignore[attr-defined]
            length, ended = length + count, count == 0
        if size > small and length > SEARCH_BYTES and _has_short_lines(data[:length]):
            size, ended, carried = small, False, b""
            unread = memoryview(data[:length].tobytes() + unread)
            continue

        cut = length if ended else _last_cut(data, length, columns)
        carried = data[cut:length].tobytes()
        if cut:
            text = data.data[:cut]
            yield Piece(text, columns, buffer=data, is_transient=True, lost_lines=lost_lines)
            lost_lines = 0
        elif length == MAX_SENTENCE_BYTES:
            shortened = _shorten(carried)
            lost_lines += count_lines(carried) - count_lines(shortened)
            carried = shortened


def _has_short_lines(data: Array) -> bool:
    """Estimated from every 1021st byte. A prime step cannot fall into the rhythm of the lines."""
    sample = data[::1021].tobytes()
    return (sample.count(LF) + sample.count(CR)) * _DENSITY > 2 * len(sample)


def _last_cut(data: Array, length: int, columns: str) -> int:
    start = max(0, length - SEARCH_BYTES)
    if cut := quick_cut(data[start:length].tobytes(), columns):
        return start + cut
    # No blank line near the end: ask the scanner, about the lines that are surely whole.
    whole = _last_line_start(data[:length].tobytes())
    data[length:] = LF
    return total_of(data.copy(), whole, columns, "last_cut")


def _last_line_start(content: bytes) -> int:
    end = len(content) - min(2, len(content) - len(content.rstrip(b"\r")))  # An LF may follow.
    return max(content.rfind(b"\n", 0, end), content.rfind(b"\r", 0, end)) + 1


def _shorten(sentence: bytes) -> bytes:
    """Replace the middle of an oversized sentence by a line that the scanner finds too long."""
    head = sentence[: 2 * MAX_LINE_BYTES]
    return head[: _last_line_start(head)] + b"0" + b"?" * MAX_LINE_BYTES + sentence[-SEARCH_BYTES:]
