"""DataFrames of pandas and Polars, and Arrow's tables, as tables like any other."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from deplen.sheets.cells import BLOCK_ROWS, FindHeader, OpenTable, as_text, column_as_texts, texts
from deplen.sheets.formats import open_columns


def open_frame(frame: Any, find_header: FindHeader) -> OpenTable:
    is_pandas = hasattr(frame, "iloc")
    if is_pandas:
        levels = [name for name in frame.index.names if name and name not in frame.columns]
        frame = frame.reset_index(levels) if levels else frame
    else:
        frame = pa.table(frame)
    # pandas numbers unnamed columns, and a header of numbers would pass for a word's row.
    names = [
        name if isinstance(name, str) else ""
        for name in (frame.columns if is_pandas else frame.column_names)
    ]

    def blocks(wanted: Sequence[int]) -> Iterator[list[pa.Array]]:
        for start in range(0, len(frame), BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            yield [
                _from_pandas(frame.iloc[rows, i]) if is_pandas else frame[i][rows] for i in wanted
            ]

    return open_columns(names, blocks, find_header)


def _from_pandas(column: Any) -> pa.Array:
    try:
        return column_as_texts(pa.array(column, from_pandas=True))
    except (pa.ArrowException, OverflowError):
        # The column has mixed types, such as IDs among which are ranges.
        return texts([as_text(_as_in_conllu(cell)) for cell in column])


def _as_in_conllu(cell: object) -> object:
    """`conllu` has the ID 1-2 as (1, "-", 2), and Stanza as (1, 2)."""
    if isinstance(cell, tuple | list):
        return ("" if len(cell) == 3 else "-").join(map(str, cell))
    if isinstance(cell, dict):
        return "|".join(f"{key}={value}" for key, value in cell.items())
    return cell
