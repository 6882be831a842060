"""The sheets of .xlsx, .xls and .ods files, which Calamine reads."""

import contextlib
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator, Sequence
from typing import Any, BinaryIO
from xml.parsers import expat

import python_calamine

from deplen.errors import InputError
from deplen.sheets.cells import (
    OPENING_ROWS,
    Block,
    FindHeader,
    Header,
    NoHeader,
    OpenTable,
    as_text,
    block_of,
)
from deplen.sheets.workbook_size import is_xlsx_sheet, refuse_if_too_large, whole_rows

# The style of a cell whose number has ten digits or more, which no date or time has.
_STYLE_OF_HUGE_NUMBER = re.compile(
    rb' s="[0-9]+"(?=[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>-?(?:[0-9]{10}|[0-9.]+[eE]\+?[0-9]))'
)
_DAMAGED = (
    *(python_calamine.CalamineError, zipfile.BadZipFile, zlib.error, expat.ExpatError),
    *(ValueError, EOFError, RuntimeError),
)


def open_workbook(file: BinaryIO, find_header: FindHeader, block_rows: int) -> OpenTable:
    """The first sheet that has the header. Calamine holds a whole sheet in memory."""
    table, other_sheets, first_row = None, [], ""
    with _refusing_damage():
        refuse_if_too_large(file)
        workbook = python_calamine.CalamineWorkbook.from_filelike(file)
    for name in workbook.sheet_names:
        with _refusing_damage():
            sheet = workbook.get_sheet_by_name(name)
        rows, margin = _rows_of(sheet, file), sheet.start[1] if sheet.height else 0
        del sheet
        opening = list(itertools.islice(rows, OPENING_ROWS))
        first_row = first_row or next((", ".join(row) for row in opening if any(row)), "")
        header, padding = _header_of(opening, margin, find_header)
        if header and table:
            other_sheets.append(name)
        elif header:
            data = itertools.chain(opening[header.rows :], rows)
            table = header, map(padding.__add__, data)
        del rows  # So that a sheet that is not read is freed before the next is loaded.
    if not table:
        raise NoHeader(first_row)
    found, data_rows = table

    def read(wanted: Sequence[int]) -> Generator[Block, None, None]:
        first = found.rows + 1
        while block := list(itertools.islice(data_rows, block_rows)):
            yield block_of(first, block, len(found.names), wanted)
            first += len(block)

    return OpenTable(found, read, other_sheets=other_sheets)


def _header_of(
    opening: list[list[str]], margin: int, find_header: FindHeader
) -> tuple[Header | None, list[str]]:
    """The header, and the empty cells to put before each row.

    Calamine leaves out the `margin` of empty columns on the left. They count only if the user's
    list of columns passes over them, as "_ ID FORM HEAD" does over column A.
    """
    padding = [""] * margin
    header = find_header([padding + row for row in opening]) if margin else None
    if header and list(header.roles[:margin]) == ["_"] * margin:
        return header, padding
    return find_header(opening), []


def _rows_of(sheet: Any, file: BinaryIO) -> Iterator[list[str]]:
    """From row 1, even if that is empty."""
    name, done, may_mend = sheet.name, 0, True
    while sheet.height:
        try:
            for row in itertools.islice(sheet.iter_rows(), done, None):
                yield [*map(as_text, row)] if row.count("") < len(row) else []
                done += 1
        except BaseException as error:
            if not isinstance(error, OverflowError | ValueError) and not _is_panic(error):
                raise
        else:
            return
        if not (may_mend and zipfile.is_zipfile(file)):
            raise InputError(
                f"Row {done + 1} of the sheet {name!r} has a number that is formatted as a date or "
                "time, and is too large for one. Give that cell the format General."
            )
        del sheet
        with _refusing_damage():
            workbook = python_calamine.CalamineWorkbook.from_filelike(_without_huge_dates(file))
            sheet, may_mend = workbook.get_sheet_by_name(name), False


def _without_huge_dates(file: BinaryIO) -> BinaryIO:
    """A copy of an .xlsx file, in which huge numbers have lost their formats."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(file) as old,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with old.open(name) as source, new.open(name, "w", force_zip64=True) as target:
                for rows in whole_rows(source):
                    target.write(
                        _STYLE_OF_HUGE_NUMBER.sub(b"", rows) if is_xlsx_sheet(name) else rows
                    )
    copy.seek(0)
    return copy


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        if not isinstance(error, _DAMAGED) and not _is_panic(error):
            raise
        raise InputError(
            f"It cannot be opened as a workbook ({error}). Save it again as .xlsx, without a "
            "password."
        ) from None


def _is_panic(error: BaseException) -> bool:
    """A panic in Calamine's Rust code is no `Exception`, and its class cannot be imported."""
    return type(error).__name__ == "PanicException"
