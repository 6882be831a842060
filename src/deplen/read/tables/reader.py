"""The reader for tables with a row per word, and for files that only `read.columns` explains."""

import contextlib
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from deplen.inputs.names import treebank_ending
from deplen.inputs.opening import OpenFile
from deplen.read.column_names import MAY_NAME_HEAD
from deplen.read.conllu.columns import column_names, require_head
from deplen.read.reader import Piece, Reader, Reading

if TYPE_CHECKING:
    from deplen.sheets.cells import FindHeader, OpenTable

# The rest of this package is imported on first use, to keep it out of a run on CoNLL-U.
_BINARY = re.compile(rb"(?s)PAR1|\xd0\xcf\x11\xe0|PK\x03\x04.*(?:xl/|opendocument\.spreadsheet)")
_CSV = re.compile(r"(?i)\.csv(\.\w+)?$")
_TSV = re.compile(r"(?i)\.(tsv|tokens)(\.\w+)?$")
_NAMES_HEAD = re.compile(MAY_NAME_HEAD.encode(), re.IGNORECASE)
_HEADER_WITH_TABS = re.compile(
    rb"(?:[^\d#<\t\r\n][^\t\r\n]*+)?(?:\t[^\d\t\r\n][^\t\r\n]*+)++[\r\n]"
)
_OWN_COLUMNS = re.compile(rb"(?:\xef\xbb\xbf|\s|#[^\r\n]*[\r\n])*?#[ \t]*global\.columns")
_FROM_ZERO = re.compile(rb"(?:\xef\xbb\xbf|\s|[#<`][^\r\n]*+)*+0\t[^\r\n]*+\s++1\t")
_BREAK = re.compile(rb"\n(\d{1,9})(?:\t[^\t\n]*+){9}\n\s*?\n(?:#[^\n]*+\n)*+(?=(\d{1,9})\t)")
_LINES_LOOKED_AT = 200


def _claims(file: OpenFile, reading: Reading) -> bool:
    ending = treebank_ending(file.name)
    if reading.settings.columns:
        if ending != ".heads" and _is_beyond_scanner(file.opening, reading.settings.columns):
            return not _OWN_COLUMNS.match(file.opening)
    elif (zero := _FROM_ZERO.match(file.opening)) and ending not in (".heads", ".cupt"):
        has_ten_columns = zero[0].splitlines()[-2].count(b"\t") == 9
        return has_ten_columns and not _OWN_COLUMNS.match(file.opening)
    elif ending not in (".conllu", ".heads", ".cupt") and _ids_run_on(file.opening):
        return not _OWN_COLUMNS.match(file.opening)
    if ending:
        return False
    if _BINARY.match(file.opening) or file.name.lower().endswith(".xlsx"):
        return True
    if _CSV.search(file.name) and re.match(rb"[^\t]*[,;][^\t]*$", file.opening[:2000]):
        return True
    header = _HEADER_WITH_TABS.match(file.opening) if _TSV.search(file.name) else None
    # Ten columns are CoNLL-U, whatever the row above them says.
    if header and header[0].count(b"\t") != 9 and not reading.settings.columns:
        return True
    if not _NAMES_HEAD.search(file.opening, 0, 8000):
        return False
    from deplen.read.tables import headers
    from deplen.sheets import cells, delimited

    with contextlib.suppress(cells.NoHeader):
        return bool(delimited.open_delimited(io.BytesIO(file.opening), headers.known_header))
    return False


def _ids_run_on(opening: bytes) -> bool:
    """Whether lines of ten columns go on counting after each of the first blank lines."""
    breaks = list(itertools.islice(_BREAK.finditer(opening, 0, 16_000), 2))
    return len(breaks) == 2 and all(int(found[1]) + 1 == int(found[2]) for found in breaks)


def _is_beyond_scanner(opening: bytes, columns: str) -> bool:
    """The scanner knows no keys and no quotes, and needs IDs that start at 1 in each sentence."""
    given = column_names(columns)
    if "ID" not in given or "SENTENCE" in given or "DOCUMENT" in given:
        return True
    lines, column = opening[:16_000].splitlines()[:_LINES_LOOKED_AT], given.index("ID")
    if lines and re.match(rb'"\w*"\t"\w', lines[0]):
        return True
    cells = (line.split(b"\t" if b"\t" in line else None)[column : column + 1] for line in lines)
    ids = [(i, int(cell[0][:9])) for i, cell in enumerate(cells) if cell and cell[0].isdigit()]
    if [number for _, number in ids[:2]] == [0, 1]:
        return True
    after_breaks = [
        number
        for (above, _), (i, number) in itertools.pairwise(ids)
        if _has_break(lines[above + 1 : i])
    ]
    return 2 * after_breaks.count(1) < len(after_breaks)


def _has_break(lines: list[bytes]) -> bool:
    return any(not line.strip() or line.startswith((b"</s", b"<s")) for line in lines)


def _read(file: OpenFile, reading: Reading) -> Iterator[Piece]:
    file.was_wide = False  # Excel's "Unicode text" is a table as good as any, and needs no warning.
    return _read_file(file, reading)


def _read_file(file: OpenFile, reading: Reading) -> Iterator[Piece]:
    from deplen.sheets.formats import table_opener

    with table_opener(file) as open_with:
        yield from read_table(open_with, reading)


def read_table(open_with: "Callable[[FindHeader], OpenTable]", reading: Reading) -> Iterator[Piece]:
    """The pieces of the table that `open_with` opens."""
    from deplen.read.tables.converter import pieces_of
    from deplen.read.tables.opening import open_words

    require_head(reading.settings.columns)
    return pieces_of(open_words(open_with, column_names(reading.settings.columns)), reading.wanted)


READER = Reader(_claims, _read)
