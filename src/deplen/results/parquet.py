"""Writing the result tables as Parquet."""

import contextlib
import functools
import inspect
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Protocol

import pyarrow as pa
import pyarrow.parquet as pq

from deplen.parallel import in_threads

PART_ROWS = 250_000  # Small enough for the workers to end at about the same time.
# Text with so many different values that a dictionary of them is not worth its time.
_VARIED_TEXT = ("sent_id", "text", "parallel_key", "document", "form")
# The columns that get Parquet's statistics, by which a reader skips row groups. For the other
# columns, statistics are not worth their time.
_FILTERED_BY = ("treebank", "language", "split", "source", "sentence")
_WRITE_BYTES = 1 << 20  # Each write to a Python file has to wait for the GIL.
# Newer releases of Arrow end a page after 20,000 rows, and so spend longer on many small pages.
_HAS_PAGE_LIMIT = "max_rows_per_page" in inspect.signature(pq.ParquetWriter).parameters


class TableSource(Protocol):
    """The rows of a run's tables, in ranges of pieces that threads can write side by side."""

    schemas: dict[str, pa.Schema]

    def divide(self, name: str, rows: int) -> list[range]:
        """Ranges of pieces that each give the table up to about so many rows."""

    def rows(self, name: str, within: range) -> Iterator[pa.Table]:
        """The table's rows from one of those ranges."""


def write_tables(source: TableSource, folder: Path, workers: int) -> dict[str, Any]:
    """Write every table into a subfolder, and tell its rows and the size of each part.

    A table without rows still gets a part, for its schema.
    """
    parts = []
    for table in source.schemas:
        (folder / table).mkdir(parents=True)
        rows = PART_ROWS * (1 if table in ("sentences", "skipped") else 8)
        for number, pieces in enumerate(source.divide(table, rows) or [range(0)]):
            parts.append((table, pieces, folder / table / f"deplen-{number:06}.parquet"))
    calls = [functools.partial(_write_part, source, *part) for part in parts]
    tables: dict[str, Any] = {name: {"rows": 0, "parts": {}} for name in source.schemas}
    with contextlib.closing(in_threads(calls, workers)) as written:
        for (table, _, path), rows in zip(parts, written, strict=True):
            with path.open("r+b") as file:  # Here, so that no worker waits for the disk.
                os.fsync(file.fileno())
            tables[table]["rows"] += rows
            tables[table]["parts"][path.name] = path.stat().st_size
    return tables


def _write_part(source: TableSource, name: str, pieces: range, path: Path) -> int:
    tables = source.rows(name, pieces)
    first = list(itertools.islice(tables, 1))
    schema: pa.Schema = first[0].schema if first else source.schemas[name]
    rows = 0
    with (
        path.open("wb") as file,
        pa.output_stream(file, compression=None, buffer_size=_WRITE_BYTES) as stream,
        pq.ParquetWriter(stream, schema, **_options(name, schema)) as writer,
    ):
        for table in itertools.chain(first, tables):
            writer.write_table(table)
            rows += len(table)
    return rows


def _options(table: str, schema: pa.Schema) -> dict[str, Any]:
    """The settings of Arrow's writer for a table."""
    integers = [field.name for field in schema if pa.types.is_integer(field.type)]
    if "heads" in schema.names and pa.types.is_list(schema.field("heads").type):
        integers.append("heads.list.element")
    options: dict[str, Any] = {
        "store_schema": False,  # So that every reader sees plain strings.
        "write_batch_size": 1 << 14,
        "use_dictionary": [
            field.name
            for field in schema
            if not (pa.types.is_primitive(field.type) or field.name in _VARIED_TEXT)
        ],
        # As small as with a dictionary, and quicker.
        "column_encoding": dict.fromkeys(integers, "DELTA_BINARY_PACKED"),
        "compression": "snappy",
        "write_statistics": [name for name in schema.names if name in _FILTERED_BY],
    }
    if table in ("arcs", "words"):  # With so many rows, small gains in size cost too much time.
        options["compression"] = {
            name: "none" if name in integers else "snappy" for name in schema.names
        }
        options["write_statistics"] = ["treebank"]
        if _HAS_PAGE_LIMIT:
            options["max_rows_per_page"] = PART_ROWS
    return options
