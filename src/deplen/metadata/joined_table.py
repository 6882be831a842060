"""`metadata.table`: a table of the user's, joined to `sentences` on a column that both have."""

import collections
import difflib
import io
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xxhash

from deplen.errors import ConfigError, InputError
from deplen.metadata.distinct_values import DistinctValues
from deplen.metadata.numbers import Numerals, evident_numerals
from deplen.native import arrow
from deplen.native.compiled import Array
from deplen.sheets.cells import MISSING, Header, NoHeader, OpenTable
from deplen.sheets.formats import open_table

_WHOLE_NUMBER = r"^0*([0-9]+)(?:[.,]0+)?$"
_ROW_NAMES = re.compile(r"|Unnamed: 0|\.\.\.1")  # What R and pandas call their own first column.


class JoinedTable:
    """Keys match as text. Failing that, whole numbers match by value, with a warning.

    `columns` are those of `sentences` so far, and `wanted_as_numbers` is `metadata.numbers`.
    """

    def __init__(
        self,
        path: Path,
        columns: Sequence[str],
        encoding: str = "",
        wanted_as_numbers: Collection[str] = (),
    ) -> None:
        self._name = path.name
        self._remarks: list[str] = []
        try:
            content = path.read_bytes()
            table = _open(content, columns, encoding)
            (key, keys), *others = self._read(table, _key_index(table.header.names, columns))
        except OSError as error:
            raise ConfigError(f"{path}: {error.strerror or error}. Check metadata.table.") from None
        except InputError as error:
            raise ConfigError(f"{path}: {error}") from None
        self.hash = xxhash.xxh3_128_hexdigest(content)
        self.column = _column_called(key, columns) or key
        self.names = [name for name, _ in others]
        self.has_decimal_comma = table.separator == ";"
        self.numerals: dict[str, Numerals] = {}  # For each column that plainly holds numbers.
        self._cells = []
        for name, texts in others:
            cells = arrow.from_strings([None if text in MISSING else text for text in texts])
            self._cells.append(cells.dictionary_encode())
            numerals, remark = evident_numerals(texts, self.has_decimal_comma)
            if numerals:
                self.numerals[name] = numerals
            elif remark and name not in wanted_as_numbers:
                self._remarks.append(f"the column {name!r} {remark}")

        # Arrow's own look-up would hash all keys again for each block of sentences.
        self._keys = arrow.from_strings(keys)
        self._row_by_text = {k: row for row, k in enumerate(_decomposed(self._keys).to_pylist())}
        numbers = _without_zeros(self._keys).to_pylist()
        uses = collections.Counter(numbers)
        self._row_by_number = {n: row for row, n in enumerate(numbers) if uses[n] == 1}
        self._is_used = np.zeros(len(keys), bool)
        self._missing, self._by_value = DistinctValues(), DistinctValues()

    def columns_for(self, values: pa.Array) -> list[pa.Array]:
        values = pc.utf8_trim_whitespace(values)
        rows = _look_up(_decomposed(values), self._row_by_text)
        inexact = np.flatnonzero(np.isnan(rows))
        rows[inexact] = _look_up(_without_zeros(arrow.take(values, inexact)), self._row_by_number)
        is_found = ~np.isnan(rows)
        self._is_used[rows[is_found].astype(np.int64)] = True
        self._missing.add(arrow.take(values, np.flatnonzero(~is_found)))
        self._by_value.add(arrow.take(values, inexact[is_found[inexact]]))
        return [cells.take(arrow.from_numpy(rows, pa.int64())) for cells in self._cells]

    def warnings(self) -> list[str]:
        unused = DistinctValues()
        unused.add(arrow.take(self._keys, np.flatnonzero(~self._is_used)))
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

    def _read(self, table: OpenTable, key: int) -> list[tuple[str, list[str]]]:
        """The name and the cells of each column, with the key's column first."""
        names = [
            _decoded(n.encode(errors="surrogateescape"), "The header") for n in table.header.names
        ]
        wanted = [key, *(i for i in range(_first_data_column(names), len(names)) if i != key)]
        rows: dict[str, tuple[int, list[str]]] = {}
        keyless = []
        for number, cells in _filled_rows(table, wanted):
            if cells[0] in rows:
                raise InputError(
                    f"The key {cells[0]!r} is repeated, in rows {rows[cells[0]][0]} and {number}. "
                    f"Keep one row for each {names[key]}."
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
            (table.header.names[index], [cells[i] for _, cells in rows.values()])
            for i, index in enumerate(wanted)
        ]
        if any(any(cells) for name, cells in columns if not name):
            self._remarks.append("a column without a name was left out.")
        return [(name, cells) for name, cells in columns if name]


def _open(content: bytes, columns: Sequence[str], encoding: str) -> OpenTable:
    def find_header(rows: list[list[str]]) -> Header | None:
        widest_above = 0
        for number, row in enumerate(rows, 1):
            names = [name.strip() for name in row]
            first, *others = names[_first_data_column(names) :] or [""]
            filled = sum(map(bool, names))
            # Below a row that is as wide, a later cell such as "text" is data and names no key.
            keys = [first, *others] if filled > widest_above else [first]
            if any(others) and any(_column_called(name, columns) for name in keys):
                return Header(names, number)
            widest_above = max(widest_above, filled)
        return None

    is_utf8 = content.decode(errors="ignore").encode() == content
    try:
        return open_table(io.BytesIO(content), find_header, "" if is_utf8 else encoding)
    except NoHeader as first_row:
        cells = [cell.strip('" ') for cell in re.split(r"[\t,;|]", str(first_row))]
        alike = (difflib.get_close_matches(cell.lower(), columns, n=1) for cell in cells)
        nearest = next(filter(None, alike), ["source"])[0]
        raise InputError(
            f"One column must be named after the result's column to join on, such as {nearest!r}, "
            f"and there must be others to add. The table starts with {str(first_row)!r}. Rename "
            "the key's column, or make one of its name with metadata.patterns."
        ) from None


def _key_index(names: Sequence[str], columns: Sequence[str]) -> int:
    """The column to join on: the first if the result has it, or else the only one that it has."""
    shared = [i for i, name in enumerate(names) if _column_called(name, columns)]
    if len(shared) > 1 and shared[0] != _first_data_column(names):
        raise InputError(
            f"Both {names[shared[0]]!r} and {names[shared[1]]!r} are columns of the result, so "
            "either may be the key. Rename the one that is not."
        )
    return shared[0]


def _first_data_column(names: Sequence[str]) -> int:
    """The index of the first column after any row names of R or pandas."""
    return next((i for i, name in enumerate(names) if not _ROW_NAMES.fullmatch(name)), len(names))


def _look_up(keys: pa.Array, row_by_key: dict[str, int]) -> Array:
    """The row of each key, or NaN."""
    return np.array([row_by_key.get(key, np.nan) for key in keys.to_pylist()], np.float64)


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
            if rows.lacks_cell is not None and rows.lacks_cell[number - rows.first]:
                raise InputError(
                    f"Row {number} has fewer cells than the others, which have one more than the "
                    "header, as with R's row names. Give the header and each row the same cells."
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


def _column_called(name: str, columns: Sequence[str]) -> str | None:
    alike = (column for column in columns if column.casefold() == name.casefold())
    return name if name in columns else next(alike, None)


def _without_zeros(texts: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(texts, _WHOLE_NUMBER, r"\1")


def _decomposed(texts: pa.Array) -> pa.Array:
    """Accents apart from their letters, as macOS has them in file names."""
    return pc.utf8_normalize(texts, "NFD")
