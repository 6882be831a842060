"""An answer as a file: a figure, or tables for Word, LaTeX, Excel or as CSV."""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from deplen.analysis.csv_writer import to_csv
from deplen.errors import ConfigError
from deplen.files import draft_beside, write_whole, writing_for_user, writing_whole
from deplen.questions.answers import Answer, ShownTable


def save(answer: Answer, path: Path) -> list[str]:
    """Write the file whole or not at all, and return anything more that is to be said."""
    ending = path.suffix.lower().removeprefix(".")
    # Whoever gets the file must see the warnings too.
    blocks = [*answer.blocks, *(f"Note: {note}" for note in answer.selection.notes)]
    blocks += [f"Warning: {warning}" for warning in answer.warnings]
    with writing_for_user(path) as target:
        if answer.write:
            return answer.write(target)
        if ending == "csv":
            write_whole(target, to_csv(answer.data))
        elif ending == "xlsx":
            _write_workbook(target, blocks)
        elif ending == "docx":
            from deplen.questions.word import as_word

            write_whole(target, as_word(blocks))
        elif ending == "tex":
            from deplen.questions.latex import as_latex, needs_unicode_engine

            write_whole(target, (latex := as_latex(blocks)).encode(errors="replace"))
            if needs_unicode_engine(latex):
                return ["If pdfLaTeX lacks some of its letters, compile with XeLaTeX or LuaLaTeX."]
        else:
            write_whole(target, as_picture(answer, ending))
    return []


def as_picture(answer: Answer, kind: str) -> bytes:
    """The figure as "pdf", "svg" or "png". Equal numbers give equal bytes."""
    import matplotlib as mpl

    assert answer.draw
    figure, file = answer.draw(), io.BytesIO()
    if len(figure.pages) > 1 and kind != "pdf":
        raise ConfigError(
            f"This figure takes {len(figure.pages)} pages, which only a .pdf file holds. Write "
            "one, or select fewer groups with --where."
        )
    without_a_date = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}[kind]
    with mpl.rc_context({"svg.hashsalt": "deplen"}):
        figure.savefig(file, format=kind, dpi=300, metadata=without_a_date)
    return file.getvalue()


def _write_workbook(path: Path, blocks: Sequence[str | ShownTable]) -> None:
    """A sheet for each table, unrounded and with all its columns, and one for the text."""
    from deplen.analysis.xlsx_writer import EXCEL_ROWS, write_xlsx

    sheets: dict[str, Any] = {}
    # Tables that show different columns of the same values would give equal sheets.
    tables: dict[int, ShownTable] = {}
    for block in blocks:
        if isinstance(block, ShownTable):
            tables.setdefault(id(block.values), block)
    for number, table in enumerate(tables.values(), 1):
        if len(table.values) > EXCEL_ROWS:
            raise ConfigError(f"An Excel sheet holds {EXCEL_ROWS:,} rows. Write a .csv file.")
        # Excel's names have at most 31 letters, and few signs.
        name = re.sub(r"[^\w ]+", "", f"{number} {table.title}")[:31].strip()
        sheets[name] = _rows(table)
    sheets["Notes"] = [["Notes"], *([text] for text in blocks if isinstance(text, str))]
    with writing_whole(path) as file, draft_beside(path, "scratch") as scratch:
        write_xlsx(file, sheets, scratch)


def _rows(table: ShownTable) -> Iterator[Sequence[Any]]:
    rows = pd.concat([side.reset_index(drop=True) for side in (table.keys, table.values)], axis=1)
    yield list(map(str, rows.columns))
    cells = rows.astype(object).where(rows.notna(), None)
    yield from cells.itertuples(index=False, name=None)
