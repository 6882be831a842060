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
    HEAD,
    SENTENCE,
    SPACE,
    Grid,
    are_equal,
    cell_at,
    is_empty,
    is_given,
    is_one_of,
    packed,
    trimmed,
)
from deplen.read.tables.ids import EMPTY, NAME, NO_WORD, OTHER, RANGE
from deplen.read.tables.numbering import begin_sentence, renumber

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
        # For the two columns of keys: whether NA was seen to be a name, or to stand for a blank.
        ("use_of_na", np.int64, 2),
        ("new_sentence", np.bool_),  # Whether each of these three was seen since the last word.
        ("new_document", np.bool_),
        ("empty_row", np.bool_),
    ]
)
_UNKNOWN, _AS_NAME, _AS_BLANK = range(3)
_HASH, _EQUALS, _OPEN, _CLOSE, _SLASH, _ZERO = b"#=<>/0"
_ROOT, _LOWER_CASE = int.from_bytes(b"root"), 0x20202020
_CAPITAL_ROOT, _FENCE = int.from_bytes(b"ROOT"), int.from_bytes(b"```")
# The XML elements that cannot begin or end within a sentence.
_SENTENCE_TAGS = np.frombuffer(b"s sent sentence p u doc text ", np.uint8)
_ROOT_FORMS = np.frombuffer(b"<root> [root] -root- *root* _root_ ", np.uint8)


class Links(NamedTuple):
    """Each row's ID and head. `classify_rows` numbers them as CoNLL-U does."""

    ids: Array
    heads: Array
    too_wide: Array
    has_ids: bool
    has_sentences: bool
    blank_rows_end_sentences: bool  # Even where the IDs go on.


@bare_kernel
def classify_rows(grid: Grid, links: Links, state: Array, numberings: Array, kinds: Array) -> None:
    """A ROW_KIND for each row but the last, which is only looked at. `state` is a ROWS_ABOVE."""
    above, numbering = state[0], numberings[0]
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
            if _is_empty_row(grid, row, -1):
                above.empty_row = True
                continue
        if _takes_new_key(grid, links, SENTENCE, row, above, numbering):
            above.sentence, above.new_sentence = cell_at(grid, SENTENCE, row), True
        if _takes_new_key(grid, links, DOCUMENT, row, above, numbering):
            above.document, above.new_document = cell_at(grid, DOCUMENT, row), True
        if head == EMPTY and links.has_ids and _is_beside_the_tree(grid, links, row, above):
            continue
        if links.ids[row].value == 0 and _stands_for_root(grid, links, row):
            continue

        if _begins_sentence(grid, links, row, above, numbering.counts_from_0):
            key = cell_at(grid, SENTENCE, row)
            is_named = above.new_sentence or are_equal(grid, key, above.sentence)
            judged.kind, judged.sentence = FIRST_WORD, above.sentence if is_named else -1
            judged.document = above.document if above.new_document else -1
            above.words, word_id = 0, links.ids[row]
            if links.has_ids:
                first_id = word_id.first if word_id.value == RANGE else word_id.value
                begin_sentence(numbering, first_id, links.ids[row + 1].value)
            elif head == EMPTY and _stands_alone(grid, links, row, above):
                links.heads[row].value = OTHER  # More likely a note than a sentence of one word.
        elif above.words <= 3 * MAX_WORDS:  # Beyond that it is skipped, however it goes on.
            judged.kind = WORD
        above.words += 1
        if not links.has_ids:
            links.ids[row].value = above.words
        above.last_id = links.ids[row].value
        above.new_sentence = above.new_document = above.empty_row = False
        # Without IDs, words that are their own heads are a sign of heads that count from 0.
        has_relation = is_given(grid, cell_at(grid, DEPREL, row)) or not links.has_ids
        is_root = _is_called_root(grid, row)
        renumber(numbering, links.ids[row], links.heads[row], is_root, has_relation)


@bare_kernel
def _takes_new_key(
    grid: Grid, links: Links, column: int, row: int, above: Any, numbering: Any
) -> bool:
    """As `_changes`, but NA and its like are names too, unless the column has them for blanks.

    It has them so if it names a sentence or document only in the first of its rows.
    """
    cell, slot = cell_at(grid, column, row), column - SENTENCE
    latest = above.sentence if column == SENTENCE else above.document
    is_repeated = is_empty(grid, cell) or are_equal(grid, cell, latest)
    if is_repeated and above.use_of_na[slot] == _UNKNOWN and not is_empty(grid, latest):
        above.use_of_na[slot] = _AS_NAME
    if is_repeated or is_given(grid, cell) or above.use_of_na[slot] == _AS_BLANK:
        return not is_repeated and _changes(grid, links, column, row, latest)
    word_id, below = links.ids[row], links.ids[row + 1].value
    if not above.words or above.new_sentence:
        may_begin = True
    elif links.has_ids and not numbering.runs_on and not numbering.counts_from_0:
        may_begin = word_id.value == 1 or (word_id.value == RANGE and word_id.first == 1)
    else:
        may_begin = word_id.value == 0 or above.use_of_na[slot] == _AS_NAME
    if not may_begin and above.use_of_na[slot] == _UNKNOWN:
        above.use_of_na[slot] = _AS_BLANK
    is_only_word = links.heads[row].value == 0 and below <= 1
    return may_begin and (
        is_only_word or is_empty(grid, cell + 1) or are_equal(grid, cell, cell + 1)
    )


