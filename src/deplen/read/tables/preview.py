"""The top of a table of words, for someone who is to say which column is which."""

import contextlib
from collections.abc import Callable
from typing import NamedTuple

import pyarrow as pa

from deplen.errors import InputError
from deplen.inputs.opening import OpenFile
from deplen.read.column_names import recognise
from deplen.read.tables import headers
from deplen.read.tables.unknown_columns import FirstRows
from deplen.sheets.cells import OPENING_ROWS, FindHeader, Header, OpenTable
from deplen.sheets.formats import table_opener


class TablePreview(NamedTuple):
    names: list[str]
    rows: list[list[str]]
    roles: list[str]  # The likeliest for each column, as `read.columns` calls them.
    is_doubtful: bool  # Whether the table is refused unless `read.columns` confirms them.


def preview_table(file: OpenFile) -> TablePreview:
    """Raises `InputError` if the file has no row of several cells."""
    with table_opener(file) as open_with:
        return _preview(open_with)


def _preview(open_with: Callable[[FindHeader], OpenTable]) -> TablePreview:
    table = open_with(_any_header)
    names = table.header.names
    with contextlib.closing(table.read(range(len(names)))) as blocks:
        if not (block := next(blocks, None)):
            raise InputError("The table has no rows.")
        columns = [cells[:OPENING_ROWS].view(pa.binary()) for cells in block.cells.values()]
        rows = [
            [cell.decode(errors="replace") for cell in row]
            for row in zip(*(column.to_pylist() for column in columns), strict=True)
        ]
    first_rows, named = FirstRows(names, rows), recognise(names)
    roles, is_doubtful = first_rows.completed(named)
    setting = first_rows.as_setting(roles).split()
    return TablePreview(names, rows, setting, is_doubtful or "HEAD" not in named)


def _any_header(rows: list[list[str]]) -> Header | None:
    header = headers.known_header(rows) or headers.likely_header(rows)
    return header if len(header.names) > 1 else None
