"""Refusing a workbook that would not fit in memory, before Calamine opens it.

Calamine allocates every cell between a sheet's corners, and a failed allocation ends the process.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO, BinaryIO, NamedTuple
from xml.parsers import expat

from deplen.errors import InputError

MAX_CELLS = 20_000_000  # From A1 to the last row and column that hold a value.
MAX_ODS_CELLS = 5_000_000  # Calamine holds several copies of each.
MAX_FILE_BYTES = 256 << 20
_ODS_CONTENT = "content.xml"
_CHUNK_BYTES = 1 << 20
# A sheet of up to 26 columns and 699,999 rows is within the limit, and has none of these: a longer
# address, or a cell without one. Searching for them is far quicker than parsing the sheet.
_MAY_BE_FAR = (
    re.compile(rb""" r=(?:'|"(?:[A-Z]{2}|[A-Z]?(?:[0-9]{7}|[7-9][0-9]{5})))"""),
    re.compile(rb"<(?:c(?! r=)[\s>/]|\w+:c\b)"),
)
# The records in which the binary formats state the first and last rows and columns of a sheet.
_XLS_DIMENSIONS = re.compile(rb"(?s)\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0")
_XLSB_DIMENSIONS = re.compile(rb"(?s)\x94\x01\x10(.{16})")


class _Extent(NamedTuple):
    """The last row and column of a sheet that hold a value."""

    rows: int = 0
    columns: int = 0

    def cells(self) -> int:
        return self.rows * self.columns


def refuse_if_too_large(file: BinaryIO) -> None:
    """Raise `InputError` for a workbook beyond the limits. The file is left at its start."""
    if file.seek(0, 2) > MAX_FILE_BYTES:
        raise InputError(f"The workbook has over {MAX_FILE_BYTES >> 20} MiB. Save it as CSV.")
    file.seek(0)
    is_zip = file.read(2) == b"PK"
    file.seek(0)
    if is_zip:
        with zipfile.ZipFile(file) as archive:
            for name in archive.namelist():
                limit = MAX_ODS_CELLS if name == _ODS_CONTENT else MAX_CELLS
                _check(_extents_in(archive, name), limit)
    else:
        found = _XLS_DIMENSIONS.findall(file.read())
        _check(
            [_Extent(*struct.unpack("<IH", rows + columns)) for rows, columns in found], MAX_CELLS
        )
    file.seek(0)


def is_xlsx_sheet(name: str) -> bool:
    """Whether a member of a workbook's zip archive may be a sheet in XML."""
    return bool(re.fullmatch(r"(?i).*sheet.*\.xml", name))


def whole_rows(sheet: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML in chunks, which end with a row unless that is very long."""
    rest = b""
    while chunk := sheet.read(_CHUNK_BYTES):
        rows, end, rest = (rest + chunk).rpartition(b"row>")
        if not end:
            rows, rest = rest, b""
        yield rows + end
    yield rest


def _check(sheets: list[_Extent], limit: int) -> None:
    """For sheets that are in memory together, as all of an .xls or .ods file are."""
    if sum(sheet.cells() for sheet in sheets) > limit:
        largest = max(sheets, key=_Extent.cells)
        raise InputError(
            f"A sheet reaches to row {largest.rows:,} and column {largest.columns:,}, so the "
            f"workbook is over the limit of {limit:,} cells. Delete any stray cell far from "
            "the table (Ctrl+End leads there), or save the table as CSV."
        )


def _extents_in(archive: zipfile.ZipFile, name: str) -> list[_Extent]:
    if name == _ODS_CONTENT:
        return _OdsSheets().measure(archive.open(name))
    if is_xlsx_sheet(name):
        with archive.open(name) as sheet:
            if not any(far.search(rows) for rows in whole_rows(sheet) for far in _MAY_BE_FAR):
                return []
        return _XlsxSheet().measure(archive.open(name))
    if re.fullmatch(r"(?i).*/sheet[^/]*\.bin", name):
        with archive.open(name) as sheet:
            if found := _XLSB_DIMENSIONS.search(sheet.read(1024)):
                _, last_row, _, last_column = struct.unpack("<4I", found[1])
                return [_Extent(last_row + 1, last_column + 1)]
    return []


class _XmlSheets:
    """Follows the rows and cells of an XML file, and notes how far their values reach."""

    def __init__(self) -> None:
        self.extents = [_Extent()]
        self.row = self.column = 0  # Of the current cell, from 1.

    def measure(self, member: IO[bytes]) -> list[_Extent]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, values: self.enter(tag.rpartition(":")[2], values)
        with member:
            parser.ParseFile(member)
        return self.extents

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def note_value(self) -> None:
        rows, columns = self.extents[-1]
        self.extents[-1] = _Extent(max(rows, self.row), max(columns, self.column))


class _XlsxSheet(_XmlSheets):
    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c" and (address := re.fullmatch(r"([A-Z]+)([0-9]+)", attributes.get("r", ""))):
            self.row, self.column = int(address[2]), 0
            for letter in address[1]:
                self.column = 26 * self.column + ord(letter) - ord("A") + 1
        elif tag == "c":
            self.column += 1
        elif tag in ("v", "is"):
            self.note_value()


class _OdsSheets(_XmlSheets):
    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self.extents.append(_Extent())
            self.row = 0
        elif tag == "table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any("value" in name or "formula" in name for name in attributes):
                self.note_value()
