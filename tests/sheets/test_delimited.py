"""What people's programs write comes back cell for cell, and damage is never read past."""

import csv
import functools
import io
import random
import re

import pandas as pd
import pytest

from deplen.errors import InputError
from deplen.sheets import delimited, unread_text
from deplen.sheets.cells import Header

WORDS = [
    "Go",
    "é",
    "7",
    "2.5",
    "NA",
    "",
    '"',
    '"',
    ",",
    ";",
    "\\",
    " ",
    "\t",
    "|",
    "\n",
    "\r\n",
    "#",
]
SIZES = [(1, 1), (7, 19), (1 << 16, 1 << 22)]


def find_header(rows):
    for number, row in enumerate(rows, 1):
        if "key" in row and len(row) > 1:
            return Header(row, number)
    return None


@pytest.fixture
def read(monkeypatch):
    """The header and rows, or the rows so far and the refusal. They are equal at any block size."""

    def at_sizes(text, opening_bytes, block_bytes):
        monkeypatch.setattr(delimited, "OPENING_BYTES", opening_bytes)
        monkeypatch.setattr(delimited, "BLOCK_BYTES", block_bytes)
        rows = []
        try:
            table = delimited.open_delimited(io.BytesIO(text.encode()), find_header)
            rows.append(table.header.names)
            for block in table.read(range(len(rows[0]))):
                assert block.first == table.header.rows + len(rows)
                columns = [cells.to_pylist() for cells in block.cells.values()]
                for too_wide, *cells in zip(block.too_wide, *columns, strict=True):
                    rows.append(cells + ["..."] * bool(too_wide))
        except InputError as error:
            rows.append(str(error))
        return rows

    def at_all_sizes(text, sizes=SIZES):
        first, *others = (at_sizes(text, *pair) for pair in sizes)
        assert others == [first] * len(others), text
        return first

    return at_all_sizes


def random_table(rng, words=WORDS, width=None):
    width, odd = width or rng.randint(2, 5), rng.choice([0.1, 0.5, 1])

    def cell():
        return "".join(rng.choices(words, k=rng.randint(0, 3))) if rng.random() < odd else "x"

    rows = [[str(i), *(cell() for _ in range(width - 1))] for i in range(rng.randint(1, 9))]
    return [["key", *"abcd"[: width - 1]], *rows]


def by_python(rows, separator, **dialect):
    csv.writer(text := io.StringIO(), delimiter=separator, **dialect).writerows(rows)
    return text.getvalue(), rows


def by_pandas(rows, separator):
    text = pd.DataFrame(rows[1:], columns=rows[0]).to_csv(sep=separator, lineterminator="\n")
    return text, [["", *rows[0]], *([str(i), *row] for i, row in enumerate(rows[1:]))]


def by_r(rows, separator, quote, corner):
    """write.csv has a `corner` above its row names. write.table has none, and escapes quotes."""

    def cell(text):
        return text if text in ("7", "2.5", "NA") else '"' + text.replace('"', quote) + '"'

    named = [["", *rows[0]], *([f"{i}0", *row] for i, row in enumerate(rows[1:], 1))]
    written = [named[0][not corner :], *named[1:]]
    return "".join(separator.join(map(cell, row)) + "\n" for row in written), named


