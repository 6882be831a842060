"""DuckDB, set up so that no text of a user's becomes SQL and equal rows give equal sums.

Columns are renamed by position, since DuckDB's names ignore letter case, and values are passed as
parameters. Each query runs in one thread, since a parallel sum of floats varies in its last
digits. The parts of a large table are queried side by side instead.

DuckDB's `hash` must not stand in for a key. It is equal for many names that differ in two places,
such as student2/essay_2 and student5/essay_9.
"""

import functools
import itertools
import os
import re
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from deplen.errors import DeplenError, InputError

BLOCK_ROWS = 1 << 16
_BLOCK_BYTES = 32 << 20
_MOST_WORKERS = 4  # Each needs memory of its own.
_MIB_PER_WORKER = 160  # DuckDB moves what does not fit to a temporary folder.
# DuckDB takes a path for a pattern, and only in UTF-8.
_MISREAD_IN_A_PATH = re.compile(r"[*?\[\ud800-\udfff]" + (r"|\\" if os.sep == "/" else ""))
_NAME = re.compile(r"\b(?:value|arrow)_\d+\b")


class Database:
    """A database in memory, which reads Parquet files and Arrow tables where they are."""

    def __init__(self) -> None:
        spill = Path(tempfile.gettempdir(), f"deplen-{uuid.uuid4().hex}")
        self._connection = duckdb.connect(
            config={
                "threads": 1,
                "memory_limit": f"{2 * _MIB_PER_WORKER}MiB",
                "temp_directory": str(spill),
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
            }
        )
        self._numbers = itertools.count()
        self._values: dict[str, Any] = {}
        self._arrow: dict[str, Any] = {}

    def value(self, value: object) -> str:
        """SQL that stands for a value."""
        self._values[name := f"value_{next(self._numbers)}"] = value
        return f"${name}"

    def table(self, rows: Any) -> str:
        """SQL that stands for an Arrow table, whose columns must have names of ours."""
        self._arrow[name := f"arrow_{next(self._numbers)}"] = rows
        return name

    def parquet(self, paths: Sequence[Path], names: Sequence[str]) -> str:
        """SQL that stands for the rows of some Parquet files, with new names for all columns."""
        files = [str(path.absolute()) for path in paths]
        if any(map(_MISREAD_IN_A_PATH.search, files)):
            rows = self.table(_Parts(paths, names))
        else:
            rows = f"read_parquet({self.value(files)}, hive_partitioning = false)"
        return f"{rows} AS {names[0]}_rows({', '.join(names)})"

    def fetch(self, *queries: str) -> pa.Table:
        """The rows of the queries, one below the other."""
        if len(queries) == 1:
            return self._all_rows(queries[0])
        from deplen.parallel import in_threads, local_workers  # Most questions can do without.

        workers = min(local_workers(0), _MOST_WORKERS)
        self._connection.execute(f"SET memory_limit = '{max(workers, 2) * _MIB_PER_WORKER}MiB'")
        calls = [functools.partial(self._all_rows, query) for query in queries]
        return pa.concat_tables(in_threads(calls, workers))

    def store(self, query: str) -> str:
        """Keep the rows of a query, and return SQL that stands for them."""
        name = f"stored_{uuid.uuid4().hex}"
        list(self.blocks(f"CREATE TABLE {name} AS {query}"))
        return name

    def blocks(self, query: str, row_bytes: int = 0) -> Iterator[pa.Table]:
        """The rows of a query, some at a time. The first block is empty, and has the types.

        `row_bytes` is the most text that a row has. Blocks of long rows have fewer.
        """
        used = set(_NAME.findall(query))
        try:
            with self._connection.cursor() as cursor:
                for name in used & self._arrow.keys():
                    cursor.register(name, self._arrow[name])
                values = {name: self._values[name] for name in used & self._values.keys()}
                if (rows := cursor.sql(query, params=values or None)) is None:
                    return
                # DuckDB renamed this method in version 1.5.
                has_new_name = hasattr(type(rows), "to_arrow_reader")
                reader = getattr(rows, "to_arrow_reader" if has_new_name else "fetch_arrow_reader")
                blocks = reader(min(BLOCK_ROWS, 1 + _BLOCK_BYTES // (row_bytes + 1)))
                yield blocks.schema.empty_table()
                yield from (pa.Table.from_batches([block]) for block in blocks)
        except duckdb.OutOfMemoryException as error:
            raise DeplenError(
                f"There is no room for this question ({error}). Free some space in "
                f"{tempfile.gettempdir()}, or ask about fewer rows or groups."
            ) from None
        except (duckdb.IOException, duckdb.InvalidInputException, OSError) as error:
            raise InputError(f"The result cannot be read: {error}. Measure it again.") from None

    def _all_rows(self, query: str) -> pa.Table:
        return pa.concat_tables(self.blocks(query))


class _Parts:
    """Parquet files that Arrow reads for DuckDB, anew for each query."""

    def __init__(self, paths: Sequence[Path], names: Sequence[str]) -> None:
        self._paths, self._names = paths, list(names)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        import pyarrow.parquet as pq

        def blocks() -> Iterator[pa.RecordBatch]:
            for path in self._paths:
                with path.open("rb") as file:
                    for block in pq.ParquetFile(file).iter_batches(BLOCK_ROWS, use_threads=False):
                        yield block.rename_columns(self._names)

        with self._paths[0].open("rb") as file:
            schema = pa.schema(zip(self._names, pq.read_schema(file).types, strict=True))
        return pa.RecordBatchReader.from_batches(schema, blocks()).__arrow_c_stream__()
