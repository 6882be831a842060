"""The columns that `metadata.patterns` and `metadata.table` add to `sentences`.

They follow from other columns, so they are added as the result is written, and changing them needs
no measuring.
"""

import threading
from pathlib import Path
from typing import Protocol

import pyarrow as pa

from deplen.config import Metadata
from deplen.errors import ConfigError, unknown


class _Addition(Protocol):
    """A template or a table, which gives new `fields` from one column."""

    column: str  # The column of `sentences` that it reads.
    fields: list[pa.Field]

    def columns_for(self, values: pa.Array) -> list[pa.Array]:
        """The cells of each field, for distinct texts."""

    def warnings(self) -> list[str]: ...


class AddedColumns:
    """Checks the settings against the `schema` of `sentences`, and reads the table.

    `encoding` is the code page of a table that is not in UTF-8.
    """

    def __init__(self, settings: Metadata, schema: pa.Schema, encoding: str = "") -> None:
        self.fields: list[pa.Field] = []
        self.table_hash: str | None = None
        self._names: list[str] = list(schema.names)
        self._additions: list[_Addition] = []
        self._null_counts: list[int] = []  # For each addition, sentences whose `column` is null.
        self._lock = threading.Lock()

        waiting = dict(settings.patterns)
        while waiting:
            from deplen.metadata.templates import Template

            # A template may read a column that another one makes.
            column = next((name for name in waiting if name in self._names), None)
            if column is None:
                raise unknown("column in metadata.patterns:", next(iter(waiting)), self._names)
            self._add(Template(column, waiting.pop(column)), "metadata.patterns")
        for path in settings.tables:
            from deplen.metadata.joined_table import JoinedTable

            table = JoinedTable(Path(path), self._names, encoding)
            self._add(table, path)
            self.table_hash = table.hash

    def add_to(self, table: pa.Table) -> pa.Table:
        """Some rows of `sentences`, with the new columns. Any thread may call this."""
        for number, addition in enumerate(self._additions):
            texts = table[addition.column].cast(pa.string()).combine_chunks().dictionary_encode()
            with self._lock:
                self._null_counts[number] += texts.null_count
                columns = addition.columns_for(texts.dictionary)
            for field, cells in zip(addition.fields, columns, strict=True):
                table = table.append_column(field, cells.take(texts.indices))
        return table

    def warnings(self) -> list[str]:
        """What did not match, among all the rows that `add_to` was given."""
        messages = [message for addition in self._additions for message in addition.warnings()]
        for addition, count in zip(self._additions, self._null_counts, strict=True):
            if count:
                names = ", ".join(field.name for field in addition.fields)
                messages.append(f"{count:,} sentence(s) have no {addition.column}, so no {names}.")
        return messages

    def _add(self, addition: _Addition, origin: str) -> None:
        for field in addition.fields:
            if field.name in self._names:
                raise ConfigError(
                    f"{origin}: there is already a column {field.name!r}. Give yours another "
                    f"name, such as {'my_' + field.name!r}."
                )
            self._names.append(field.name)
        self.fields += addition.fields
        self._additions.append(addition)
        self._null_counts.append(0)
