"""`metadata.table`: a table of the user's, joined to `sentences` on its first column."""

import collections
import difflib
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import xxhash

from deplen.errors import ConfigError, InputError
from deplen.metadata.distinct_values import DistinctValues
from deplen.metadata.numbers import numbers_or_text
from deplen.native import arrow
from deplen.sheets.cells import Header, NoHeader, OpenTable
from deplen.sheets.formats import open_table

_WHOLE_NUMBER = r"^0*([0-9]+)(?:[.,]0+)?$"
_ROW_NAMES = re.compile(r"|Unnamed: 0|\.\.\.1")  # What R and pandas call their own first column.


class JoinedTable:
    """Keys match as text. Failing that, whole numbers match by value, with a warning."""

    def __init__(self, path: Path, columns: Sequence[str], encoding: str = "") -> None:
        self._name = path.name
        self._remarks: list[str] = []
        try:
            content = path.read_bytes()
            table = _open(content, columns, encoding)
            (key, keys), *others = self._read(table)
        except OSError as error:
            raise ConfigError(f"{path}: {error.strerror}. Check metadata.table.") from None
        except InputError as error:
            raise ConfigError(f"{path}: {error}") from None
        self.hash = xxhash.xxh3_128_hexdigest(content)
        self.column = _column_called(key, columns) or key
        self._cells = []
        for name, texts in others:
            cells, remark = numbers_or_text(texts, decimal_comma=table.separator == ";")
            self._cells.append(cells)
            self._remarks += [f"the column {name!r} {remark}"] if remark else []
        self.fields = [
            pa.field(name, cells.type) for (name, _), cells in zip(others, self._cells, strict=True)
        ]

        self._keys = arrow.from_strings(keys)
        self._spellings = _decomposed(self._keys)
        numbers = _without_zeros(self._keys).to_pylist()
        uses = collections.Counter(numbers)
        self._numbers = arrow.from_strings([n if uses[n] == 1 else None for n in numbers])
        self._used, self._missing, self._by_value = (
            DistinctValues(),
            DistinctValues(),
            DistinctValues(),
        )

    def columns_for(self, values: pa.Array) -> list[pa.Array]:
        values = pc.utf8_trim_whitespace(values)
        exact = pc.index_in(_decomposed(values), self._spellings)
        rows = pc.coalesce(exact, pc.index_in(_without_zeros(values), self._numbers))
        self._used.add(self._keys.take(rows.drop_null()))
        self._missing.add(values.filter(rows.is_null()))
        self._by_value.add(values.filter(pc.and_(exact.is_null(), rows.is_valid())))
        return [cells.take(rows) for cells in self._cells]

    def warnings(self) -> list[str]:
        unused = DistinctValues()
        unused.add(self._keys.filter(pc.invert(pc.is_in(self._keys, self._used.texts()))))
        # Spare keys hint at a fault only beside values that found none.
        spare = (
            f"of its keys match no sentence's {self.column}"
            if self._missing
            else f"of its rows were not needed, as no sentence has their {self.column}"
        )
        findings = [
            (self._missing, f"value(s) of {self.column} have no row in it, and give nulls"),
            (unused, spare),
            (self._by_value, f"value(s) of {self.column} were joined by number, as 007 is to 7"),
        ]
        counted = [f"{len(keys):,} {what}: {keys.examples()}." for keys, what in findings if keys]
        return [f"{self._name}: {message}" for message in [*self._remarks, *counted]]

    def _read(self, table: OpenTable) -> list[tuple[str, list[str]]]:
        """The name and the cells of each column, from the key onwards."""
        key = _key_index(table.header.names)
        for name in table.header.names:
            _decoded(name.encode(errors="surrogateescape"), "The header")
        rows: dict[str, tuple[int, list[str]]] = {}
        keyless = []
        for number, cells in _filled_rows(table, range(key, len(table.header.names))):
            if cells[0] in rows:
                raise InputError(
                    f"The key {cells[0]!r} is repeated, in rows {rows[cells[0]][0]} and {number}. "
                    f"Keep one row for each {table.header.names[key]}."
                )
            if cells[0]:
                rows[cells[0]] = number, cells
            else:
                keyless.append(number)
        if keyless:
            self._remarks.append(f"{len(keyless):,} row(s) have no key, from row {keyless[0]}.")
        if table.other_sheets:
            self._remarks.append(f"the sheet(s) {', '.join(table.other_sheets)} were not read.")
        columns = [
            (name, [cells[i] for _, cells in rows.values()])
            for i, name in enumerate(table.header.names[key:])
        ]
        if any(any(cells) for name, cells in columns if not name):
            self._remarks.append("a column without a name was left out.")
        return [(name, cells) for name, cells in columns if name]


def _open(content: bytes, columns: Sequence[str], encoding: str) -> OpenTable:
    def find_header(rows: list[list[str]]) -> Header | None:
        for number, row in enumerate(rows, 1):
            names = [name.strip() for name in row]
            key, *others = names[_key_index(names) :] or [""]
            if any(others) and _column_called(key, columns):
                return Header(names, number)
        return None

    is_utf8 = content.decode(errors="ignore").encode() == content
    try:
        return open_table(io.BytesIO(content), find_header, "" if is_utf8 else encoding)
    except NoHeader as first_row:
        cells = [cell.strip('" ') for cell in re.split(r"[\t,;|]", str(first_row))]
        alike = (difflib.get_close_matches(cell.lower(), columns, n=1) for cell in cells)
        nearest = next(filter(None, alike), ["source"])[0]
        raise InputError(
            f"The first column must be named after the result's column to join on, such as "
            f"{nearest!r}, and others must follow. The table starts with {str(first_row)!r}. "
            "Move or rename the key's column, or make one of its name with metadata.patterns."
        ) from None


def _filled_rows(table: OpenTable, wanted: Sequence[int]) -> Iterator[tuple[int, list[str]]]:
    for rows in table.read(wanted):
        columns = [rows.cells[i].view(pa.binary()).to_pylist() for i in wanted]
        for number, (too_wide, *cells) in enumerate(
            zip(rows.too_wide, *columns, strict=True), rows.first
        ):
            if too_wide:
                raise InputError(
                    f"Row {number} has more cells than the header. Name every column, and put "
                    f"quotes around cells that hold {table.separator!r}."
                )
            texts = [_decoded(cell, f"Row {number}") for cell in cells]
            if any(texts):
                yield number, texts


def _decoded(cell: bytes, where: str) -> str:
    try:
        return unicodedata.normalize("NFC", cell.decode().strip())
    except UnicodeError:
        raise InputError(
            f"{where}: {cell.decode(errors='replace')!r} is not UTF-8. Save the table as .xlsx "
            'or as "CSV UTF-8".'
        ) from None


def _key_index(names: Sequence[str]) -> int:
    return next((i for i, name in enumerate(names) if not _ROW_NAMES.fullmatch(name)), len(names))


def _column_called(name: str, columns: Sequence[str]) -> str | None:
    alike = (column for column in columns if column.casefold() == name.casefold())
    return name if name in columns else next(alike, None)


def _without_zeros(texts: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(texts, _WHOLE_NUMBER, r"\1")


def _decomposed(texts: pa.Array) -> pa.Array:
    """Accents apart from their letters, as macOS has them in file names."""
    return pc.utf8_normalize(texts, "NFD")
