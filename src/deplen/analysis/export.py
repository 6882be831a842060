"""Writing a stored table as CSV or xlsx, a block at a time."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from deplen.analysis.query.sentences import stream_arrow
from deplen.analysis.spreadsheet import FORMULA
from deplen.errors import ConfigError
from deplen.files import draft_beside, writing_whole
from deplen.results.load import open_table, read_manifest, warn_if_incomplete
from deplen.results.protect import read_for, refuse_to_overwrite

EXCEL_ROWS = 1_048_576 - 1  # The header takes one.
_EXCEL_CHARACTERS = 32_767
_EXCEL_DIGITS = 15


class Exported(NamedTuple):
    rows: int
    guarded: int  # Cells that got an apostrophe.


def export(folder: str | os.PathLike[str], name: str, out: Path) -> Exported:
    """Write the table `name` to `out`, whole or not at all."""
    is_workbook = out.suffix.lower() == ".xlsx"
    if not is_workbook and out.suffix.lower() != ".csv":
        raise ConfigError(f"Cannot export to {out}. Give a file name that ends in .csv or .xlsx.")
    if name in ("summary", "relations"):
        raise ConfigError(f"No table {name} is stored. `deplen summary --csv` computes it as CSV.")
    manifest = read_manifest(folder)
    table = open_table(folder, name, manifest)
    refuse_to_overwrite(out, read_for(manifest))
    warn_if_incomplete(folder, manifest)
    rows, guarded = int(table.count_rows()), 0
    if is_workbook and rows > EXCEL_ROWS:
        raise ConfigError(
            f"The table {name} has {rows:,} rows, and an Excel sheet holds {EXCEL_ROWS:,}. "
            "Export it to a .csv file for R or SPSS, or take the means from `deplen summary --csv`."
        )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with writing_whole(out) as file, draft_beside(out, "scratch") as scratch:
            if is_workbook:
                _write_xlsx(_flat_blocks(table), file, name, scratch)
            else:
                guarded = _write_csv(_flat_blocks(table), file)
    except OSError as error:
        raise ConfigError(
            f"Cannot write {out}: {error.strerror or error}. Close it if it is open in another "
            "program, or name another place with --out."
        ) from None
    return Exported(rows, guarded)


def _flat_blocks(table: Any) -> Iterator[pa.Table]:
    """With each list, such as `heads`, as text with spaces between its items."""
    for block in stream_arrow(table, table.schema.names):
        columns = [
            pc.binary_join(c.cast(pa.list_(pa.string())), " ") if pa.types.is_list(c.type) else c
            for c in block.columns
        ]
        yield pa.table(columns, block.schema.names)


def _write_csv(blocks: Iterator[pa.Table], file: Any) -> int:
    guarded = 0
    for number, block in enumerate(blocks):
        columns = block.columns
        for i, column in enumerate(columns):
            if column.type in (pa.string(), pa.large_string()):
                columns[i] = pc.replace_substring_regex(column, FORMULA.pattern, r"'\1")
                guarded += pc.sum(pc.not_equal(columns[i], column), min_count=0).as_py()
        names = [FORMULA.sub(r"'\1", name) for name in block.column_names]
        options = pyarrow.csv.WriteOptions(include_header=number == 0)
        pyarrow.csv.write_csv(pa.table(columns, names), file, options)
    return guarded


def _write_xlsx(blocks: Iterator[pa.Table], file: Any, name: str, scratch: Path) -> None:
    import xlsxwriter

    scratch.mkdir()  # The rows wait here, not in memory.
    with xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch}) as book:
        book.use_zip64()  # Only used once a sheet passes 2 GiB.
        sheet, row = book.add_worksheet(name), 0
        sheet.freeze_panes(1, 0)
        for block in blocks:
            if not row:
                _write_row(sheet, row, block.column_names)
            for part in block.to_batches(4096):
                for cells in zip(*(column.to_pylist() for column in part.columns), strict=True):
                    _write_row(sheet, row := row + 1, cells)


def _write_row(sheet: Any, row: int, cells: Any) -> None:
    """By type, since the general `write` would make formulas and links of text."""
    for column, cell in enumerate(cells):
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, int | float) and abs(cell) < 10**_EXCEL_DIGITS:
            sheet.write_number(row, column, cell)
        elif cell is not None:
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