@bare_kernel
def _stands_for_root(grid: Grid, links: Links, row: int) -> bool:
    """Whether a row with ID 0 is the artificial root that some parsers print, and no word."""
    start, end = trimmed(grid, cell_at(grid, FORM, row))
    if links.heads[row].value > 0 or links.ids[row + 1].value not in (1, RANGE):
        return False
    return packed(grid, start, end) == _CAPITAL_ROOT or is_one_of(grid, start, end, _ROOT_FORMS)


@bare_kernel
def _stands_alone(grid: Grid, links: Links, row: int, above: Any) -> bool:
    """Whether a first row is also the last of its sentence, and has nothing to mark it a root."""
    is_last = _is_empty_row(grid, row + 1, -1) or _changes(
        grid, links, SENTENCE, row + 1, above.sentence
    )
    start, end = trimmed(grid, cell_at(grid, HEAD, row))
    return is_last and start == end and not _is_called_root(grid, row)


@bare_kernel
def _changes(grid: Grid, links: Links, column: int, row: int, latest: int) -> bool:
    """An empty cell continues the key above. In a row that is too wide, cells may have slipped."""
    cell = cell_at(grid, column, row)
    if are_equal(grid, cell, latest) or not is_given(grid, cell):
        return False
    return not links.too_wide[row] or are_equal(grid, cell, cell + 1)


@inlined
def _begins_sentence(grid: Grid, links: Links, row: int, above: Any, counts_from_0: bool) -> bool:
    if above.new_sentence or above.new_document or not above.words:
        return True
    if not links.has_ids:
        return bool(above.empty_row) and not links.has_sentences
    word_id, before, below = links.ids[row].value, above.last_id, links.ids[row + 1].value
    if above.empty_row and links.blank_rows_end_sentences:
        return True
    if word_id == 0 and (below == 1 or counts_from_0):
        return True
    if word_id == RANGE:
        return bool(links.ids[row].first == 1)
    if word_id == 1 and before != 0 and before != RANGE and not counts_from_0:
        # A 1 may be mistyped, so no other word than 2 may follow, unless it is a root.
        head = links.heads[row].value
        if below < 0 or below == 2 or head == 0 or _is_called_root(grid, row):
            return True
    if links.has_sentences:
        return False
    is_next = word_id == before + 1 or before == RANGE
    return bool(above.empty_row and not is_next)


@bare_kernel
def _is_beside_the_tree(grid: Grid, links: Links, row: int, above: Any) -> bool:
    """Whether a row without a head is an empty node, a note, or a range that became a date or NA.

    If such a row is a word after all, the gap in the IDs shows it. Only the last word of a
    sentence would leave no gap, so a last row with a form or a key counts as a word.
    """
    word_id = links.ids[row].value
    is_date = word_id > MAX_WORDS and above.last_id + 1 != word_id != links.ids[row + 1].value - 1
    if links.too_wide[row] or not (word_id in (EMPTY, OTHER, NO_WORD) or is_date):
        return False
    if word_id == NO_WORD:
        return True
    is_last = (
        _is_empty_row(grid, row + 1, -1)
        or _changes(grid, links, SENTENCE, row + 1, above.sentence)
        or _changes(grid, links, DOCUMENT, row + 1, above.document)
    )
    is_in_sentence = not above.new_sentence and is_given(grid, cell_at(grid, SENTENCE, row))
    return not (is_last and (is_in_sentence or is_given(grid, cell_at(grid, FORM, row))))


@bare_kernel
def _is_empty_row(grid: Grid, row: int, like: int) -> bool:
    """Whether a row holds nothing, except for copies of the cell `like`, unless that is -1."""
    for column in range(grid.width):
        cell = cell_at(grid, column, row)
        if is_given(grid, cell) and not (like >= 0 and are_equal(grid, cell, like)):
            return False
    return True


@bare_kernel
def _is_remark(grid: Grid, links: Links, row: int, above: Any) -> bool:
    """A comment, an XML tag, a code fence or a sentence's number, which the scanner gets as it is.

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
        return has_value or _is_empty_row(grid, row, cell)
    is_tag = grid.text[start] == _OPEN and grid.text[end - 1] == _CLOSE
    is_tag |= packed(grid, start, min(start + 3, end)) == _FENCE
    is_between = not (links.has_ids or links.has_sentences) and (above.empty_row or not above.words)
    return (is_tag or (is_number and is_between)) and _is_empty_row(grid, row, cell)


@bare_kernel
def _is_sentence_tag(grid: Grid, row: int) -> bool:
    """Whether a remark opens or closes one of `_SENTENCE_TAGS`, with any attributes."""
    start, end = trimmed(grid, cell_at(grid, FIRST, row))
    if grid.text[start] != _OPEN:
        return False
    name = after = start + 1 + (grid.text[start + 1] == _SLASH)
    while after < end - 1 and grid.text[after] != SPACE:
        after += 1
    return is_one_of(grid, name, after, _SENTENCE_TAGS)


@bare_kernel
def _is_called_root(grid: Grid, row: int) -> bool:
    start, end = trimmed(grid, cell_at(grid, DEPREL, row))
    return packed(grid, start, end) | _LOWER_CASE == _ROOT
