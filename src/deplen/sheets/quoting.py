"""Deciding how a file uses quotes, and finding the row that breaks with it.

A file is standard CSV unless a row does not fit that before any row has proved it. That row then
decides between R's escapes and plain text. Each verdict rests on a row and those above it, so it
does not matter where a block ends.
"""

from collections.abc import Iterator

import numpy as np

from deplen.errors import InputError
from deplen.native.compiled import Array
from deplen.sheets.splitting import (
    BACKSLASH,
    BARE,
    BROKEN,
    DOUBLED,
    ENCLOSED,
    ESCAPED,
    LONE,
    LONE_AT_END,
    MAY_GO_ON,
    MULTILINE,
    PLAIN,
    PLAIN_DOUBLED,
    QUOTED,
    STANDARD,
    Dialect,
    SplitRows,
)
from deplen.sheets.unread_text import UnreadText

_MOST_ROWS = 1 << 17  # In a block.
_ADVICE = 'Save the table again from R or a spreadsheet, which write the cell " as """".'


class RowsOfOneDialect:
    """The rows below a header of `width` cells, all read in the same way.

    `dialect` is the header's. A file with a quoted header is never plain text.
    """

    def __init__(
        self, text: UnreadText, dialect: Dialect, width: int, has_quoted_header: bool, size: int
    ) -> None:
        self._text, self._dialect, self._width, self._block_bytes = text, dialect, width, size
        self._may_be_escaped = dialect.quoting == STANDARD
        self._may_be_plain = dialect.quoting == STANDARD and not has_quoted_header
        # Commas and semicolons are words too, so files that they separate are seldom plain.
        self._is_csv = dialect.separator in b",;"
        self._has_lone_quote = False
        self._deciding_row = 0  # The row that made the file plain text, unless the header did.

    def __iter__(self) -> Iterator[tuple[int, SplitRows, int]]:
        """For each block: its first row's number, its rows, and how many of them to use."""
        while rows := self._peek():
            if self._may_be_plain and rows.have(QUOTED).any():
                self._decide_whether_plain()
                continue
            if count := _first(self._misfits(rows)):
                self._may_be_escaped &= not rows.have(DOUBLED)[:count].any()
                yield self._text.next_row, rows, count
                self._text.drop(rows, count)
            else:
                self._change_to_escapes_or_refuse()

    def _peek(self, quoting: int | None = None, most: int = _MOST_ROWS) -> SplitRows:
        dialect = self._dialect if quoting is None else self._dialect._replace(quoting=quoting)
        return self._text.peek(dialect, self._block_bytes, 1, most)

    def _decide_whether_plain(self) -> None:
        """Look ahead for the deciding row, since a cell "Go" above it may keep its quotes."""
        self._may_be_plain = False
        with self._text.looking_ahead():
            if quoting := self._plain_quoting_ahead():
                self._dialect, self._may_be_escaped = self._dialect._replace(quoting=quoting), False

    def _plain_quoting_ahead(self) -> int | None:
        """The kind of plain text that the coming rows call for, or None if they do not."""
        fallback = None
        while rows := self._peek():
            misfits, is_pair = self._misfits(rows), self._may_hold_lone_quotes(rows)
            # Two words " on adjacent lines may well be one cell, so later rows can overrule them.
            is_weak = rows.have(MULTILINE) & (rows.rows["quoted_separators"] < 2 * self._width - 2)
            proves = self._prove_quoting(rows) & ~is_pair
            row = _first(misfits | proves | (is_pair & ~(is_weak & bool(fallback))))
            self._text.drop(rows, row)
            if row == len(rows):
                continue
            objects = self._are_broken(rows)[row] or is_pair[row]
            if not objects or self._next_row_is_escaped() or not self._next_row_is_plain():
                return None
            self._deciding_row = self._text.next_row
            if misfits[row] or not is_weak[row]:
                unpaired = self._peek(PLAIN, 1).written(0).replace(b'""', b"")
                return PLAIN if b'"' in unpaired else PLAIN_DOUBLED
            fallback = PLAIN
        return None if self._is_csv else fallback

    def _change_to_escapes_or_refuse(self) -> None:
        """For the next row, which does not fit. The rows above read the same with escapes."""
        if self._next_row_is_escaped():
            self._dialect = self._dialect._replace(quoting=ESCAPED)
        elif not self._may_be_escaped:
            raise InputError(self._refusal())
        self._may_be_escaped = False

    def _next_row_is_escaped(self) -> bool:
        if not self._may_be_escaped:
            return False
        row = self._peek(ESCAPED, 1)
        return bool(row.have(BACKSLASH) & ~row.have(BARE | BROKEN) & self._are_full(row))

    def _next_row_is_plain(self) -> bool:
        line, row = self._peek(PLAIN, 1), self._peek(STANDARD, 1)
        if line.begin_with("#"):
            return True
        if row.have(MULTILINE) & ~self._are_broken(row):  # As a quoted cell, it fits too.
            return bool(line.rows["width"] == self._width)
        if self._is_csv and not self._are_broken(row):  # A short row with "Doe, Jane" is standard.
            return bool(self._show_lone_quote(line))
        # The word " is better evidence than a line's width, unless it may be a quoted tab.
        is_sure = self._are_broken(row) | (line.rows["filled"] <= self._width)
        return bool(self._are_full(line) | (line.have(LONE) & is_sure & (not self._is_csv)))

    def _misfits(self, rows: SplitRows) -> Array:
        """For each row, whether the dialect so far cannot be right for it."""
        if self._dialect.quoting >= PLAIN:
            return self._need_quotes(rows)
        if not self._may_be_escaped:
            return self._are_broken(rows)
        is_odd = rows.have(BARE | MAY_GO_ON) | ~self._are_full(rows)
        return self._are_broken(rows) | (rows.have(BACKSLASH) & is_odd)

    def _are_full(self, rows: SplitRows) -> Array:
        """Whether each row has the header's cells, and no more than blank ones after them."""
        full: Array = (rows.rows["width"] >= self._width) & (rows.rows["filled"] <= self._width)
        return full

    def _may_hold_rows(self, rows: SplitRows) -> Array:
        """Whether a row's quotes enclose line breaks, and separators enough for a second row."""
        inside = rows.rows["quoted_separators"]
        enough = inside + rows.rows["width"] > 2 * (self._width - 1)
        is_large: Array = enough & (inside > 0)
        return rows.have(MULTILINE) & is_large

    def _are_broken(self, rows: SplitRows) -> Array:
        """A quote that is never closed, or only by a stray one some rows further down."""
        is_odd = rows.have(BARE) | ~self._are_full(rows)
        return rows.have(BROKEN) | (self._may_hold_rows(rows) & is_odd)

    def _may_hold_lone_quotes(self, rows: SplitRows) -> Array:
        """Two words " of a plain file pass for a quoted cell, with all that lies between them."""
        is_short = (rows.rows["width"] < self._width) & (rows.rows["quoted_separators"] > 0)
        return np.where(rows.have(MULTILINE), rows.have(LONE) & self._may_hold_rows(rows), is_short)

    def _prove_quoting(self, rows: SplitRows) -> Array:
        """Whether each row has what only a program that quotes cells would write."""
        needs_quotes = rows.have(MULTILINE) | (rows.rows["quoted_separators"] > 0)
        proves = needs_quotes & self._are_full(rows) & ~self._may_hold_rows(rows)
        proves |= rows.have(QUOTED if self._is_csv else DOUBLED)
        return np.logical_and(proves, ~rows.begin_with("#"))

    def _need_quotes(self, rows: SplitRows) -> Array:
        """In a plain file, the rows that look like quoted cells after all."""
        is_enclosed = rows.have(ENCLOSED) & (rows.have(DOUBLED) | self._is_csv)
        is_enclosed &= self._dialect.quoting == PLAIN
        is_quoted, is_odd = rows.have(QUOTED) & ~rows.begin_with("#"), ~self._are_full(rows)
        need = is_quoted & (is_enclosed | is_odd)
        # From the first word " on, only a cell such as "," can still cast doubt on plain text.
        lone = 0 if self._has_lone_quote else _first(self._show_lone_quote(rows))
        need[lone:] &= is_odd[lone:] & self._is_csv
        self._has_lone_quote = lone < _first(need)
        return need

    def _show_lone_quote(self, lines: SplitRows) -> Array:
        """Whether each plain line has the word ", and not a half of a quoted cell with a comma."""
        is_sure = lines.have(LONE) & (not self._is_csv)
        is_exact: Array = lines.rows["width"] == self._width
        return is_sure | (lines.have(LONE | LONE_AT_END) & is_exact)

    def _refusal(self) -> str:
        row, fault = self._text.next_row, "a cell opens with a quotation mark, and does not end"
        if self._dialect.quoting >= PLAIN and self._deciding_row not in (0, row):
            return (
                f"Row {self._deciding_row}: {fault} with one, but row {row} has a cell in "
                f"quotation marks. {_ADVICE}"
            )
        return f"Row {row}: {fault} with one. {_ADVICE}"


def _first(flags: Array) -> int:
    """The index of the first true value, or their number if there is none."""
    return int(flags.argmax()) if flags.any() else len(flags)
