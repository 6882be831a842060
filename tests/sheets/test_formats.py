"""Workbooks, Parquet and DataFrames that are odd, or too large."""

import datetime
import decimal
import gzip
import io
import struct
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import python_calamine
import xlsxwriter

import deplen
from deplen.sheets import formats
from deplen.sheets.cells import Header
from deplen.sheets.frames import open_frame
from treebanks import block, packed, write

WORDS = [["id", "form", "head"], [1, "Ice", 2], [2, "melts", 0]]
COLUMNS = {name: cells for name, *cells in zip(*WORDS, strict=True)}


def first_row(rows):
    return Header(rows[0], 1) if rows else None


def cells_of(table):
    (rows,) = table.read(range(len(table.header.names)))
    return [cells.to_pylist() for cells in rows.cells.values()]


def xlsx(fill=lambda book, sheet: None, margin=0, rows=WORDS):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, margin, row)
        fill(book, sheet)
    return file.getvalue()


def ods(empty_rows, empty_columns, last_cell):
    def text(cell):
        content = f"<text:p>{cell}</text:p>"
        return f'<table:table-cell office:value-type="string">{content}</table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(text, r))}</table:table-row>" for r in WORDS)
    gap = f'<table:table-cell table:number-columns-repeated="{empty_columns}"/>'
    rows += f'<table:table-row table:number-rows-repeated="{empty_rows}">{gap}</table:table-row>'
    rows += f"<table:table-row>{gap}{text(last_cell) if last_cell else ''}</table:table-row>"
    members = {
        "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": b"<manifest/>",
        "content.xml": f'<document><table:table table:name="a">{rows}</table:table></document>',
    }
    return packed(members, "zip")


def without_addresses():
    rows = "<row><c><v>1</v></c></row>" * 5000 + f"<row>{'<c/>' * 5000}<c><v>1</v></c></row>"
    return packed({"xl/worksheets/sheet1.xml": f"<sheetData>{rows}</sheetData>"}, "zip")


XLS_SHEET = struct.pack("<2H2I3H", 0x200, 14, 0, 65_536, 0, 256, 0)
XLSB_SHEET = b"\x94\x01\x10" + struct.pack("<4I", 0, 999_999, 0, 29)
TOO_LARGE = {
    "row 1,048,576 and column 16,384": lambda: xlsx(lambda _, s: s.write("XFD1048576", "x")),
    "row 1,000,000 and column 26": lambda: xlsx(lambda _, s: s.write("Z1000000", 1)),
    "row 5,001 and column 5,001": without_addresses,
    "row 900,004 and column 7": lambda: ods(900_000, 6, "x"),
    "row 65,536 and column 256": lambda: b"\xd0\xcf\x11\xe0" + XLS_SHEET * 2,
    "row 1,000,000 and column 30": lambda: packed({"xl/worksheets/sheet1.bin": XLSB_SHEET}, "zip"),
}


@pytest.mark.parametrize("corner", TOO_LARGE)
def test_a_far_cell_is_refused_before_the_sheet_is_loaded(corner, monkeypatch):
    monkeypatch.delattr(python_calamine, "CalamineWorkbook")
    with pytest.raises(deplen.InputError, match=f"{corner}, .* limit of (20|5),000,000 cells"):
        formats.open_table(io.BytesIO(TOO_LARGE[corner]()), first_row)


def test_far_cells_without_a_value_do_not_count():
    formatted = xlsx(lambda b, s: s.write_blank("XFD1048576", None, b.add_format({"bold": True})))
    for content in (formatted, ods(1_000_000, 1000, "")):
        assert cells_of(formats.open_table(io.BytesIO(content), first_row))[1] == ["Ice", "melts"]


@pytest.mark.parametrize(
    ("number", "style"), [(20240201001, "[h]:mm"), (-(10**15), "yyyy-mm-dd"), (-1e20, "hh:mm")]
)
def test_a_number_too_large_for_its_date_format_stays_a_number(number, style):
    def fill(book, sheet):
        sheet.write_row("D1", ["huge", "date"])
        sheet.write("D3", number, book.add_format({"num_format": style}))
        sheet.write("E3", datetime.date(2024, 2, 1), book.add_format({"num_format": "d-mmm"}))

    columns = cells_of(formats.open_table(io.BytesIO(xlsx(fill)), first_row))
    assert columns[2:] == [["2", "0"], ["", str(int(number))], ["", "2024-02-01"]]


