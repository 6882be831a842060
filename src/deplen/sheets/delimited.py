"""CSV and TSV, block by block.

Arrow parses the blocks whose rows are all alike. The others, with a title, rows of other widths or
another way of quoting, go to the `csv` module, which is slower and can tell what is wrong.
"""

import concurrent.futures
import contextlib
import csv
import itertools
from collections.abc import Generator, Iterator, Sequence
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from deplen.errors import InputError
from deplen.sheets.cells import (
    OPENING_ROWS,
    Block,
    FindHeader,
    Header,
    NoHeader,
    OpenTable,
    block_of,
)
from deplen.sheets.quoting import (
    DOUBLED,
    ESCAPED,
    PLAIN,
    count_lines,
    may_be_escaped,
    padded,
    row_ends,
    split,
    tidy,
)

OPENING_BYTES = 64 << 10
BLOCK_BYTES = 4 << 20
_MAX_ROW_BYTES = 32 << 20
_SEPARATORS = "\t,;| "


def open_delimited(stream: BinaryIO, find_header: FindHeader) -> OpenTable:
    """A stream of UTF-8. Its separator is the first that gives a header."""
    opening = stream.read(OPENING_BYTES).removeprefix(b"\xef\xbb\xbf")
    for separator, quoting in itertools.product(_SEPARATORS, (DOUBLED, PLAIN)):
        if separator != "\t" and separator.encode() not in opening:
            continue
        rows = _opening_rows(opening, separator, quoting)
        if header := find_header(rows):
            readings = (_opening_rows(opening, separator, style) for style in (ESCAPED, PLAIN))
            if any(_has_row_names(own, header) for own in (rows, *readings)):
                rows[header.rows - 1].insert(0, "")
                header = find_header(rows) or header
            return OpenTable(header, _Blocks(stream, opening, header, separator).read, separator)
    raise NoHeader(next(iter(opening.decode(errors="replace").strip().splitlines()), ""))


def _opening_rows(opening: bytes, separator: str, quoting: str) -> list[list[str]]:
    return list(itertools.islice(split(opening, separator, quoting, False), OPENING_ROWS))


def _has_row_names(rows: list[list[str]], header: Header) -> bool:
    """R's write.table starts each row with its name, and leaves that column out of the header."""
    data = [row for row in rows[header.rows :] if any(row)]
    width = len(rows[header.rows - 1]) + 1 if data else 0
    named = [row for row in data if len(row) == width and row[0].isdigit()]
    are_distinct = len({row[0] for row in named}) == len(named)
    are_all = len(named) >= max(len(data) - 1, min(len(data), 3))  # The last may be cut off.
    return header.rows > 0 and are_all and are_distinct and any(row[-1] for row in named)


def _has_quoted_header(opening: bytes, header: Header) -> bool:
    """As R writes it, which then quotes all text."""
    lines = opening.splitlines()
    return 0 < header.rows <= len(lines) and lines[header.rows - 1].endswith(b'"')


