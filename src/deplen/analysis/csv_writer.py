"""CSV that a spreadsheet can open without running any of it."""

import io
import numbers
from collections.abc import Iterable
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# Spelt out, since Arrow's patterns know fewer spaces than Python's.
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))
_FORMULA = f"^([\t\r\n]|[{_SPACES}]*[-=+@＝＋－＠])"


def to_csv(table: pd.DataFrame) -> bytes:
    """A table as CSV in UTF-8, without its index.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. A list, such as
    `heads`, has spaces between its items.

    Parameters
    ----------
    table : DataFrame
        Any table.

    Returns
    -------
    bytes
        The file's content.

    Examples
    --------
    >>> to_csv(pd.DataFrame({"treebank": ["=1+1"], "omega": [-0.5]})).decode().split()
    ['treebank,omega', "'=1+1,-0.5"]
    """
    columns = [table.iloc[:, number].tolist() for number in range(table.shape[1])]
    cells = [pa.array(list(map(_as_text, column)), pa.string()) for column in columns]
    is_text = [[not isinstance(cell, numbers.Number) for cell in column] for column in columns]
    file = io.BytesIO()
    names = [pa.array([_as_text(name)], pa.string()) for name in table.columns]
    _write_rows(file, names, [True] * len(names), quotes_all_text=False)
    by_cell = [pa.array(flags, pa.bool_()) for flags in is_text]
    _write_rows(file, cells, by_cell, quotes_all_text=False)
    return file.getvalue()


def write_csv(file: IO[bytes], blocks: Iterable[pa.Table]) -> int:
    """Write a table with its header, and return how many cells got an apostrophe.

    All text is quoted here, so that R and pandas can tell an empty text from a null.
    """
    guarded = 0
    for number, block in enumerate(blocks):
        if not number:
            names = [pa.array([name]) for name in block.column_names]
            _write_rows(file, names, [True] * len(names), quotes_all_text=True)
        cells = [column.cast(pa.string()).combine_chunks() for column in block.columns]
        is_text = [column.type == pa.string() for column in block.columns]
        guarded += _write_rows(file, cells, is_text, quotes_all_text=True)
    return guarded


def _write_rows(
    file: IO[bytes], columns: list[pa.Array], is_text: list[bool | pa.Array], quotes_all_text: bool
) -> int:
    """`is_text` tells for each column, or for each of its cells, that it is no number."""
    if not columns or not len(columns[0]):
        return 0
    written, guarded = [], 0
    for cells, are_text in zip(columns, is_text, strict=True):
        if are_text is not False:
            is_formula = pc.and_(pc.match_substring_regex(cells, _FORMULA), are_text)
            if count := pc.sum(is_formula, min_count=0).as_py():
                cells = pc.if_else(is_formula, _joined("'", cells), cells)
                guarded += count
            quoted = _joined('"', pc.replace_substring(cells, '"', '""'), '"')
            needs_quotes = quotes_all_text or pc.match_substring_regex(cells, '[",\r\n]')
            cells = pc.if_else(needs_quotes, quoted, cells)
        # A row of one empty cell would pass for a blank line.
        written.append(cells.fill_null("" if columns[1:] else '""').cast(pa.large_string()))
    comma = pa.scalar(",", pa.large_string())
    end = pa.scalar("\n" if quotes_all_text else "\r\n", pa.large_string())
    rows = pc.binary_join_element_wise(*written, comma)
    file.write(
        pc.binary_join(pa.LargeListArray.from_arrays([0, len(rows)], rows), end)[0].as_buffer()
    )
    file.write(end.as_buffer())
    return guarded


def _joined(*parts: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")


def _as_text(cell: object) -> str | None:
    if isinstance(cell, list | tuple | np.ndarray):
        return " ".join(map(str, cell))
    return None if pd.api.types.is_scalar(cell) and pd.isna(cell) else str(cell)
