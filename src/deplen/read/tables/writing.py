"""Writing the rows of a grid as CoNLL-U."""

from typing import NamedTuple

import numpy as np

from deplen.native.byte_writer import put_byte, put_number
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.read.tables.grid import (
    COLUMNS,
    FIRST,
    FORM,
    HEAD,
    MISC,
    SPACE,
    UPOS,
    Grid,
    cell_at,
    is_blank,
    is_empty,
    is_given,
    is_missing,
    trimmed,
)
from deplen.read.tables.ids import EMPTY, MINUS_ONE, NEGATIVE, RANGE
from deplen.read.tables.row_kinds import FIRST_WORD, PASSED_OVER, REMARK, Links

# How far the text has come: in all, to the end of the last word, and to that of the last sentence.
PROGRESS = np.dtype(
    [(name + unit, np.int64) for name in ("", "word_", "sentence_") for unit in ("bytes", "lines")]
)
# After a grid's cells come these texts, and then the start of the comment for each further column.
TEXTS = ("SPACE", "# newdoc id = ", "# sent_id = ")
_SPACE_TAG, _NEWDOC, _SENT_ID = range(len(TEXTS))
_COMMENT_COLUMNS, _COMMENT_TEXTS = len(COLUMNS), len(TEXTS)
LINE_BYTES = 64  # At most so many bytes of a word's line come from no cell.
_TAB, _NEWLINE, _UNDERSCORE, _HYPHEN, _QUERY = b"\t\n_-?"


class ConlluText(NamedTuple):
    text: Array
    rows: Array  # The row behind each line.
    progress: Array  # Holds one PROGRESS.


@bare_kernel
def write_rows(grid: Grid, links: Links, kinds: Array, first_row: int, out: ConlluText) -> None:
    progress, texts = out.progress[0], grid.width * grid.height
    for row in range(len(kinds)):
        judged, number = kinds[row], first_row + row
        if judged.kind == PASSED_OVER:
            continue
        if judged.kind == REMARK:
            _end_line(out, _cell(grid, cell_at(grid, FIRST, row), out, progress.bytes), number)
            continue
        if judged.kind == FIRST_WORD:
            _end_sentence(out)
            _comment(grid, texts + _NEWDOC, judged.document, number, out)
            _comment(grid, texts + _SENT_ID, judged.sentence, number, out)
            for i in range(grid.width - _COMMENT_COLUMNS):
                value = cell_at(grid, _COMMENT_COLUMNS + i, row)
                if is_given(grid, value):
                    _comment(grid, texts + _COMMENT_TEXTS + i, value, number, out)
        _end_line(out, _word(grid, links, row, out, progress.bytes), number)
        progress.word_bytes, progress.word_lines = progress.bytes, progress.lines


@inlined
def _word(grid: Grid, links: Links, row: int, out: ConlluText, at: int) -> int:
    """Write a word's line. Every function here writes from `at` and returns where it stopped."""
    word_id, head, is_space = links.ids[row], links.heads[row].value, False
    number = word_id.first if word_id.value == RANGE else max(word_id.value, 0)
    at = put_number(out.text, at, number)
    if word_id.value == RANGE:
        at = put_number(out.text, put_byte(out.text, at, _HYPHEN), word_id.last)
    elif word_id.value < 0:  # A line that starts with a digit is never passed over as stray text.
        at = put_byte(out.text, at, _QUERY)
    for column in range(FORM, MISC + 1):
        at, cell = put_byte(out.text, at, _TAB), cell_at(grid, column, row)
        if column == UPOS and is_space:
            cell = grid.width * grid.height + _SPACE_TAG
        start, end = trimmed(grid, cell)
        if column == HEAD and head >= 0:
            at = put_number(out.text, at, head)
        elif column == HEAD and head in (MINUS_ONE, NEGATIVE):  # Only -1 may stand for the root.
            at = put_number(out.text, put_byte(out.text, at, _HYPHEN), 1 + (head == NEGATIVE))
        elif column == HEAD and head != EMPTY:
            at = put_byte(out.text, at, _QUERY)
        elif column == FORM and start == end and grid.offsets[cell] < grid.offsets[cell + 1]:
            at, is_space = put_byte(out.text, at, SPACE), True
        elif start == end or column == HEAD or (column != FORM and is_missing(grid, start, end)):
            at = put_byte(out.text, at, _UNDERSCORE)  # As a form, NA is a word like any other.
        else:
            at = _copy(grid, start, end, out, at)
    if links.too_wide[row]:  # One column too many has the scanner skip the sentence.
        at = put_byte(out.text, put_byte(out.text, at, _TAB), _QUERY)
    return at


@bare_kernel
def _end_sentence(out: ConlluText) -> None:
    """Put a blank line after the last word, before any remarks that have come since."""
    progress = out.progress[0]
    if not progress.word_lines:
        return
    for at in range(progress.bytes, progress.word_bytes - 1, -1):
        out.text[at] = out.text[at - 1]
    for line in range(progress.lines, progress.word_lines - 1, -1):
        out.rows[line] = out.rows[line - 1]
    progress.bytes, progress.sentence_bytes = progress.bytes + 1, progress.word_bytes + 1
    progress.lines, progress.sentence_lines = progress.lines + 1, progress.word_lines + 1


@bare_kernel
def _comment(grid: Grid, key: int, value: int, number: int, out: ConlluText) -> None:
    if value >= 0 and not is_empty(grid, value):
        at = put_byte(out.text, _cell(grid, key, out, out.progress[0].bytes), SPACE)
        _end_line(out, _cell(grid, value, out, at), number)


@inlined
def _end_line(out: ConlluText, at: int, number: int) -> None:
    progress = out.progress[0]
    out.rows[progress.lines] = number
    progress.bytes, progress.lines = put_byte(out.text, at, _NEWLINE), progress.lines + 1


@bare_kernel
def _cell(grid: Grid, cell: int, out: ConlluText, at: int) -> int:
    start, end = trimmed(grid, cell)
    return _copy(grid, start, end, out, at)


@inlined
def _copy(grid: Grid, start: int, end: int, out: ConlluText, at: int) -> int:
    """Tabs, line breaks and the like become spaces."""
    for i in range(end - start):
        out.text[at + i] = SPACE if is_blank(grid.text[start + i]) else grid.text[start + i]
    return at + end - start
