"""Which rows of a table are words, and where its sentences and documents begin.

A row is judged by the rows above it and the one below, so it does not matter where a block ends.
"""

from typing import Any, NamedTuple

import numpy as np

from deplen.limits import MAX_WORDS
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.read.tables.grid import (
    DEPREL,
    DOCUMENT,
    FIRST,
    FORM,
    SENTENCE,
    SPACE,
    Grid,
    are_equal,
    cell_at,
    is_given,
    packed,
    trimmed,
)
from deplen.read.tables.ids import EMPTY, NAME, NO_WORD, OTHER, RANGE

PASSED_OVER, REMARK, WORD, FIRST_WORD = range(4)
# What a row is. A first word has the cells that name its sentence and a new document, or -1.
ROW_KIND = np.dtype([("kind", np.int32), ("sentence", np.int32), ("document", np.int32)])
# The state that is carried from one row to the next, and so from one block to the next.
ROWS_ABOVE = np.dtype(
    [
        ("sentence", np.int64),  # The cells with the latest keys.
        ("document", np.int64),
        ("last_id", np.int64),
        ("words", np.int64),  # In the sentence so far, with its multiword tokens.
        ("counts_from_0", np.bool_),
        ("new_sentence", np.bool_),  # Whether each of these three was seen since the last word.
        ("new_document", np.bool_),
        ("empty_row", np.bool_),
    ]
)
_HASH, _EQUALS, _OPEN, _CLOSE, _SLASH, _LETTER_S, _ZERO = b"#=<>/s0"
_ROOT, _LOWER_CASE = int.from_bytes(b"root"), 0x20202020


class Links(NamedTuple):
    """Each row's ID and head. `classify_rows` fills in missing IDs and mends roots."""

    ids: Array
    heads: Array
    too_wide: Array
    has_ids: bool
    has_sentences: bool


@bare_kernel
def classify_rows(grid: Grid, links: Links, state: Array, kinds: Array) -> None:
    """A ROW_KIND for each row but the last, which is only looked at. `state` is a ROWS_ABOVE."""
    above = state[0]
    for row in range(grid.height - 1):
        judged, head = kinds[row], links.heads[row].value
        judged.kind = PASSED_OVER
        if head < 0 and links.ids[row].value < 0 and links.ids[row].value != RANGE:
            if _is_remark(grid, links, row, above):
                judged.kind = REMARK
                above.empty_row |= _is_sentence_tag(grid, row)
                continue
            if head == NAME:
                continue
            if _is_empty(grid, row, -1):
                above.empty_row = True
                continue
        if _changes(grid, links, SENTENCE, row, above.sentence):
            above.sentence, above.new_sentence = cell_at(grid, SENTENCE, row), True
        if _changes(grid, links, DOCUMENT, row, above.document):
            above.document, above.new_document = cell_at(grid, DOCUMENT, row), True
        if head == EMPTY and links.has_ids and _is_beside_the_tree(grid, links, row, above):
            continue

        if _begins_sentence(grid, links, row, above):
            key = cell_at(grid, SENTENCE, row)
            is_named = above.new_sentence or are_equal(grid, key, above.sentence)
            judged.kind, judged.sentence = FIRST_WORD, above.sentence if is_named else -1
            judged.document = above.document if above.new_document else -1
            above.words, above.counts_from_0 = 0, links.ids[row].value == 0
        elif above.words <= 3 * MAX_WORDS:  # Beyond that it is skipped, however it goes on.
            judged.kind = WORD
        above.words += 1
        if not links.has_ids:
            links.ids[row].value = above.words
        above.last_id = links.ids[row].value
        above.new_sentence = above.new_document = above.empty_row = False
        if head == above.last_id and head > 0 and not above.counts_from_0:
            links.heads[row].value = 0 if _is_called_root(grid, row) else head  # As in spacyr.


@inlined
def _changes(grid: Grid, links: Links, column: int, row: int, latest: int) -> bool:
    """An empty cell continues the key above. In a row that is too wide, cells may have slipped."""
    cell = cell_at(grid, column, row)
    if are_equal(grid, cell, latest) or not is_given(grid, cell):
        return False
    return not links.too_wide[row] or are_equal(grid, cell, cell + 1)


