"""The lines of words: their heads, whether they are punctuation, and the fields that are wanted."""

from typing import Any

import numpy as np

from deplen.limits import MAX_WORDS
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.native.simd import PACKED, pack, packed
from deplen.read.conllu.columns import ColumnIndices
from deplen.read.conllu.lines import (
    MAX_LINE_BYTES,
    NOT_A_NUMBER,
    field,
    next_line,
    number,
    split_at_tabs,
    text_field,
    trimmed,
)
from deplen.read.conllu.workspace import (
    CALLED_ROOT,
    HEADLESS,
    MARK_WITH_WORD_TAG,
    NEGATIVE,
    NO_UD_TAG,
    OTHER_RELATION,
    PUNCT,
    WORD,
    Workspace,
    note,
    read_head,
    store_head,
)
from deplen.read.findings import Note
from deplen.read.ud_labels import UD_RELATIONS, UD_TAGS

# Flags for the signs that a sentence was parsed. LABELLED: a word after the first has a relation.
# ATTACHED: some head is neither 0, nor the word before, nor the word itself.
LABELLED, ATTACHED = 1, 2


_MIXER, _SLOT_SHIFT = np.uint64(0x1F19707982E2E663), np.uint64(56)


def _table_of(texts: str) -> Array:
    """A hash table for `_is_among`. `_MIXER` must give each of these texts a slot of its own."""
    keys, table = np.array(list(map(pack, texts.encode().split())), np.uint64), np.full(256, -1)
    table[keys * _MIXER >> _SLOT_SHIFT] = keys
    assert np.count_nonzero(table >= 0) == len(keys)
    return table


_UD_TAGS = _table_of(" ".join(UD_TAGS))
_UD_RELATIONS = _table_of(" ".join(name[:PACKED] for name in UD_RELATIONS))
_SURE_MARKS = _table_of(". , ; ! ? 。 ， 、 ； ！ ？ । ، ؟")
_BLANKS = _table_of("_ - -- * NA None")
_NO_HEADS = _table_of("_ - -- NA None null NULL NaN nan #N/A <NA> -1")
_PUNCT, _ROOT, _X, _MINUS_ONE = map(pack, (b"PUNCT", b"ROOT", b"X", b"-1"))
_COLONS, _LOW_BITS, _HIGH_BITS = (pack(byte * PACKED) for byte in (b":", b"\x01", b"\x80"))
_UPPER_CASE = ~pack(b" " * PACKED)  # A lower-case letter has the bit of a space as well.


@inlined
def read_words(
    text: Array,
    at: int,
    word: int,
    line: int,
    width: int,
    columns: ColumnIndices,
    space: Workspace,
    sentence: Any,
) -> tuple[int, int, int]:
    """Read the word whose line is split in `space.cuts`, and the regular lines that follow at `at`.

    Nearly all the time of a scan is spent in this loop. It returns the offset after the last word
    read, the number of words after the first, and the flags `LABELLED` and `ATTACHED`.
    """
    totals, cuts, next_cuts = space.totals[0], space.cuts, space.next_cuts
    before, first, signs = totals.words - 1, word, 0
    while True:
        # The next line is split now, so that the processor can overlap it with the work on this.
        next_end, fields = split_at_tabs(text, at, next_cuts)
        start, end = field(cuts, columns.head)
        head, slot, flags = number(text, start, end), np.uint64(before + word), 0
        if head == NOT_A_NUMBER:
            totals.numeric_heads -= 1
            flags = _flags_of_headless(text, cuts, columns, word, line, sentence)
            note(space.notes, Note.HEADLESS, line)
            head, space.headless_lines[slot], signs = 0, line, signs | ATTACHED
        elif head == word and _is_called_root(text, cuts, columns.relation):
            note(space.notes, Note.OWN_HEAD, line)
            head = 0
        store_head(space, before + word, word, head, line)
        start, end = field(cuts, columns.relation)
        relation = packed(text, start, end)
        if not _is_among(_UD_RELATIONS, _before_colon(relation)):
            flags |= OTHER_RELATION
            space.relations[slot, 0], space.relations[slot, 1] = start, end
        space.flags[slot] = flags
        if not signs & LABELLED:
            signs |= LABELLED * (word > 1 and relation != 0 and not _is_among(_BLANKS, relation))
            signs |= ATTACHED * ((head != 0) & (head != word - 1) & (head != word))
        _store_fields(text, cuts, slot, line, columns, space)

        if (fields != width) | (next_end - at > MAX_LINE_BYTES) | (word == MAX_WORDS):
            break
        cuts, next_cuts = next_cuts, cuts
        start, end = field(cuts, columns.id)
        if number(text, start, end) != word + 1:
            break
        at, word, line = next_line(text, next_end), word + 1, line + 1
    totals.word_lines += word - first + 1
    totals.numeric_heads += word - first + 1
    return at, word - first, signs


