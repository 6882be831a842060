"""The arrays that a scanner fills, and the checks that every format shares."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deplen.limits import MAX_WORDS
from deplen.native.compiled import Array, bare_kernel, inlined, int64
from deplen.native.simd import PACKED, pack
from deplen.read.conllu.lines import DASH, NOT_A_NUMBER, byte_at, new_cuts, number, trimmed
from deplen.read.findings import Fault, Note

SENTENCE = np.dtype(
    [
        (name, np.int32)
        for name in ("line", "words", "fault", "fault_line", "found", "expected", "start", "end")
    ]
)
# Counts that go into a piece's `Tally`. All but `words` cover faulty sentences too.
TALLIED = ("lines", "sentences", "word_lines", "numeric_heads", "labelled", "parsed", "words")
# `last_cut` is the last offset at which the text may be cut without changing what is read.
TOTALS = np.dtype([(name, np.int64) for name in (*TALLIED, "headers", "last_cut")])
# The scanner always looks for these comments, under these numbers.
KEYS = ("global.columns", "sent_id", "newdoc")
HEADER, SENT_ID, NEWDOC = range(len(KEYS))
# A word's kind. The scanner settles the first two. For the others it keeps `MARK_FIELDS`, from
# which `marks.py` decides.
WORD, PUNCT, MARK_WITH_WORD_TAG, NO_UD_TAG = range(4)
MARK_FIELDS = ("FORM", "UPOS", "XPOS", "DEPREL")
# A word's flags. NEGATIVE and CALLED_ROOT say more about a HEADLESS word: see `headless.py`.
OTHER_RELATION, HEADLESS, NEGATIVE, CALLED_ROOT = 1, 2, 4, 8
_USUAL_DEPTH = 10


class PerPiece(NamedTuple):
    """A row for each piece."""

    bounds: Array
    totals: Array  # The workspace's totals at the end of the piece.
    notes: Array


class Workspace(NamedTuple):
    """What a scanner looks for, and what it has found. Bounds are a start and an end."""

    keys: Array  # A row for each comment: its key's length, then its bytes as `packed` has them.
    field_columns: Array  # For each field.
    totals: Array  # One record. Its `lines` count in the current piece.
    notes: Array  # The first line of the current piece at which each `Note` applies, or 0.
    sentences: Array
    comments: Array  # By sentence, then by key: the value's bounds, which start at 0 if absent.
    headers: Array  # The line and start of the value of each `global.columns`.
    # For each word of the sentences without a fault.
    heads: Array
    kinds: Array
    flags: Array
    relations: Array  # The bounds of the relation, if the word has the flag OTHER_RELATION.
    headless_lines: Array  # The word's line, if it has the flag HEADLESS.
    mark_fields: Array  # By word, then by field: its bounds.
    fields: Array  # By field, then by word: its bounds.
    # Scratch, for one sentence or line.
    word_line: Array
    ancestor: Array  # By ID: the word's head, which the search for cycles replaces by ancestors.
    cuts: Array
    next_cuts: Array


def new_workspace(
    lines: int, words: int, keys: Sequence[str] = KEYS, field_columns: Sequence[int] = ()
) -> Workspace:
    """Room for so many lines and words. Only what is written to takes memory."""
    return Workspace(
        keys=_packed_keys(tuple(keys)),
        field_columns=np.array(field_columns, np.int64),
        totals=np.zeros(1, TOTALS),
        notes=np.zeros(len(Note), np.int64),
        sentences=np.empty(lines + 1, SENTENCE),
        comments=np.empty((lines + 1, len(keys), 2), np.int32),
        headers=np.empty((2 * lines, 2), np.int32),  # A comment is read twice at most.
        heads=np.empty(words, np.int32),
        kinds=np.empty(words, np.uint8),
        flags=np.empty(words, np.uint8),
        relations=np.empty((words, 2), np.int32),
        headless_lines=np.empty(words, np.int32),
        mark_fields=np.empty((words, len(MARK_FIELDS), 2), np.int32),
        fields=np.empty((len(field_columns), words, 2), np.int32),
        word_line=np.empty(MAX_WORDS + 2, np.int32),
        ancestor=np.zeros(MAX_WORDS + 2, np.uint16),
        cuts=new_cuts(),
        next_cuts=new_cuts(),
    )


@functools.lru_cache
def _packed_keys(keys: tuple[str, ...]) -> Array:
    encoded = [key.encode() for key in keys]
    starts = range(0, max(map(len, encoded)), PACKED)
    return np.array(
        [[len(k), *(pack(k[at : at + PACKED]) for at in starts)] for k in encoded], "i8"
    )


@inlined
def note(notes: Array, kind: Note, line: int) -> None:
    """Record the first line at which a `Note` applies."""
    if notes[np.uint64(kind.value)] == 0:
        notes[np.uint64(kind.value)] = line


@inlined
def record_fault(sentence: Any, fault: Fault, line: int, found: int, expected: int) -> None:
    """Record a sentence's first fault."""
    if sentence.fault == 0:
        sentence.fault, sentence.fault_line = fault.value, line
        sentence.found, sentence.expected = found, expected