@inlined
def _begins_sentence(grid: Grid, links: Links, row: int, above: Any) -> bool:
    if above.new_sentence or above.new_document or not above.words:
        return True
    if not links.has_ids:
        return bool(above.empty_row) and not links.has_sentences
    own, before, below = links.ids[row].value, above.last_id, links.ids[row + 1].value
    if own == RANGE:
        return bool(links.ids[row].first == 1)
    if own == 1 and before != 0 and before != RANGE:
        # A 1 may be mistyped, so no other word than 2 may follow, unless it is a root.
        head = links.heads[row].value
        if below < 0 or below == 2 or head == 0 or (head == 1 and _is_called_root(grid, row)):
            return True
    if links.has_sentences:
        return False
    is_next = own == before + 1 or before == RANGE
    return bool((own == 0 and below == 1) or (above.empty_row and not is_next))


@bare_kernel
def _is_beside_the_tree(grid: Grid, links: Links, row: int, above: Any) -> bool:
    """Whether a row without a head is an empty node, a note, or a range that became a date or NA.

    If such a row is a word after all, the gap in the IDs shows it. Only the last word of a
    sentence would leave no gap, so a last row with a form or a key counts as a word.
    """
    own = links.ids[row].value
    if links.too_wide[row] or not (own in (EMPTY, OTHER, NO_WORD) or own > MAX_WORDS):
        return False
    if own == NO_WORD:
        return True
    is_last = (
        _is_empty(grid, row + 1, -1)
        or _changes(grid, links, SENTENCE, row + 1, above.sentence)
        or _changes(grid, links, DOCUMENT, row + 1, above.document)
    )
    is_in_sentence = not above.new_sentence and is_given(grid, cell_at(grid, SENTENCE, row))
    return not (is_last and (is_in_sentence or is_given(grid, cell_at(grid, FORM, row))))


@bare_kernel
def _is_empty(grid: Grid, row: int, like: int) -> bool:
    """Whether a row holds nothing, except for copies of the cell `like`, unless that is -1."""
    for column in range(grid.width):
        cell = cell_at(grid, column, row)
        if is_given(grid, cell) and not (like >= 0 and are_equal(grid, cell, like)):
            return False
    return True


@bare_kernel
def _is_remark(grid: Grid, links: Links, row: int, above: Any) -> bool:
    """A comment, an XML tag or a sentence's number, which the scanner is given as it stands.

    Each may be a word instead, so it must stand alone in its row, unless it is `# key = value`.
    """
    cell = cell_at(grid, FIRST, row)
    start, end = trimmed(grid, cell)
    if start == end:
        return False
    has_value, is_number = False, True
    for byte in grid.text[start:end]:
        has_value |= byte == _EQUALS
        is_number &= _ZERO <= byte <= _ZERO + 9
    if grid.text[start] == _HASH:
        return has_value or _is_empty(grid, row, cell)
    is_tag = grid.text[start] == _OPEN and grid.text[end - 1] == _CLOSE
    is_between = not (links.has_ids or links.has_sentences) and (above.empty_row or not above.words)
    return (is_tag or (is_number and is_between)) and _is_empty(grid, row, cell)


@bare_kernel
def _is_sentence_tag(grid: Grid, row: int) -> bool:
    """Whether a remark is `<s>`, with any attributes, or `</s>`."""
    start, _ = trimmed(grid, cell_at(grid, FIRST, row))
    if grid.text[start] != _OPEN:
        return False
    name = start + 1 + (grid.text[start + 1] == _SLASH)
    return bool(grid.text[name] == _LETTER_S and grid.text[name + 1] in (_CLOSE, SPACE))


@bare_kernel
def _is_called_root(grid: Grid, row: int) -> bool:
    start, end = trimmed(grid, cell_at(grid, DEPREL, row))
    return packed(grid, start, end) | _LOWER_CASE == _ROOT