@inlined
def _store_fields(
    text: Array, cuts: Array, slot: Any, line: int, columns: ColumnIndices, space: Workspace
) -> None:
    start, end = field(cuts, columns.upos)
    tag = packed(text, start, end)
    if not _is_among(_UD_TAGS, tag):
        tag = _mended_tag(text, start, end, line, space.notes)
    start, end = field(cuts, columns.form)
    space.kinds[slot] = PUNCT if tag == _PUNCT else WORD
    is_mark = _is_among(_SURE_MARKS, packed(text, start, end))
    if (tag == 0) | (is_mark & (tag != _PUNCT)):
        space.kinds[slot] = MARK_WITH_WORD_TAG if tag else NO_UD_TAG
        _store_mark_fields(text, cuts, columns, space.mark_fields[slot])

    for i in range(len(space.field_columns)):
        start, end = text_field(text, cuts, space.field_columns[i])
        space.fields[i, slot, 0], space.fields[i, slot, 1] = start, end


@inlined
def _is_among(table: Array, text: int) -> bool:
    return bool(table[np.uint64(text) * _MIXER >> _SLOT_SHIFT] == text)


@inlined
def _before_colon(text: int) -> int:
    """A packed text up to its first colon, found in all bytes at once."""
    zero_at_colons = text ^ _COLONS
    found = (zero_at_colons - _LOW_BITS) & ~zero_at_colons & _HIGH_BITS
    return text & (((found & -found) >> 7) - 1)


@bare_kernel
def _flags_of_headless(
    text: Array, cuts: Array, columns: ColumnIndices, word: int, line: int, sentence: Any
) -> int:
    """For a HEAD that is no number. Unless it is a way to write "none", the sentence is faulty."""
    start, end = text_field(text, cuts, columns.head)
    written = packed(text, start, end)
    if start < end and not _is_among(_NO_HEADS, written):
        read_head(text, start, end, word, line, sentence)
        return 0
    is_root = _is_called_root(text, cuts, columns.relation)
    return HEADLESS | NEGATIVE * (written == _MINUS_ONE) | CALLED_ROOT * is_root


@bare_kernel
def _mended_tag(text: Array, start: int, end: int, line: int, notes: Array) -> int:
    """The UD tag that is meant, in whatever letter case, or 0. Chinese taggers have their own x."""
    start, end = trimmed(text, start, end)
    written = packed(text, start, end)
    tag = written & _UPPER_CASE
    if not _is_among(_UD_TAGS, tag) or (tag == _X and written != _X):
        return 0
    if tag != written:
        note(notes, Note.LOWER_CASE_TAG, line)
    return tag


@bare_kernel
def _store_mark_fields(text: Array, cuts: Array, columns: ColumnIndices, bounds: Array) -> None:
    for i, column in enumerate((columns.form, columns.upos, columns.xpos, columns.relation)):
        bounds[i, 0], bounds[i, 1] = text_field(text, cuts, column)


@bare_kernel
def _is_called_root(text: Array, cuts: Array, column: int) -> bool:
    start, end = text_field(text, cuts, column)
    return packed(text, start, end) & _UPPER_CASE == _ROOT