@inlined
def read_head(text: Array, start: int, end: int, word: int, line: int, sentence: Any) -> int:
    """The head between these bounds. If it is not a number, the sentence gets a fault."""
    head = number(text, start, end)
    if head == NOT_A_NUMBER:
        start, end = trimmed(text, start, end)
        negative = byte_at(text, start) == DASH and number(text, start + 1, end) > 0
        record_fault(
            sentence, Fault.HEAD_NEGATIVE if negative else Fault.HEAD_MISSING, line, word, 0
        )
    return head


@inlined
def store_head(space: Workspace, slot: int, word: int, head: int, line: int) -> None:
    space.heads[np.uint64(slot)] = head
    space.ancestor[np.uint64(word)] = min(np.uint64(head), np.uint64(MAX_WORDS + 1))
    space.word_line[np.uint64(word)] = line


@inlined
def open_sentence(space: Workspace, start: int) -> Any:
    """The blank record of the next sentence. It counts once it is closed."""
    row = space.totals[0].sentences
    sentence = space.sentences[row]
    sentence.start = start
    sentence.line = sentence.fault = sentence.fault_line = sentence.found = sentence.expected = 0
    for key in range(len(space.keys)):
        space.comments[row, key, 0] = space.comments[row, key, 1] = 0
    return sentence


@inlined
def close_sentence(space: Workspace, n: int, end: int) -> None:
    """Count the open sentence, and keep its `n` words if their heads form trees."""
    totals = space.totals[0]
    sentence = space.sentences[totals.sentences]
    if sentence.fault == 0 and not _is_shallow_forest(space.ancestor, n):
        heads = space.heads[totals.words : totals.words + n]
        _check_heads(heads, space.ancestor, space.word_line, sentence)
    sentence.end = end
    sentence.words = n
    totals.words += n if sentence.fault == 0 else 0
    totals.sentences += 1


@inlined
def close_piece(pieces: PerPiece, i: int, space: Workspace) -> None:
    pieces.totals[i] = space.totals[0]
    space.totals[0].lines = 0
    for kind in range(len(space.notes)):
        pieces.notes[i, kind] += space.notes[kind]
        space.notes[kind] = 0


@inlined
def _is_shallow_forest(head_of: Array, n: int) -> bool:
    """Whether a few steps lead from each word to 0. It settles most sentences in one loop."""
    doubt = 0
    for word in range(1, n + 1):
        above = head_of[np.uint64(word)]
        doubt |= above > n
        for _ in range(_USUAL_DEPTH - 1):
            above = head_of[above]
        doubt |= above
    return doubt == 0


@bare_kernel
def _check_heads(heads: Array, ancestor: Array, word_line: Array, sentence: Any) -> None:
    n = len(heads)
    for i in range(n):
        if heads[i] > n:
            record_fault(sentence, Fault.HEAD_RANGE, int64(word_line[i + 1]), int64(heads[i]), n)
            return
    # Each round at least doubles the steps taken upwards. After n steps only a cycle is left.
    steps = 1
    while True:
        unrooted = 0
        for word in range(1, n + 1):
            ancestor[word] = ancestor[ancestor[word]]
            unrooted = max(unrooted, int64(ancestor[word]))
        steps *= 2
        if unrooted == 0:
            return
        if steps > n:
            break
    first, word = unrooted, int64(heads[unrooted - 1])
    while word != unrooted:  # Once around the cycle, to name its first word.
        first, word = min(first, word), int64(heads[word - 1])
    record_fault(sentence, Fault.CYCLE, int64(word_line[first]), first, 0)