class _Blocks:
    def __init__(self, stream: BinaryIO, opening: bytes, header: Header, separator: str) -> None:
        self._stream, self._opening = stream, opening
        self._header, self._separator = header, separator
        self._width = len(header.names)
        self._quoting = DOUBLED  # What last served, and is tried first.
        self._quotes_all_text = _has_quoted_header(opening, header)
        self._has_met_escapes = False
        self._next_row = 1

    def read(self, wanted: Sequence[int]) -> Generator[Block, None, None]:
        """Parses the next block while the caller works on this one, which takes about as long."""
        parsed = self._parsed(wanted)
        with concurrent.futures.ThreadPoolExecutor(1) as thread:
            coming = thread.submit(next, parsed, None)
            while rows := coming.result():
                coming = thread.submit(next, parsed, None)
                yield rows

    def _parsed(self, wanted: Sequence[int]) -> Iterator[Block]:
        pending, ended = self._opening, False
        while pending or not ended:
            # The opening is a block of its own, unless it is all there is.
            fresh = self._stream.read(1 if self._next_row == 1 else BLOCK_BYTES)
            pending, ended = pending + fresh, not fresh
            for cut in [len(pending)] if ended else row_ends(pending):
                if rows := self._parse(pending[:cut], wanted, ended):
                    self._next_row = rows.first + len(rows.too_wide)
                    pending = pending[cut:]
                    yield rows
                    break
            else:
                if ended or len(pending) > _MAX_ROW_BYTES:
                    raise InputError(self._about_quotes(pending))
                pending += self._stream.read(len(pending))

    def _parse(self, block: bytes, wanted: Sequence[int], ended: bool) -> Block | None:
        """None if the block ends within a cell."""
        # Arrow would misread escaped quotes without a word, so the first need a closer look.
        is_doubtful = not self._has_met_escapes and may_be_escaped(block, self._separator)
        may_be_regular = self._next_row > 1 and not is_doubtful
        if may_be_regular and (regular := self._parse_regular(block, wanted)):
            return regular
        if may_be_regular and not self._quotes_all_text:
            filled_up = padded(block, self._separator, self._width)
            if len(filled_up) > len(block) and (regular := self._parse_regular(filled_up, wanted)):
                return regular
        above = self._header.rows if self._next_row == 1 else 0
        # A stray quote swallows separators and rows, so the right reading has most rows that fit.
        best, most, may_go_on = None, -1, False
        for quoting in dict.fromkeys([self._quoting, DOUBLED, ESCAPED, PLAIN]):
            try:
                rows = list(split(block, self._separator, quoting))[above:]
            except csv.Error as error:
                may_go_on |= not ended and "end of data" in str(error)
                continue
            fitting = sum(len(row) == self._width or not row for row in rows)
            if fitting > most and (quoting != PLAIN or self._is_unquoted(rows, may_go_on)):
                best, most, self._quoting = rows, fitting, quoting
                if fitting + above == count_lines(block):
                    break
        if best is None:
            return None
        self._has_met_escapes |= is_doubtful
        return block_of(self._next_row + above, best, self._width, wanted)

    def _is_unquoted(self, rows: list[list[str]], may_go_on: bool) -> bool:
        """Whether these rows, read with quotes as plain text, are what the file means."""
        if self._quotes_all_text:
            return False
        if self._separator in "\t " and any('"' in row[1:-1] for row in rows):
            return True
        with_quotes = (row for row in rows if '"' in "".join(row) and row[0][:1] != "#")
        return not may_go_on and all(len(row) == self._width for row in with_quotes)

    def _parse_regular(self, block: bytes, wanted: Sequence[int]) -> Block | None:
        names = [str(i) for i in range(self._width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(tidy(block, self._separator, self._quoting)),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(block) + 1, column_names=names
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self._separator,
                    quote_char=self._quoting != PLAIN and '"',
                    ignore_empty_lines=False,
                ),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False,
                    column_types=dict.fromkeys(names, pa.string()),
                    include_columns=[names[i] for i in dict.fromkeys([*wanted, self._width - 1])],
                ),
            )
        except pa.ArrowInvalid:
            return None
        is_cut_off = len(table) and table[names[-1]][-1].as_buffer().to_pybytes().endswith(b"\n")
        if is_cut_off or not (self._quotes_all_text or len(table) == count_lines(block)):
            return None
        cells = {i: table[names[i]].combine_chunks() for i in wanted}
        return Block(self._next_row, cells, np.zeros(len(table), bool))

    def _about_quotes(self, block: bytes) -> str:
        row = self._next_row
        with contextlib.suppress(csv.Error):
            for _ in split(block, self._separator, DOUBLED):
                row += 1
        return (
            f"Row {row}: a cell opens with a quotation mark, and does not end with one. Save the "
            'table again from R or a spreadsheet, which write the cell " as """".'
        )
