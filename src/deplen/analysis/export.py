"""Writing the rows of a stored table as CSV or xlsx, a block at a time."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from deplen.analysis import xlsx_writer
from deplen.analysis.csv_writer import write_csv
from deplen.analysis.frames import listed
from deplen.analysis.query.available_columns import MINIMA, computed_numbers
from deplen.analysis.query.columns import PER_WORD
from deplen.analysis.query.groups import free_name
from deplen.analysis.query.selection import Selection
from deplen.errors import ConfigError
from deplen.files import draft_beside, writing_whole


def export(selection: Selection, further: Sequence[str], out: Path) -> int:
    """Write the selected rows whole or not at all, and return how many cells got an apostrophe.

    They have their table's columns, and then the `further` ones.
    """
    table, source = selection.table, selection.source
    is_workbook = out.suffix.lower() == ".xlsx"
    if is_workbook and selection.size > xlsx_writer.EXCEL_ROWS:
        raise ConfigError(
            f"The table {table} has {selection.size:,} rows, and an Excel sheet holds "
            f"{xlsx_writer.EXCEL_ROWS:,}. Export it to a .csv file for R or SPSS, select fewer "
            "with --where, or take the means from `deplen summary --csv`."
        )
    columns = {name: source.sql(table, name) for name in source.names(table)}
    for name in listed([*further, *map(selection.band_column, selection.bins)]):
        if (sql := selection.shown(name) or selection.column(name).sql) not in columns.values():
            columns[free_name(name, columns)] = sql
    blocks = (_flat(block, list(columns)) for block in selection.blocks(list(columns.values())))
    with writing_whole(out) as file, draft_beside(out, "scratch") as scratch:
        if not is_workbook:
            return write_csv(file, blocks)
        xlsx_writer.write_xlsx(file, {table: _rows(list(columns), blocks)}, scratch)
    return 0


def about_the_sentence(selection: Selection) -> list[str]:
    """The columns that tell which sentence an arc or a word is from: its id, text and metadata."""
    if selection.table not in PER_WORD:
        return []
    sentences = Selection(selection.source, table="sentences")
    measures = {"n_removed", "dl_actual", "heads", *MINIMA, *computed_numbers(sentences)}
    return [name for name in selection.source.names("sentences") if name not in measures]


def _flat(block: pa.Table, names: list[str]) -> pa.Table:
    """With each list, such as `heads`, as text with spaces between its items."""
    columns = [
        pc.binary_join(c.cast(pa.list_(pa.string())), " ") if pa.types.is_list(c.type) else c
        for c in block.columns
    ]
    return pa.Table.from_arrays(columns, names)


def _rows(header: list[str], blocks: Iterator[pa.Table]) -> Iterator[Sequence[Any]]:
    yield header
    for block in blocks:
        for part in block.to_batches(4096):
            yield from zip(*(column.to_pylist() for column in part.columns), strict=True)
