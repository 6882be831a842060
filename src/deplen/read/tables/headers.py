"""Which column of a table of words is which: by its header, or by `read.columns`."""

import re
from collections.abc import Sequence

from deplen.errors import InputError
from deplen.read.column_names import MAY_NAME_HEAD, NAMES, recognise
from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.sheets.cells import MISSING, Header

_MAY_NAME_HEAD = re.compile(MAY_NAME_HEAD, re.IGNORECASE)
_NUMBER = re.compile(r"\s*\d+(?:[-.,]\d+)?\s*")


def find_header(given: Sequence[str], rows: list[list[str]]) -> Header | None:
    """The columns that the user has `given` if they fit, or else those that the table names."""
    if given:
        return _declared_header(given, rows) or known_header(rows)
    if header := known_header(rows):
        return header
    pasted = _declared_header(CONLLU_COLUMNS.split(), rows)  # CoNLL-U in a spreadsheet.
    return pasted if pasted and not pasted.rows else None


def roles_in(header: Header) -> dict[str, int]:
    """The index of each column that can be read, by its name in `read.columns`."""
    if header.roles:
        return {role: i for i, role in enumerate(header.roles) if role in NAMES}
    roles, names = recognise(header.names), [name.lower() for name in header.names]
    if names.count(names[roles["HEAD"]]) > 1:
        raise InputError(
            f"Two columns are called {header.names[roles['HEAD']]!r}. Rename one, or choose with "
            "read.columns."
        )
    return roles


def is_open(columns: Sequence[str]) -> bool:
    """A last `_` in `read.columns` stands for any number of further columns."""
    return bool(columns) and columns[-1] == "_"


def likely_header(rows: list[list[str]]) -> Header:
    """For a table whose names are unknown: the row above the first with a number, if it fits."""
    numbered = (i for i, row in enumerate(rows) if row[1:] and any(map(_NUMBER.fullmatch, row)))
    first = next(numbered, 0)
    width = max(map(len, rows[first : first + 2]), default=0)
    names = rows[first - 1] if first and len(rows[first - 1]) in (width - 1, width) else []
    return Header([""] * (width - len(names)) + [name.strip() for name in names], first)


def known_header(rows: list[list[str]]) -> Header | None:
    """The first row that names HEAD, and ID or FORM, above rows that could be words."""
    for number, row in enumerate(rows, 1):
        found = recognise(row) if _MAY_NAME_HEAD.search("".join(row)) else {}
        if "HEAD" in found and found.keys() & {"ID", "FORM"} and not _is_comment(row):
            below = [row for row in rows[number:] if any(row[1:]) and not _is_comment(row)]
            numeric = [found[role] for role in ("ID", "HEAD") if role in found]
            # R's row names may push the cells one to the right.
            cells = (cell for row in below for i in numeric for cell in row[i : i + 2])
            numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
            # Prose, too, may speak of a head and a word.
            if 4 * numbers >= len(below) if below else 2 * len(found) > sum(map(bool, row)):
                return Header([name.strip() for name in row], number)
    return None


def _declared_header(columns: Sequence[str], rows: list[list[str]]) -> Header | None:
    """For a table that has these columns. What comes before its first word is its header."""
    width, head = max(i for i, name in enumerate(columns, 1) if name != "_"), columns.index("HEAD")
    words = [row for row in rows if len(row) >= width and _NUMBER.fullmatch(row[head])]
    if words and is_open(columns):
        width = len(words[0])
    if all(any(row[width:]) for row in words):
        return None
    header = Header([""] * width, 0, columns)
    for number, row in enumerate(rows, 1):
        if any(row) and not _is_comment(row):
            if _may_be_word(row, head):
                break
            names = [name.strip() for name in row[:width]]
            header = Header([""] * (width - len(names)) + names, number, columns)
    return header


def _may_be_word(row: list[str], head: int) -> bool:
    """Also if its head is missing: taken for a header, it would shift the words that follow."""
    if not any(row[1:]) or (row[0].startswith("<") and row[-1].endswith(">")):
        return False
    others = row[:head] + row[head + 1 :]
    lacks_head = head < len(row) and row[head] in MISSING and all(others)
    return lacks_head or any(_NUMBER.fullmatch(cell) or cell == "_" for cell in row)


def _is_comment(row: list[str]) -> bool:
    """Spaces may have been taken for separators, and `#` may be a word."""
    return row[0].startswith("#") and (not any(row[1:]) or "=" in "".join(row[:4]))
