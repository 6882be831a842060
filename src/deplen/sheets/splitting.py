"""Splitting delimited text into rows and cells. Every dialect goes through this one kernel.

The kernel decides nothing. It notes in each row's *marks* what `quoting.py` needs for that.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from deplen.native.compiled import Array, bare_kernel, inlined, int64
from deplen.native.simd import WIDTH, bytes_either, copy_bytes, lowest_bit

# Quotes within a quoted cell are doubled (standard CSV) or follow a backslash (R's write.table).
# In a plain file, as most TSV is, no cell is quoted and a quote is text like any other.
# R's readr writes plain TSV too, but doubles each quote.
STANDARD, ESCAPED, PLAIN, PLAIN_DOUBLED = range(4)

# The marks of a row.
QUOTED = 1  # A cell opens with a quote.
DOUBLED = 2  # A quoted cell holds two quotes in a row.
BACKSLASH = 4  # In a quoted cell, a quote follows a backslash.
MULTILINE = 8  # A quoted cell holds a line break.
BARE = 16  # An unquoted cell holds a quote.
LONE = 32  # Were quotes plain text, one would be a cell of its own, as the word " is.
ENCLOSED = 64  # Only in plain text: a cell also ends with a quote.
BROKEN = 128  # A quoted cell does not end as it must. The row is its first line, as plain text.
MAY_GO_ON = 256  # A cell ends with a backslash, but the later quotes pair up better if it did not.
LONE_AT_END = 512  # In place of LONE in plain text, if that cell is the last of its line.

_ROW = np.dtype(
    [
        ("start", np.int32),
        ("first_cell", np.int32),
        ("width", np.int32),  # Its cells.
        ("filled", np.int32),  # Its cells, without the blank ones at the end.
        ("quoted_separators", np.int32),  # The separators within its quoted cells.
        ("marks", np.int32),
    ]
)
# `escape` is the byte to drop before each quote in the cell, or 0.
_CELL = np.dtype([("start", np.int32), ("end", np.int32), ("escape", np.uint8)], align=True)
_QUOTE, _BACKSLASH, _LF, _CR, _SPACE = b'"\\\n\r '
_NEEDS_MORE, _NOT_CLOSED = -1, -2  # In place of an offset in the text.
_LOOK_AHEAD_BYTES = 64 << 10


class Dialect(NamedTuple):
    """How a file is written."""

    separator: int  # A byte.
    quoting: int = STANDARD
    is_aligned: bool = False  # Whether a run of spaces is one separator.


class SplitRows:
    """Up to `limit` whole rows from the start of `text`. `is_all` if no further text follows."""

    def __init__(self, text: bytes, dialect: Dialect, is_all: bool, limit: int) -> None:
        self._bytes, self._text = text, np.frombuffer(text, np.uint8)
        rows = np.empty(min(limit, len(text)) + 1, _ROW)
        separators = np.count_nonzero(self._text == dialect.separator)
        self._cells = np.empty(separators + len(rows), _CELL)
        count = _split(self._text, is_all, *dialect, rows, self._cells)
        self.rows = rows[:count]
        self.starts = rows["start"][: count + 1]  # The last is where the rows end.

    def __len__(self) -> int:
        return len(self.rows)

    def have(self, marks: int) -> Array:
        """For each row, whether it has any of these marks."""
        return np.not_equal(self.rows["marks"] & marks, 0)  # type: ignore[no-any-return]

    def begin_with(self, character: str) -> Array:
        """For each row, whether this is its first character in the file."""
        return np.equal(self._text[self.starts[:-1]], ord(character))  # type: ignore[no-any-return]

    def written(self, row: int) -> bytes:
        """A row as it stands in the file."""
        return self._bytes[self.starts[row] : self.starts[row + 1]]

    def column(self, index: int, count: int) -> pa.Array:
        """One cell of each of the first `count` rows, as strings. A short row gives ""."""
        offsets = np.empty(count + 1, np.int32)
        content = np.empty(self.starts[count] + WIDTH, np.uint8)
        _copy_column(self._text, self.rows[:count], self._cells, index, offsets, content)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(content[: offsets[-1]].copy())]
        return pa.Array.from_buffers(pa.string(), count, buffers)

    def as_lists(self) -> list[list[str]]:
        """All cells, for the few rows at the top of a file. An empty line has none."""
        bounds = self._cells[: self.rows["width"].sum()].tolist()
        cells = [self._decoded(*cell) for cell in bounds]
        rows = [cells[first : first + width] for _, first, width, *_ in self.rows.tolist()]
        return [[] if row == [""] else row for row in rows]

    def _decoded(self, start: int, end: int, escape: int) -> str:
        cell = self._bytes[start:end]
        cell = cell.replace(bytes([escape, _QUOTE]), b'"') if escape else cell
        return cell.decode(errors="surrogateescape")


@bare_kernel
def _split(
    text: Array,
    is_all: bool,
    separator: int,
    quoting: int,
    is_aligned: bool,
    rows: Array,
    cells: Array,
) -> int:
    """Fill `rows` and `cells`, and count the rows. One more row tells where the last one ends."""
    at = count = first_cell = 0
    is_broken = False
    while at < len(text) and count < len(rows) - 1:
        row = rows[count]
        row.start, row.first_cell = at, first_cell
        row_quoting = PLAIN if is_broken else quoting
        end = _split_row(text, is_all, separator, row_quoting, is_aligned, row, cells)
        if end == _NEEDS_MORE:
            break
        row.marks |= BROKEN * is_broken
        is_broken = end == _NOT_CLOSED
        if not is_broken:
            row.filled = row.width
            while row.filled and _is_blank(text, cells[first_cell + row.filled - 1]):
                row.filled -= 1
            at, count, first_cell = end, count + 1, first_cell + row.width
    rows[count].start = at
    return count


@inlined
def _split_row(
    text: Array,
    is_all: bool,
    separator: int,
    quoting: int,
    is_aligned: bool,
    row: Any,
    cells: Array,
) -> int:
    """Where the next row starts."""
    at, size, width = int64(row.start), len(text), 0
    row.marks = row.quoted_separators = 0
    while is_aligned and at < size and text[at] == _SPACE:
        at += 1
    while True:
        cell = cells[row.first_cell + width]
        width += 1
        if quoting < PLAIN and at < size and text[at] == _QUOTE:
            at = _read_quoted(text, at + 1, is_all, separator, quoting, row, cell)
            if at < 0:
                return at
        else:
            cell.start, cell.escape = at, 0
            at = _next_special(text, at, separator)
            if at < size and text[at] == _QUOTE:
                while at < size and not _is_boundary(text[at], separator):
                    at += 1
                row.marks |= _marks_of_unquoted(text, cell.start, at, separator)
                cell.escape = _QUOTE if quoting == PLAIN_DOUBLED else 0
            cell.end = at
        if at == size or text[at] != separator:
            break
        at += 1
        while is_aligned and at < size and text[at] == _SPACE:
            at += 1
        if is_aligned and (at == size or _is_boundary(text[at], separator)):
            break
    row.width = width
    if at == size or (at + 1 == size and text[at] == _CR):
        return size if is_all else _NEEDS_MORE
    return at + (2 if text[at] == _CR and text[at + 1] == _LF else 1)


@inlined
def _read_quoted(
    text: Array, start: int, is_all: bool, separator: int, quoting: int, row: Any, cell: Any
) -> int:
    """Where a cell ends, after its closing quote. `start` is after the opening one."""
    at, size, escape, marks = start, len(text), 0, QUOTED
    while True:
        at = _next_special(text, at, separator)
        if at < size and text[at] != _QUOTE:
            row.quoted_separators += text[at] == separator
            marks |= MULTILINE * (text[at] != separator)
            at += 1
            continue
        if at + 1 >= size and not is_all:
            return _NEEDS_MORE
        if at == size:
            return _NOT_CLOSED
        follows_backslash = text[at - 1] == _BACKSLASH
        marks |= BACKSLASH * follows_backslash
        if quoting == STANDARD and at + 1 < size and text[at + 1] == _QUOTE:
            at, escape, marks = at + 2, _QUOTE, marks | DOUBLED
        elif follows_backslash:
            goes_on = _cell_goes_on(text, at + 1, is_all, separator)
            if goes_on == _NEEDS_MORE:
                return _NEEDS_MORE
            if quoting == STANDARD or not goes_on:
                marks |= MAY_GO_ON * goes_on
                break
            at, escape = at + 1, _BACKSLASH
        else:
            break
    if not _ends_cell(text, at + 1, separator):
        return _NOT_CLOSED
    if _is_boundary(text[start], separator) and _is_boundary(text[at - 1], separator):
        marks |= LONE
    cell.start, cell.end, cell.escape = start, at, escape
    row.marks |= marks
    return at + 1


@bare_kernel
def _cell_goes_on(text: Array, start: int, is_all: bool, separator: int) -> int:
    """1 if the backslash and quote before `start` are an escaped quote, and 0 if they end a cell.

    R does not escape the backslash itself, so only the later quotes can tell. One that has a
    boundary on both sides may open or close a cell. The first other one shows which it does.
    """
    if not _ends_cell(text, start, separator):
        return 1
    end, is_same_side = min(start + _LOOK_AHEAD_BYTES, len(text)), True
    for at in range(start, end):
        if text[at] != _QUOTE:
            continue
        if at + 2 >= len(text) and not is_all:
            return _NEEDS_MORE
        may_open = _is_boundary(text[at - 1], separator)
        may_close = _ends_cell(text, at + 1, separator) or text[at - 1] == _BACKSLASH
        if not may_close and text[at + 1] == _QUOTE and not _ends_cell(text, at + 2, separator):
            return 0  # A doubled quote, which a file with escapes does not have.
        if may_open != may_close:
            return int(is_same_side == may_close)
        is_same_side = not is_same_side
    return int(not is_same_side) if is_all or end - start == _LOOK_AHEAD_BYTES else _NEEDS_MORE


@bare_kernel
def _marks_of_unquoted(text: Array, start: int, end: int, separator: int) -> int:
    if text[start] != _QUOTE:
        return BARE
    if end - start == 1:
        return QUOTED | (LONE if end < len(text) and text[end] == separator else LONE_AT_END)
    marks = QUOTED | (ENCLOSED if text[end - 1] == _QUOTE else 0)
    for at in range(start + 1, end - 2):
        marks |= DOUBLED if text[at] == _QUOTE and text[at + 1] == _QUOTE else 0
    return marks


@inlined
def _next_special(text: Array, at: int, separator: int) -> int:
    """Where the next separator, quote or line break is, or else the end of the text."""
    while at + WIDTH <= len(text):
        found = bytes_either(text, at, separator, _QUOTE) | bytes_either(text, at, _LF, _CR)
        if found:
            return at + lowest_bit(found)
        at += WIDTH
    while at < len(text) and text[at] != _QUOTE and not _is_boundary(text[at], separator):
        at += 1
    return at


@inlined
def _is_boundary(byte: int, separator: int) -> bool:
    return (byte == separator) | (byte == _LF) | (byte == _CR)


@inlined
def _ends_cell(text: Array, at: int, separator: int) -> bool:
    return at >= len(text) or _is_boundary(text[at], separator)


@inlined
def _is_blank(text: Array, cell: Any) -> bool:
    at = int64(cell.start)
    while at < cell.end and text[at] <= _SPACE:
        at += 1
    return bool(at == cell.end)


@bare_kernel
def _copy_column(
    text: Array, rows: Array, cells: Array, index: int, offsets: Array, content: Array
) -> None:
    size = offsets[0] = 0
    for number, row in enumerate(rows):
        if index < row.width:
            cell = cells[row.first_cell + index]
            at, end, escape = int64(cell.start), int64(cell.end), cell.escape
            if not escape and end + WIDTH <= len(text):
                for offset in range(0, end - at, WIDTH):
                    copy_bytes(text, at + offset, content, size + offset)
                size, at = size + end - at, end
            while at < end:
                if escape and text[at] == escape and at + 1 < end and text[at + 1] == _QUOTE:
                    at += 1
                content[size] = text[at]
                size, at = size + 1, at + 1
        offsets[number + 1] = size
