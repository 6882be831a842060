"""Opening a table. Its first bytes tell the format, whatever the file is called."""

import itertools
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deplen.errors import InputError
from deplen.inputs import streams
from deplen.inputs.opening import PARQUET, WORKBOOK
from deplen.sheets.cells import (
    BLOCK_ROWS,
    OPENING_ROWS,
    Block,
    FindHeader,
    NoHeader,
    OpenTable,
    as_text,
    block_of,
    scalar,
)
from deplen.sheets.delimited import open_delimited


def is_binary_table(opening: bytes) -> bool:
    return opening.startswith((*WORKBOOK, PARQUET))


def open_table(file: BinaryIO, find_header: FindHeader, encoding: str = "") -> OpenTable:
    """The table in a file that can seek. `encoding` is for text that does not mark its own."""
    opening = file.read(8)
    file.seek(0)
    if opening.startswith(WORKBOOK):
        return _open_workbook(file, find_header)
    if opening.startswith(PARQUET):
        return _open_parquet(file, find_header)
    if encoding := streams.wide_encoding(opening) or encoding:
        file = streams.recoded(file, encoding)
    return open_delimited(file, find_header)


def open_columns(
    names: Sequence[str],
    blocks: Callable[[Sequence[int]], Iterable[Sequence[pa.Array]]],
    find_header: FindHeader,
) -> OpenTable:
    """A table that has names and types of its own. Its first row of data is row 1."""
    # A row of numbers stands in for the data, so that the names are taken for a header.
    if not (header := find_header([list(names), ["1"] * len(names)])):
        raise NoHeader(", ".join(names))

    def read(wanted: Sequence[int]) -> Generator[Block, None, None]:
        first = 1
        for columns in blocks(wanted):
            cells = {i: _as_texts(c, names[i]) for i, c in zip(wanted, columns, strict=True)}
            yield Block(first, cells, np.zeros(len(columns[0]), bool))
            first += len(columns[0])

    return OpenTable(header, read)


def _as_texts(column: pa.Array, name: str) -> pa.Array:
    if isinstance(column, pa.ChunkedArray):
        return pa.concat_arrays([_as_texts(chunk, name) for chunk in column.chunks])
    if isinstance(column, pa.DictionaryArray):
        return pc.coalesce(_as_texts(column.dictionary, name).take(column.indices), scalar(""))
    try:
        return pc.coalesce(column.cast(pa.string()), scalar(""))
    except pa.ArrowException:
        raise InputError(
            f"The column {name!r} holds {column.type}. Give it one text or number in each row."
        ) from None


def _open_parquet(file: BinaryIO, find_header: FindHeader) -> OpenTable:
    import pyarrow.parquet as pq

    def blocks(wanted: Sequence[int]) -> Iterator[list[pa.Array]]:
        chosen = [names[i] for i in wanted]
        try:
            for block in parquet.iter_batches(BLOCK_ROWS, columns=chosen, use_threads=False):
                yield [block[name] for name in chosen]
        except pa.ArrowException as error:
            raise InputError(streams.explain(error)) from None

    try:
        parquet = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
    except pa.ArrowException as error:
        raise InputError(streams.explain(error)) from None
    names = parquet.schema_arrow.names
    return open_columns(names, blocks, find_header)


def _open_workbook(file: BinaryIO, find_header: FindHeader) -> OpenTable:
    """The first sheet that has the header. Calamine holds a whole sheet in memory."""
    import python_calamine

    tables, first_row = {}, ""
    try:
        workbook = python_calamine.CalamineWorkbook.from_filelike(file)
        for name in workbook.sheet_names:
            rows = _sheet_rows(workbook.get_sheet_by_name(name))
            opening = list(itertools.islice(rows, OPENING_ROWS))
            first_row = first_row or next((", ".join(row) for row in opening if any(row)), "")
            if header := find_header(opening):
                tables[name] = header, itertools.chain(opening[header.rows :], rows)
    except python_calamine.CalamineError as error:
        raise InputError(
            f"It cannot be opened as a workbook ({error}). Save it again as .xlsx, without a "
            "password."
        ) from None
    if not tables:
        raise NoHeader(first_row)
    header, data = next(iter(tables.values()))

    def read(wanted: Sequence[int]) -> Generator[Block, None, None]:
        first = header.rows + 1
        while block := list(itertools.islice(data, BLOCK_ROWS)):
            yield block_of(first, block, len(header.names), wanted)
            first += len(block)

    return OpenTable(header, read, other_sheets=list(tables)[1:])


def _sheet_rows(sheet: Any) -> Iterator[list[str]]:
    """From row 1, even if that is empty."""
    return ([*map(as_text, row)] for row in (sheet.iter_rows() if sheet.height else ()))
