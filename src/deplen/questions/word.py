"""Tables and paragraphs as a Word file. Tables have three rules, as journals ask."""

import io
import re
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt

from deplen.errors import ConfigError, visible
from deplen.questions.answers import ShownTable

_MOST_ROWS = 5000
_POINTS_PER_LETTER, _POINTS_PER_CELL = 6, 14  # Enough for a wide font of 9 points.
_LONGEST_LINE = 50  # Letters, after which a cell's text wraps.


def as_word(blocks: Sequence[str | ShownTable]) -> bytes:
    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Times New Roman", Pt(10)
    page = document.sections[0]
    page.left_margin = page.right_margin = Inches(1)
    for block in blocks:
        if isinstance(block, str):
            document.add_paragraph(_as_text(block))
            continue
        if len(block.values) > _MOST_ROWS:
            raise ConfigError(
                f"A table of {len(block.values):,} rows is too long for Word. Write an .xlsx file, "
                "or select fewer with --where."
            )
        title = document.add_paragraph()
        title.add_run(_as_text(block.title)).bold = True
        title.paragraph_format.keep_with_next = True
        _add_table(document, block)
        document.add_paragraph().paragraph_format.space_after = Pt(0)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _add_table(document: Any, shown: ShownTable) -> None:
    rows, are_text = [shown.header, *shown.cells()], shown.are_text
    table = document.add_table(0, len(are_text))
    table.autofit = False
    for column, width in zip(table.columns, _widths(document.sections[0], rows), strict=True):
        column.width = width
    for number, texts in enumerate(rows):
        row = table.add_row()
        if not number:  # The header is repeated on each page.
            row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        rules = {len(rows) - 1: ["bottom"], 0: ["top", "bottom"]}.get(number, [])
        for cell, text, is_text in zip(row.cells, texts, are_text, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(_as_text(text)).font.size = Pt(9)
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if is_text else WD_ALIGN_PARAGRAPH.RIGHT
            if rules:
                borders = OxmlElement("w:tcBorders")
                for side in rules:
                    borders.append(
                        OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6"})
                    )
                cell._tc.get_or_add_tcPr().append(borders)


def _widths(page: Any, rows: list[Sequence[str]]) -> list[int]:
    """Wide enough for each cell and each word of a heading. Turns the page if they need that."""
    widths = []
    for heading, *cells in zip(*rows, strict=True):
        letters = max(map(len, [*heading.split(), *cells, " "]))
        widths.append(Pt(_POINTS_PER_CELL + _POINTS_PER_LETTER * min(letters, _LONGEST_LINE)))
    margins = page.left_margin + page.right_margin
    if sum(widths) > page.page_width - margins and page.orientation != WD_ORIENT.LANDSCAPE:
        page.orientation = WD_ORIENT.LANDSCAPE
        page.page_width, page.page_height = page.page_height, page.page_width
    scale = min(1, (page.page_width - margins) / sum(widths))
    return [int(width * scale) for width in widths]


def _as_text(text: str) -> str:
    """Without the characters that XML forbids."""
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", visible(text))
