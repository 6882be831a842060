"""The reader for tables with a row per word, and for files that only `read.columns` explains."""

import contextlib
import functools
import io
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from deplen.errors import InputError
from deplen.inputs.names import treebank_ending
from deplen.inputs.opening import OpenFile
from deplen.read.conllu.columns import column_names, require_head
from deplen.read.reader import Piece, Reader, Reading

if TYPE_CHECKING:
    from deplen.sheets.cells import FindHeader, OpenTable

# The rest of this package is imported on first use, to keep it out of a run on CoNLL-U.
_BINARY = re.compile(rb"(?s)PAR1|\xd0\xcf\x11\xe0|PK\x03\x04.*(?:xl/|opendocument\.spreadsheet)")
_CSV = re.compile(r"(?i)\.csv(\.\w+)?$")
_NAMES_HEAD = re.compile(rb"(?i)head|tid_source")
_OWN_COLUMNS = re.compile(rb"(?:\xef\xbb\xbf|\s|#[^\r\n]*[\r\n])*?#[ \t]*global\.columns")


def _claims(file: OpenFile, reading: Reading) -> bool:
    ending = treebank_ending(file.name)
    if reading.settings.columns:
        given = column_names(reading.settings.columns)
        beyond_scanner = "ID" not in given or "SENTENCE" in given or "DOCUMENT" in given
        if beyond_scanner and ending != ".heads" and not _OWN_COLUMNS.match(file.opening):
            return True
    if ending:
        return False
    if _BINARY.match(file.opening) or file.name.lower().endswith(".xlsx"):
        return True
    if _CSV.search(file.name) and re.match(rb"[^\t]*[,;][^\t]*$", file.opening[:2000]):
        return True
    if not _NAMES_HEAD.search(file.opening, 0, 8000):
        return False
    from deplen.read.tables import headers
    from deplen.sheets import cells, delimited

    with contextlib.suppress(cells.NoHeader):
        return bool(delimited.open_delimited(io.BytesIO(file.opening), headers.known_header))
    return False


def _read(file: OpenFile, reading: Reading) -> Iterator[Piece]:
    file.was_wide = False  # Excel's "Unicode text" is a table as good as any, and needs no warning.
    return _read_file(file, reading)


def _read_file(file: OpenFile, reading: Reading) -> Iterator[Piece]:
    from deplen.sheets.delimited import open_delimited
    from deplen.sheets.formats import is_binary_table, open_table, seekable

    if not is_binary_table(file.opening):
        yield from read_table(functools.partial(open_delimited, file.stream()), reading)
        return
    with seekable(file) as content:
        yield from read_table(functools.partial(open_table, content), reading)


def read_table(open_with: "Callable[[FindHeader], OpenTable]", reading: Reading) -> Iterator[Piece]:
    """The pieces of the table that `open_with` opens."""
    from deplen.read.tables import headers
    from deplen.read.tables.converter import pieces_of
    from deplen.sheets.cells import NoHeader

    require_head(reading.settings.columns)
    given = column_names(reading.settings.columns)
    try:
        table = open_with(functools.partial(headers.find_header, given))
    except NoHeader as first_row:
        raise InputError(
            f"No row has the {len(given)} columns of read.columns, with a number as HEAD. The "
            f"first is {str(first_row)!r}. Name every column, with _ for those to ignore. If "
            "there are no heads, the text was never parsed."
            if given
            else f"No header names the words and their heads. The first row is {str(first_row)!r}. "
            "Call the columns sent_id, id, form, upos, head and deprel, or say which is which in "
            'read.columns, as in "SENTENCE ID FORM UPOS HEAD _ DEPREL". If there are no heads, '
            "the text was never parsed: use `deplen parse`, or dependency = TRUE in spacyr."
        ) from None
    if table.other_sheets:
        raise InputError(
            f"Several sheets hold words, such as {table.other_sheets[0]!r}. Put all words on one "
            "sheet, or save each sheet as a file of its own."
        )
    return pieces_of(table, reading.wanted)


READER = Reader(_claims, _read)
