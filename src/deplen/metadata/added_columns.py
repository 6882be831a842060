"""What `[metadata]` does to `sentences`: columns from templates and tables, and their types.

All of it follows from other columns, so it is done as the result is written, and changing it needs
no measuring.
"""

import threading
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import pyarrow as pa
import xxhash

from deplen.config import Metadata
from deplen.errors import ConfigError, unknown
from deplen.native import arrow

# The rest of this package is imported on first use, to keep it out of a run without metadata.
if TYPE_CHECKING:
    from deplen.metadata.levels import LevelCheck
    from deplen.metadata.numbers import Numerals

_CHUNK_BYTES = 1 << 30  # An Arrow array of strings holds under 2 GiB.


class _Addition(Protocol):
    """A template or a table, which gives new columns of text from one column."""

    column: str  # The column of `sentences` that it reads.
    names: list[str]

    def columns_for(self, values: pa.Array) -> list[pa.Array]:
        """The cells of each new column, for distinct texts."""

    def warnings(self) -> list[str]: ...


class AddedColumns:
    """Checks the settings against the `schema` of `sentences`, and reads the tables.

    `encoding` is the code page of a table that is not in UTF-8. `other_columns` are those of the
    result's other tables, which `metadata.levels` may name too.
    """

    def __init__(
        self,
        settings: Metadata,
        schema: pa.Schema,
        encoding: str = "",
        other_columns: Iterable[str] = (),
    ) -> None:
        self.table_hash: str | None = None
        self.given_schema = schema
        self._types: dict[str, pa.DataType] = {field.name: field.type for field in schema}
        self._additions: list[_Addition] = []
        self._null_counts: list[int] = []  # For each addition, sentences whose `column` is null.
        self._numerals: dict[str, Numerals] = {}  # For each column that is stored as numbers.
        self._with_decimal_comma: set[str] = set()
        self._remarks: list[str] = []
        self._lock = threading.Lock()

        self._add_templates(settings.patterns)
        self._add_tables(settings, encoding)
        self.unread_numbers = self._texts_to_convert(settings)
        self._level_checks = self._checks_of(settings.levels, list(other_columns))

    @property
    def schema(self) -> pa.Schema:
        """That of `sentences`. The `unread_numbers` are text until `read_numbers` is called."""
        numbers = {name: numerals.type for name, numerals in self._numerals.items()}
        return pa.schema(self._types | numbers)

    @property
    def fields(self) -> list[pa.Field]:
        """The new columns, which end the schema."""
        return list(self.schema)[len(self.given_schema) :]

    def read_numbers(self, sentences: Iterable[pa.Table]) -> None:
        """Give the columns of `metadata.numbers` their types, which depend on all their values.

        `sentences` are all the rows, as `add_to` gives them before this call.
        """
        from deplen.metadata.requested_numbers import read_requested

        numerals, remarks = read_requested(self.unread_numbers, sentences, self._with_decimal_comma)
        self._numerals |= numerals
        self._remarks += remarks
        self.unread_numbers, self._null_counts = [], [0] * len(self._additions)

    def add_to(self, table: pa.Table) -> pa.Table:
        """Some rows of `sentences`, with the new columns. Any thread may call this.

        New text is dictionary-encoded, since a long cell may be joined to many sentences.
        """
        for number, addition in enumerate(self._additions):
            values = _encoded(table[addition.column])
            with self._lock:
                self._null_counts[number] += values.null_count
                columns = addition.columns_for(values.dictionary)
            for name, cells in zip(addition.names, columns, strict=True):
                table = table.append_column(name, _in_chunks(_encoded(cells).take(values.indices)))
        # Only now, so that keys and templates have seen 2.10 and not 2.1.
        for name, numerals in self._numerals.items():
            numbers = numerals.convert(_encoded(table[name]))
            table = table.set_column(table.column_names.index(name), name, numbers)
        for check in () if self.unread_numbers else self._level_checks:
            with self._lock:
                check.add(table[check.column])
        return table

    def warnings(self) -> list[str]:
        """What did not match, among all the rows that `add_to` was given."""
        messages = [message for addition in self._additions for message in addition.warnings()]
        for addition, count in zip(self._additions, self._null_counts, strict=True):
            if count:
                names = ", ".join(addition.names)
                messages.append(f"{count:,} sentence(s) have no {addition.column}, so no {names}.")
        about_levels = [message for check in self._level_checks for message in check.warnings()]
        return [*messages, *self._remarks, *about_levels]

    def _add_templates(self, patterns: dict[str, str]) -> None:
        waiting = dict(patterns)
        while waiting:
            from deplen.metadata.templates import Template

            # A template may read a column that another one makes.
            column = next((name for name in waiting if name in self._types), None)
            if column is None:
                raise unknown("column in metadata.patterns:", next(iter(waiting)), self._types)
            self._add(Template(column, waiting.pop(column)), "metadata.patterns")

    def _add_tables(self, settings: Metadata, encoding: str) -> None:
        hashes = []
        for path in settings.tables:
            from deplen.metadata.joined_table import JoinedTable

            table = JoinedTable(Path(path), list(self._types), encoding, settings.numbers)
            self._add(table, path)
            self._numerals |= table.numerals
            self._with_decimal_comma.update(table.names if table.has_decimal_comma else ())
            hashes.append(table.hash)
        if hashes:
            of_all = xxhash.xxh3_128_hexdigest("".join(hashes).encode())
            self.table_hash = of_all if len(hashes) > 1 else hashes[0]

    def _add(self, addition: _Addition, origin: str) -> None:
        for name in addition.names:
            if name in self._types:
                raise ConfigError(
                    f"{origin}: there is already a column {name!r}. Give yours another name, such "
                    f"as {'my_' + name!r}."
                )
            self._types[name] = pa.string()
        self._additions.append(addition)
        self._null_counts.append(0)

    def _texts_to_convert(self, settings: Metadata) -> list[str]:
        """The columns of `metadata.numbers` that do not hold numbers already."""
        added = list(self._types)[len(self.given_schema) :]
        for name in settings.numbers:
            if name not in self._types:
                raise unknown("column in metadata.numbers:", name, self._types)
            is_metadata = name in (*settings.comments, *settings.document_comments, *added)
            if not is_metadata and self._types[name] == pa.string():
                raise ConfigError(
                    f"metadata.numbers: {name} is always text. Copy it with metadata.patterns, as "
                    f'in {name} = "{{{name}_number}}", and name the copy.'
                )
        texts = [field.name for field in self.schema if field.type == pa.string()]
        return [name for name in texts if name in settings.numbers]

    def _checks_of(
        self, levels: dict[str, tuple[str, ...]], other_columns: list[str]
    ) -> "list[LevelCheck]":
        checks = []
        for name, values in levels.items():
            from deplen.metadata.levels import LevelCheck

            if name in self._types:
                checks.append(LevelCheck(name, values))
            elif name not in other_columns:
                raise unknown("column in metadata.levels:", name, [*self._types, *other_columns])
        return checks


def _encoded(column: pa.Array | pa.ChunkedArray) -> pa.DictionaryArray:
    """A column as indices into a dictionary of just those texts that occur in it."""
    column = arrow.joined(column)
    if not isinstance(column, pa.DictionaryArray):
        return column.cast(pa.string()).dictionary_encode()
    used = column.indices.dictionary_encode()
    texts = column.dictionary.take(used.dictionary).cast(pa.string()).dictionary_encode()
    return texts.take(used.indices)


def _in_chunks(texts: pa.DictionaryArray) -> pa.ChunkedArray:
    """Chunks so short that each can be decoded into an array of strings."""
    longest = int(arrow.lengths(texts.dictionary).max(initial=1)) if len(texts.dictionary) else 1
    rows = max(_CHUNK_BYTES // longest, 1)
    return pa.chunked_array([texts[i : i + rows] for i in range(0, len(texts), rows)], texts.type)
