"""CSV and TSV: finding the separator and the header at the top, and reading the rest in blocks."""

import concurrent.futures
import contextlib
import functools
import re
from collections.abc import Generator, Iterator, Sequence
from typing import BinaryIO, NamedTuple

from deplen.errors import InputError
from deplen.sheets.cells import OPENING_ROWS, Block, FindHeader, Header, NoHeader, OpenTable
from deplen.sheets.quoting import RowsOfOneDialect
from deplen.sheets.splitting import (
    BACKSLASH,
    BARE,
    BROKEN,
    ESCAPED,
    LONE,
    PLAIN,
    QUOTED,
    STANDARD,
    Dialect,
    SplitRows,
)
from deplen.sheets.unread_text import UnreadText

# How much is read at a time. Neither size has any bearing on what comes out.
OPENING_BYTES = 64 << 10
BLOCK_BYTES = 4 << 20
_SEPARATORS = b"\t,;| "
_OTHER_SEPARATOR = re.compile(r"[\t,;]")


class _Top(NamedTuple):
    """The first rows of a file, in a dialect that gives them a header."""

    dialect: Dialect
    header: Header
    split: SplitRows
    rows: list[list[str]]

    @property
    def has_quoted_header(self) -> bool:
        return bool(self.header.rows and self.split.have(QUOTED)[self.header.rows - 1])


def open_delimited(stream: BinaryIO, find_header: FindHeader) -> OpenTable:
    """The table in a stream of UTF-8. Its separator is the first that gives a header."""
    text = UnreadText(stream)
    text.drop_prefix(b"\xef\xbb\xbf")
    top = _find_top(text, find_header)
    header, has_row_names = top.header, _has_row_names(text, top)
    if has_row_names:
        top.rows[header.rows - 1].insert(0, "")
        header = find_header(top.rows) or header
    text.drop(top.split, header.rows)
    width = len(header.names)

    def blocks(wanted: Sequence[int]) -> Iterator[Block]:
        parts = RowsOfOneDialect(text, top.dialect, width, top.has_quoted_header, BLOCK_BYTES)
        for first, split, count in parts:
            cells = {i: split.column(i, count) for i in wanted}
            widths, filled = split.rows["width"][:count], split.rows["filled"][:count]
            lacks_cell = (widths < width) & (filled > 0) if has_row_names else None
            yield Block(first, cells, filled > width, lacks_cell)

    def read(wanted: Sequence[int]) -> Generator[Block, None, None]:
        """Splits the next block while the caller works on this one, which takes about as long."""
        take_next = functools.partial(next, blocks(wanted), None)
        with contextlib.closing(text), concurrent.futures.ThreadPoolExecutor(1) as thread:
            coming = thread.submit(take_next)
            while block := coming.result():
                coming = thread.submit(take_next)
                yield block

    return OpenTable(header, read, chr(top.dialect.separator))


def _split_top(text: UnreadText, dialect: Dialect) -> SplitRows:
    return text.peek(dialect, OPENING_BYTES, OPENING_ROWS, OPENING_ROWS)


def _find_top(text: UnreadText, find_header: FindHeader) -> _Top:
    for separator in _SEPARATORS:
        for quoting in (STANDARD, ESCAPED, PLAIN):
            dialect = Dialect(separator, quoting, is_aligned=separator == ord(" "))
            split = _split_top(text, dialect)
            has_columns = separator == ord("\t") or (split.rows["width"] > 1).any()
            rows = split.as_lists() if has_columns else []
            if has_columns and (header := find_header(rows)):
                top = _Top(dialect, header, split, rows)
                if _has_sound_header(top):
                    return (
                        _with_single_spaces(text, top, find_header) if dialect.is_aligned else top
                    )
            if not split.have(QUOTED).any():
                break
    lines = _split_top(text, Dialect(ord("\n"), PLAIN)).as_lists()
    first = next((cell.strip() for line in lines for cell in line if cell.strip()), "")
    raise NoHeader(first.encode(errors="surrogateescape").decode(errors="replace"))


def _has_sound_header(top: _Top) -> bool:
    """Whether the header's own row fits the dialect in which it was found."""
    if not top.header.rows:
        return True
    index, separator = top.header.rows - 1, top.dialect.separator
    line = "".join(top.rows[index])
    if top.dialect.quoting == PLAIN and top.has_quoted_header and separator in b",;":
        if line.count('"') % 2:
            raise InputError(
                f"Row {index + 1}: a name opens with a quotation mark, and does not end with one. "
                "Add the mark, or remove it."
            )
        return True
    if top.dialect.is_aligned and not (top.has_quoted_header or top.header.roles):
        return not _OTHER_SEPARATOR.search(line)  # The spaces are within that table's names.
    return not top.split.have(BROKEN)[index]


def _with_single_spaces(text: UnreadText, top: _Top, find_header: FindHeader) -> _Top:
    """Two spaces enclose an empty cell if a program wrote them, and line columns up otherwise."""
    dialect = top.dialect._replace(is_aligned=False)
    split = _split_top(text, dialect)
    single, index = _Top(dialect, top.header, split, split.as_lists()), top.header.rows - 1
    if index < 0:
        is_quoted = top.split.begin_with('"').all() and not top.split.have(BROKEN | LONE).all()
        return single if is_quoted else top
    # pandas starts the header with a space, above its index.
    has_index = all(row[0] for row in single.rows[index + 1 :] if row)
    names = single.rows[index] if index < len(split) else []
    if names != top.rows[index] and not (has_index and names == ["", *top.rows[index]]):
        return top
    fitting = [
        sum(len(row) == len(reading.rows[index]) for row in reading.rows)
        for reading in (single, top)
    ]
    if top.has_quoted_header or fitting[0] > fitting[1]:
        return single._replace(header=find_header(single.rows) or top.header)
    return top


def _has_row_names(text: UnreadText, top: _Top) -> bool:
    """R's write.table starts each row with its name, and leaves that column out of the header."""
    if not top.header.rows:
        return False
    split, rows, width = top.split, top.rows, len(top.rows[top.header.rows - 1])
    if split.have(BROKEN | BACKSLASH).any():
        escaped = _split_top(text, top.dialect._replace(quoting=ESCAPED))
        if escaped.have(BROKEN | BARE).sum() < split.have(BROKEN | BARE).sum():
            split, rows = escaped, escaped.as_lists()
    # Only rows whose cells are beyond doubt have a say.
    is_doubtful = split.have(BROKEN if top.has_quoted_header else BROKEN | LONE)
    data = [i for i in range(top.header.rows, len(rows)) if any(rows[i]) and not is_doubtful[i]]
    named = [i for i in data if len(rows[i]) == width + 1 and rows[i][0]]
    if not named or len({rows[i][0] for i in named}) < len(named):
        return False
    if top.has_quoted_header and split.begin_with('"')[named].all():
        is_text = not all(rows[i][0].isdigit() for i in named)
        # A separator at the end of each row makes it one cell wider too.
        return 2 * len(named) > len(data) and (not is_text or any(rows[i][-1] for i in named))
    are_most = len(named) >= max(0.75 * len(data), min(len(data), 3))
    return are_most and all(rows[i][0].isdigit() for i in named) and any(rows[i][-1] for i in named)
