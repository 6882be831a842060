"""Workbooks in which text stays text."""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from deplen.errors import ConfigError

EXCEL_ROWS = 1_048_576 - 1  # The header takes one.
_EXCEL_CHARACTERS = 32_767
_EXCEL_DIGITS = 15


def write_xlsx(
    file: IO[bytes], sheets: Mapping[str, Iterable[Sequence[Any]]], scratch: Path
) -> None:
    """Write sheets, whose first rows are their headers. The rows wait in the folder `scratch`."""
    import xlsxwriter

    scratch.mkdir()
    book = xlsxwriter.Workbook(_QuietWhenClosed(file), {"constant_memory": True, "tmpdir": scratch})
    book.use_zip64()  # Only used once a sheet passes 2 GiB.
    try:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, cells in enumerate(rows):
                _write_row(sheet, number, cells)
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:  # It wraps the OSError of a full disk.
        raise error.args[0] from None
    finally:
        for sheet in book.worksheets():  # On a full disk, closing fails as writing did.
            with contextlib.suppress(OSError):
                sheet.row_data_fh.close()


class _QuietWhenClosed:
    """After an error, XlsxWriter leaves its zip file open, which writes again when it is freed."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def __getattr__(self, name: str) -> Any:
        return (lambda *_: 0) if self._file.closed else getattr(self._file, name)


def _write_row(sheet: Any, row: int, cells: Sequence[Any]) -> None:
    """By type, since the general `write` would make formulas and links of text."""
    for column, cell in enumerate(cells):
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, int | float) and abs(cell) < 10**_EXCEL_DIGITS:
            sheet.write_number(row, column, cell)
        elif cell is not None and not (isinstance(cell, float) and math.isnan(cell)):
            _write_text(sheet, row, column, str(cell))


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if len(text) > _EXCEL_CHARACTERS:
        raise ConfigError(
            f"Row {row + 1:,} has a cell of {len(text):,} characters, and Excel's hold "
            f"{_EXCEL_CHARACTERS:,}. Export to a .csv file instead."
        )
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter 3.2.0 takes it for markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
