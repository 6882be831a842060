"""Opening a table. Its first bytes tell the format, whatever the file is called."""

import contextlib
import functools
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np
import pyarrow as pa

from deplen.errors import InputError
from deplen.inputs import streams
from deplen.inputs.opening import PARQUET, WORKBOOK, OpenFile
from deplen.sheets.cells import (
    BLOCK_ROWS,
    Block,
    FindHeader,
    NoHeader,
    OpenTable,
    as_text,
    column_as_texts,
    texts,
)
from deplen.sheets.delimited import open_delimited
from deplen.sheets.unread_text import write_temporary

MAX_UNPACKED_BYTES = 16 << 30
_IN_MEMORY_BYTES = 16 << 20
_BULKY_BYTES_PER_ROW = 1000


@contextlib.contextmanager
def table_opener(file: OpenFile) -> Iterator[Callable[[FindHeader], OpenTable]]:
    """A function that opens the table in an input, whatever its format."""
    if not file.opening.startswith((*WORKBOOK, PARQUET)):
        yield functools.partial(open_delimited, file.stream())
        return
    with _seekable(file) as content:
        yield functools.partial(open_table, content)


@contextlib.contextmanager
def _seekable(file: OpenFile) -> Iterator[BinaryIO]:
    """The content of a workbook or Parquet file, which is read from its end.

    One that is compressed or in an archive is unpacked into a temporary file.
    """
    if file.path:
        with Path(file.path).open("rb") as content:
            yield content
        return
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as copy:
        stream = file.stream()
        while chunk := stream.read(_IN_MEMORY_BYTES):
            if copy.tell() + len(chunk) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"It unpacks to over {MAX_UNPACKED_BYTES >> 30} GiB. Unpack it yourself first."
                )
            write_temporary(copy, chunk)
        copy.seek(0)
        yield cast(BinaryIO, copy)


def open_table(file: BinaryIO, find_header: FindHeader, encoding: str = "") -> OpenTable:
    """The table in a file that can seek. `encoding` is for text that does not mark its own."""
    opening = file.read(8)
    file.seek(0)
    if opening.startswith(WORKBOOK):
        from deplen.sheets.workbooks import open_workbook

        return open_workbook(file, find_header, BLOCK_ROWS)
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
            cells = {
                i: _cells_of(c, names[i], i == 0) for i, c in zip(wanted, columns, strict=True)
            }
            yield Block(first, cells, np.zeros(len(columns[0]), bool))
            first += len(columns[0])

    return OpenTable(header, read)


def _cells_of(column: pa.Array, name: str, is_first: bool) -> pa.Array:
    try:
        return column_as_texts(column)
    except pa.ArrowException:
        if is_first:  # It is searched for comments even if it is not used, so anything must do.
            return texts([as_text(cell) for cell in column.to_pylist()])
        raise InputError(
            f"The column {name!r} holds {column.type}. Give it one text or number in each row."
        ) from None


def _open_parquet(file: BinaryIO, find_header: FindHeader) -> OpenTable:
    import pyarrow.parquet as pq

    def blocks(wanted: Sequence[int]) -> Iterator[list[pa.Array]]:
        chosen = list(dict.fromkeys(names[i] for i in wanted))
        # A name that is repeated brings all its columns, in their order.
        addresses = [(names[i], names[:i].count(names[i])) for i in wanted]
        try:
            for block in parquet.iter_batches(BLOCK_ROWS, columns=chosen, use_threads=False):
                yield [block[block.schema.get_all_field_indices(name)[n]] for name, n in addresses]
        except pa.ArrowException as error:
            raise InputError(streams.explain(error)) from None

    try:
        parquet = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
    except pa.ArrowException as error:
        raise InputError(streams.explain(error)) from None
    names = parquet.schema_arrow.names
    large = _bulky_columns(parquet.metadata)
    bulky = [i for i, name in enumerate(names) if name in large]
    return open_columns(names, blocks, find_header)._replace(bulky=bulky)


def _bulky_columns(metadata: Any) -> set[str]:
    if not metadata.num_row_groups:
        return set()
    group = metadata.row_group(0)
    chunks = map(group.column, range(group.num_columns))
    most = _BULKY_BYTES_PER_ROW * group.num_rows
    return {chunk.path_in_schema for chunk in chunks if chunk.total_uncompressed_size > most}
