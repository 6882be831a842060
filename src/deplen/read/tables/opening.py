"""Opening a table of words, and settling which of its columns is which."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import pyarrow as pa

from deplen.errors import InputError
from deplen.read.column_names import recognise
from deplen.read.findings import NO_WORDS
from deplen.read.tables import headers
from deplen.read.tables.unknown_columns import FirstRows, Roles
from deplen.sheets.cells import OPENING_ROWS, FindHeader, Header, NoHeader, OpenTable

_TextRows = list[list[str]]
# deplen's own tables have these columns, and one of the others.
_OUR_KEYS, _OUR_COLUMNS = {"treebank", "source", "sentence"}, {"position", "length", "dl_actual"}


class WordTable(NamedTuple):
    table: OpenTable
    roles: Roles
    blank_rows_end_sentences: bool = False  # Even where the IDs go on.


def open_words(open_with: Callable[[FindHeader], OpenTable], given: Sequence[str]) -> WordTable:
    """Raises `InputError`, with the `read.columns` that would fit, if the header leaves doubt."""
    tried: list[tuple[Header | None, _TextRows]] = []

    def find_header(rows: _TextRows) -> Header | None:
        tried.append((header := headers.find_header(given, rows), rows))
        return header or (Header(rows[0], 1) if _are_only_names(rows) else None)

    try:
        table = open_with(find_header)
    except NoHeader as first_row:
        raise _without_header([rows for _, rows in tried], str(first_row), given) from None
    if table.other_sheets:
        raise InputError(
            f"Several sheets hold words, such as {table.other_sheets[0]!r}. Put all words on one "
            "sheet, or save each sheet as a file of its own."
        )
    header, names = table.header, table.header.names
    _refuse_our_own(names)
    found, rows = next((attempt for attempt in reversed(tried) if attempt[0] is header), tried[-1])
    if _are_only_names(rows) and not table.separator:
        rows = [names] * header.rows + _first_typed_rows(table)
    if not found:
        raise _without_header([rows], ", ".join(names), given)
    first_rows, roles = FirstRows(names, rows[header.rows :]), headers.roles_in(header)
    if not header.roles:
        named, (roles, is_doubtful) = roles, first_rows.completed(roles)
        if is_doubtful:
            raise InputError(_ask_to_confirm(first_rows, roles, named))
    return WordTable(table, roles, first_rows.blank_rows_end_sentences(roles))


def _are_only_names(rows: _TextRows) -> bool:
    """Parquet files and DataFrames show a row of ones below their names, in place of their data."""
    return len(rows) == 2 and set(rows[1]) == {"1"}


def _first_typed_rows(table: OpenTable) -> _TextRows:
    """Unlike a stream of text, such a table can be read again."""

    def read(wanted: Sequence[int]) -> list[list[str]]:
        columns: list[list[str]] = [[] for _ in wanted]
        with contextlib.closing(table.read(wanted)) as blocks:
            for block in itertools.takewhile(lambda _: len(columns[0]) < OPENING_ROWS, blocks):
                for column, i in zip(columns, wanted, strict=True):
                    cells = block.cells[i][: OPENING_ROWS - len(column)].view(pa.binary())
                    column += [cell.decode(errors="replace") for cell in cells.to_pylist()]
        return columns

    light = [i for i in range(len(table.header.names)) if i not in table.bulky]
    found: dict[int, list[str]] = {}
    try:
        found = dict(zip(light, read(light), strict=True)) if light else {}
    except InputError:  # A column holds lists, which matters only if it is needed.
        for i in light:
            with contextlib.suppress(InputError):
                [found[i]] = read([i])
    columns = [found.get(i, []) for i in range(len(table.header.names))]
    return [list(row) for row in itertools.zip_longest(*columns, fillvalue="")]


def _refuse_our_own(names: Sequence[str]) -> None:
    if _OUR_KEYS.issubset(names) and _OUR_COLUMNS.intersection(names):
        raise InputError(
            f"{NO_WORDS} It is a table of deplen's own results. Measure the files that it was "
            "made from."
        )


def _ask_to_confirm(first_rows: FirstRows, roles: Roles, named: Roles) -> str:
    names = [repr(name or f"column {i}") for i, name in enumerate(first_rows.names, 1)]
    changes = {i: f"does not fit as {role}" for role, i in named.items() if roles.get(role) != i}
    changes |= {i: f"seems to be {role}" for role, i in roles.items() if named.get(role) != i}
    guesses = ", ".join(f"{names[i]} {change}" for i, change in sorted(changes.items()))
    return (
        "The header leaves open which column is which, and that would change the numbers. By the "
        f"first rows, {guesses}. If that is right, "
        f'set read.columns to "{first_rows.as_setting(roles)}".'
    )


def _without_header(readings: list[_TextRows], first_row: str, given: Sequence[str]) -> InputError:
    """`readings` are the first rows, under each separator or of each sheet."""
    if given:
        return InputError(
            f"{NO_WORDS} No row has the {len(given)} columns of read.columns, with a number as "
            f"HEAD. The first is {first_row!r}. Name every column, with _ for those to ignore. If "
            "there are no heads, the text was never parsed."
        )
    for rows in readings:
        header = headers.likely_header(rows)
        _refuse_our_own(header.names)
        first_rows, named = FirstRows(header.names, rows[header.rows :]), recognise(header.names)
        named.pop("HEAD", None)
        if "HEAD" in (roles := first_rows.completed(named)[0]):
            return InputError(_ask_to_confirm(first_rows, roles, named))
    return InputError(
        f"{NO_WORDS} No header names the words and their heads. The first row is {first_row!r}. "
        "Call the columns sent_id, id, form, upos, head and deprel, or say which is which in "
        'read.columns, as in "SENTENCE ID FORM UPOS HEAD _ DEPREL". If there are no heads, '
        "the text was never parsed: use `deplen parse`, or dependency = TRUE in spacyr."
    )