WRITERS = {
    "csv": by_python,
    "csv, all quoted": functools.partial(by_python, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "pandas": by_pandas,
    "write.csv": functools.partial(by_r, quote='""', corner=True),
    "write.table": functools.partial(by_r, quote='\\"', corner=False),
    "write.table, doubled": functools.partial(by_r, quote='""', corner=False),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_programs_write_comes_back(writer, read):
    rng = random.Random(writer)
    for _ in range(100):
        separator = rng.choice(",;\t|" if writer in ("csv", "pandas") else ",;\t| ")
        text, expected = WRITERS[writer](random_table(rng), separator)
        assert read(text) == expected, text


def test_plain_files_keep_their_quotes(read):
    rng = random.Random(0)
    for _ in range(100):
        rows = random_table(rng, ["Go", " ", ",", "5"], width=4)
        for _ in range(rng.randint(1, 4)):
            word = rng.choice([['"', '"', "x"], ['"', "x", "x"], ['"Go" now', "x", "x"]])
            rows.insert(rng.randint(1, len(rows)), ["0", *word])
        rows.insert(rng.randint(1, len(rows)), ["0", '"Go"', '5"', "x"])
        assert read("".join("\t".join(row) + "\n" for row in rows)) == rows


@pytest.mark.parametrize("writer", WRITERS)
def test_no_damage_depends_on_the_block_size(writer, read):
    rng = random.Random(writer)
    for _ in range(60):
        text, _ = WRITERS[writer](random_table(rng), rng.choice(",;\t| "))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(["", "", '"', ",", "\t", "\n"]) + text[at + 1 :]
        assert read(text)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_lost_closing_quote_swallows_no_row(writer, read):
    rng, refusals = random.Random(writer), 0
    for _ in range(40):
        separator = rng.choice(",;\t")
        rows = random_table(rng, ["Go", '"', separator, " "], width=4)
        rows[row := rng.randrange(1, len(rows))][rng.randint(1, 3)] = f"Doe{separator} Jane"
        text, expected = WRITERS[writer](rows, separator)
        found = read(text.replace('Jane"', "Jane"))
        if isinstance(found[-1], str):
            refusals += 1
            assert found[-1].startswith(f"Row {row + 1}: a cell opens"), text
        else:
            assert len(found) == len(expected), text
    assert refusals > 30


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            'key,rank,name\n1,3,"Doe, Jane"\n2,1,"Roe, Ann"\n3,2,"Poe, Ed"\n',
            [["1", "3", "Doe, Jane"], ["2", "1", "Roe, Ann"], ["3", "2", "Poe, Ed"]],
        ),
        ('key,a\n1,"x\ny,z"\n', [["1", "x\ny,z"]]),
        ('key,a,b\n1,"x, y"\n2,5" disk,\n', [["1", "x, y", ""], ["2", '5" disk', ""]]),
        ('key\ta\n1\t"Go"\n2\tx\n', [["1", "Go"], ["2", "x"]]),
        ('key\ta\n1\t"Go"\n2\t"Go" now\n', [["1", '"Go"'], ["2", '"Go" now']]),
        ('key;a;b\n1;";x\n2;y;y\n3;";z\n', [["1", '"', "x"], ["2", "y", "y"], ["3", '"', "z"]]),
        ('key\ta\tb\n2\t"\tx\n3\t"Go\n', [["2", '"', "x"], ["3", '"Go', ""]]),
        (
            'key\ta\n1\t""\n2\t""Go"" now\n3\t""Go""\n',
            [["1", '"'], ["2", '"Go" now'], ["3", '"Go"']],
        ),
        ('key\ta\n"\t1\n"\t2\n', [['"', "1"], ['"', "2"]]),
        ('key\ta\n"\t1\n"\t2\n""""\t3\n', [["\t1\n", "2"], ['"', "3"]]),
        (" key a\n0 1 x\n1  y\n", [["0", "1", "x"], ["1", "", "y"]]),
        ('key;a;b\n"Go";";"\n"Go";x;x\n', [['"Go"', '"', '"'], ['"Go"', "x", "x"]]),
        ('key;a;b\n"Go;1;"\n"Go;2;Go\n', [['"Go', "1", '"'], ['"Go', "2", "Go"]]),
        ('"My" title\n\nkey,a\n1,"x,y"\n', [["1", "x,y"]]),
        ("key a b\n1  x\n2 y z\n", [["1", "", "x"], ["2", "y", "z"]]),
        ("key  a\n 1   x \n10   y\n", [["1", "x"], ["10", "y"]]),
        ('"key","a"\n1,"x""y"\n2,"\\"Go\\""\n', "Row 3: a cell opens"),
        ('key,a\n1,"Roe\n2,"Poe"\n', "Row 2: .* but row 3"),
        ('key,"a,b\n1,2\n', "Row 1: a name opens"),
        ('"key","a","b"\n1,"Roe,x\n2,y,5"\n', "Row 2: a cell opens"),
    ],
)
def test_one_dialect_for_a_file(text, expected, read):
    found = read(text)
    if isinstance(expected, str):
        assert re.match(expected, found[-1])
    else:
        assert found[1:] == expected


@pytest.mark.parametrize("quote", ['"', ""])
def test_short_rows_do_not_hide_rs_row_names(quote, read):
    lines = ['"key"\t"a"', *(f'"{i}"\t"k"' + "\t5" * (i not in (2, 3)) for i in range(1, 12))]
    found = read("\n".join(lines).replace('"', quote))
    assert found[:3] == [["", "key", "a"], ["1", "k", "5"], ["2", "k", ""]]


def test_row_names_may_be_text(read):
    assert read('"key" "a"\n"ann" 1 2\n"bo" 3 4\n')[:2] == [["", "key", "a"], ["ann", "1", "2"]]


def test_long_cells_and_headers(read):
    rows = [["key", *(f"column {i:0200}" for i in range(400))], ["1", 'Go, "now"\n' * 18_000]]
    rows[1] += [""] * 399
    assert read(by_python(rows, ",")[0]) == rows


def test_the_limit_on_a_row(read, monkeypatch):
    monkeypatch.setattr(unread_text, "MAX_ROW_BYTES", 100)
    start = '"key","a"\n' + "1,x\n" * 50
    assert read(start + '2,"Go\n' + "3,x\n" * 50)[-1].startswith("Row 52: a cell opens")
    assert read(start + "2," + "x" * 200 + "\n")[-1].startswith("Row 52 is longer")


def test_the_deciding_row_may_be_far_down(read, monkeypatch):
    monkeypatch.setattr(unread_text, "MAX_ROW_BYTES", 100)  # So that the look ahead goes to disk.
    rows = [["key", "a", "b"], ["1", '"Go"', "x"], *[["2", "x", "x"]] * 300, ["3", '"', "x"]]
    assert read("\n".join(map("\t".join, rows))) == rows
