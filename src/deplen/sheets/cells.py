"""What a table looks like once it is open, whatever its format: names, and rows of text."""

import datetime
import itertools
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deplen.errors import InputError
from deplen.native import arrow
from deplen.native.compiled import Array

OPENING_ROWS = 200  # The header must be among this many rows at the top of a table.
BLOCK_ROWS = 1 << 14
MISSING = ("", "NA", "#N/A", "<NA>", "NaN")  # A missing value, as R, Excel and pandas write it.


class Header(NamedTuple):
    """The names of a table's columns, and where its data begin."""

    names: list[str]
    rows: int  # How many rows come before the data, with any title.
    roles: Sequence[str] = ()  # What the caller takes each column for, if the names do not say.


# Given the first rows of a table, finds the header that its caller can use.
FindHeader = Callable[[list[list[str]]], Header | None]


class Block(NamedTuple):
    """Consecutive rows. A cell is text, which may not be UTF-8, and is "" where it is empty."""

    first: int  # The number that a spreadsheet shows beside the block's first row.
    cells: dict[int, pa.Array]  # By the column's index.
    too_wide: Array  # For each row, whether it goes on beyond the last column.
    # In a table with R's row names, whether each row is short. Its cells may then have slipped.
    lacks_cell: Array | None = None


class OpenTable(NamedTuple):
    """A table whose header has been found. It can be read once, a block of rows at a time."""

    header: Header
    read: Callable[[Sequence[int]], Generator[Block, None, None]]  # Takes column indices.
    separator: str = ""
    other_sheets: Sequence[str] = ()  # Further sheets with a header, which are not read.
    bulky: Sequence[int] = ()  # The columns that are known to hold long texts or the like.


class NoHeader(InputError):
    """No row is the header that was looked for. The caller knows best what to advise."""

    def __init__(self, first_row: str) -> None:
        super().__init__(first_row[:200])


def block_of(first: int, rows: Sequence[Sequence[str]], width: int, wanted: Sequence[int]) -> Block:
    """A block from rows that are lists of cells. Short rows are filled with empty cells."""
    cells = {i: texts([row[i] if i < len(row) else "" for row in rows]) for i in wanted}
    too_wide = [len(row) > width and any(map(str.strip, row[width:])) for row in rows]
    return Block(first, cells, np.array(too_wide, bool))


def as_text(cell: object) -> str:
    """A value as a spreadsheet shows it.

    >>> [as_text(cell) for cell in (3.0, 2.5, None, True, datetime.datetime(2024, 2, 1))]
    ['3', '2.5', '', 'TRUE', '2024-02-01']
    """
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float | np.floating):
        return "" if cell != cell else str(int(cell) if cell.is_integer() else cell)
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return "" if cell is None else str(cell)


def column_as_texts(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """The values of a column as `as_text` gives them. Arrow raises for lists and the like."""
    if isinstance(column, pa.ChunkedArray):
        return pa.concat_arrays([column_as_texts(chunk) for chunk in column.chunks])
    if isinstance(column, pa.DictionaryArray):
        return pc.coalesce(column_as_texts(column.dictionary).take(column.indices), scalar(""))
    cells = column.cast(pa.string())
    if pa.types.is_decimal(column.type):
        cells = pc.replace_substring_regex(cells, r"\.0+$", "")
    # Arrow writes the ID 20240201001.0 with an exponent, and NaN as "nan".
    if pa.types.is_floating(column.type) and flags(pc.match_substring_regex(cells, "e|n")).any():
        distinct = cells.dictionary_encode()
        shown = [as_text(float(number)) for number in distinct.dictionary.to_pylist()]
        cells = texts(shown).take(distinct.indices)
    return pc.coalesce(cells, scalar(""))


def flags(booleans: pa.Array) -> Array:
    """Arrow's booleans as NumPy's. Null counts as false."""
    return arrow.to_numpy(pc.and_kleene(booleans, booleans.is_valid()).cast(pa.uint8())).view(bool)


def scalar(text: str) -> pa.Scalar:
    """A string for `pyarrow.compute`, which would import pandas to convert it."""
    return texts([text])[0]


def texts(cells: Sequence[str]) -> pa.Array:
    """Strings as an Arrow array. Bytes that are not UTF-8 are kept, so they can be reported."""
    encoded = [cell.encode(errors="surrogateescape") for cell in cells]
    offsets = np.array([0, *itertools.accumulate(map(len, encoded))], np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(cells), buffers)