def test_a_huge_date_that_cannot_be_mended_names_its_row():
    content = xlsx(lambda b, s: s.write("D3", 1e11, b.add_format({"num_format": "[h]:mm"})))
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        members = {name: book.read(name).replace(b's="1"', b"s='1'") for name in book.namelist()}
    with pytest.raises(deplen.InputError, match=r"Row 3 of the sheet 'Sheet1' .* format General"):
        formats.open_table(io.BytesIO(packed(members, "zip")), first_row)


@pytest.mark.parametrize("columns", ["_ ID FORM HEAD", "_ ID FORM HEAD _", "ID FORM HEAD"])
def test_an_empty_column_a_may_be_counted_or_not(columns, tmp_path):
    path = write(tmp_path / "t.xlsx", xlsx(margin=1, rows=WORDS[1:]))
    assert list(deplen.measure(path, read={"columns": columns}).n_words) == [2]


def test_floats_are_written_as_a_spreadsheet_shows_them(tmp_path):
    numbers = [20240201001.0, 1.0, 20240201001.5, np.nan]
    expected = ["20240201001", "1", "20240201001.5", ""]
    pq.write_table(pa.table({"x": numbers}), path := tmp_path / "t.parquet")
    frames = [pd.DataFrame({"x": numbers}, dtype=kind) for kind in (float, "Float64", object)]
    for frame in (*frames, frames[0].astype("category"), pa.table({"x": numbers})):
        assert cells_of(open_frame(frame, first_row)) == [expected]
    assert cells_of(formats.open_table(io.BytesIO(path.read_bytes()), first_row)) == [expected]
    for column in (np.float32([1, 2.1]), [decimal.Decimal("1.0"), decimal.Decimal("2.1")]):
        assert cells_of(open_frame(pd.DataFrame({"x": column}), first_row)) == [["1", "2.1"]]
    mixed = pd.DataFrame({"x": [np.float32(1), "a"]})
    assert cells_of(open_frame(mixed, first_row)) == [["1", "a"]]


def test_repeated_names_in_parquet(tmp_path):
    table = pa.table([["a"], ["b"], ["c"]], names=["x", "y", "x"])
    pq.write_table(table, path := tmp_path / "t.parquet")
    opened = formats.open_table(io.BytesIO(path.read_bytes()), first_row)
    assert cells_of(opened) == [["a"], ["b"], ["c"]]
    pq.write_table(pa.table(COLUMNS).append_column("head", [[0, 1]]), path)
    with pytest.raises(deplen.InputError, match="Two columns"):
        deplen.measure(path)


@pytest.mark.parametrize("cell", [[0.5, 1.5], {"a": 1}, b"\xff"])
def test_an_unused_first_column_may_hold_anything(cell, tmp_path):
    pq.write_table(pa.table({"vector": [cell, None], **COLUMNS}), path := tmp_path / "t.parquet")
    assert list(deplen.measure(path).n_words) == [2]
    pq.write_table(pa.table(COLUMNS | {"form": [cell, cell]}), path)
    with pytest.raises(deplen.InputError, match="The column 'form' holds"):
        deplen.measure(path)


def test_packed_parquet_is_not_unpacked_into_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "_IN_MEMORY_BYTES", 1 << 16)
    table = pa.table(COLUMNS | {"unused": ["x" * (40 << 20), ""]})
    pq.write_table(table, file := io.BytesIO(), compression="none", write_statistics=False)
    path = write(tmp_path / "t.parquet.gz", gzip.compress(file.getvalue(), 1))
    assert list(deplen.measure(path).n_words) == [2]
    tracemalloc.start()
    deplen.measure(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 << 20

    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 1 << 20)
    with pytest.warns(deplen.DeplenWarning, match="unpacks to over"):
        assert len(deplen.measure([path, write(tmp_path / "a.conllu", block([0]))])) == 1
