"""Recognising ordinary CoNLL-U in many short files at once.

Asking the readers about a file takes longer than scanning ten sentences.
"""

import numpy as np

from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.read.conllu.lines import CR, DASH, HASH, LF, TAB, ZERO, byte_at

_HEADER = np.frombuffer(b"global.columns", np.uint8)


@bare_kernel
def keep_plain(text: Array, bounds: Array, is_plain: Array) -> None:
    """Clear `is_plain` unless a file has no NUL, and opens with ordinary comments and word 1."""
    for i in range(len(bounds)):
        start, end = bounds[i, 0], bounds[i, 1]
        at = _after_comments(text, start, end)
        has_word = at + 1 < end and text[at] == ZERO + 1 and text[at + 1] in (TAB, DASH)
        is_plain[i] = is_plain[i] and has_word and not _has_nul(text, start, end)


@inlined
def _after_comments(text: Array, at: int, end: int) -> int:
    """Where the opening comments end. `end` if they name columns, or have a CR without an LF."""
    while at < end and byte_at(text, at) == HASH:
        while at < end and byte_at(text, at) != LF:
            is_lone_return = byte_at(text, at) == CR and byte_at(text, at + 1) != LF
            if is_lone_return or _is_header(text, at, end):
                return end
            at += 1
        at += 1
    return at


@inlined
def _is_header(text: Array, at: int, end: int) -> bool:
    matched = 0
    while matched < min(len(_HEADER), end - at) and byte_at(text, at + matched) == _HEADER[matched]:
        matched += 1
    return matched == len(_HEADER)


@inlined
def _has_nul(text: Array, start: int, end: int) -> bool:
    lowest = np.uint8(1)
    for at in range(start, end):  # With no early exit, the compiler can use vector instructions.
        lowest = min(lowest, text[np.uint64(at)])
    return bool(lowest == 0)
