"""What each scanned piece tells about its file."""

import re
from collections.abc import Sequence

import numpy as np

from deplen.errors import InputError
from deplen.native.compiled import Array
from deplen.read.conllu.columns import columns_of
from deplen.read.conllu.lines import count_lines, line_end
from deplen.read.conllu.workspace import TALLIED, PerPiece, Workspace
from deplen.read.findings import FAULTS, Fault, Note, Tally
from deplen.read.reader import Piece

_TYPED_DEPENDENCY = re.compile(
    rb"(?<![^\r\n])[ \t\[]*+[\w:]++\([^\t\r\n]{1,99}-\d+'*, ?[^\t\r\n]{1,99}-\d+'*\)"
)
_TYPED_DEPENDENCY_END = re.compile(rb"-\d+'*\)")  # Far quicker to look for.
# Blank lines, comments, XML tags and sentence numbers, and then the start of a line.
_FIRST_LINE = re.compile(
    rb"(?:\xef\xbb\xbf|\s|#[^\r\n]*+|(?:<[^\t\r\n]*>|\d++\.?)[ \t]*+(?![^\r\n]))*+([^\r\n]{1,1000})"
)


def correct_lines(pieces: Sequence[Piece], space: Workspace, found: PerPiece) -> None:
    """Renumber the lines of pieces that were made from a table, or had lines taken out."""
    ends = found.totals["sentences"]
    for i, piece in enumerate(pieces):
        if piece.rows is None and not piece.lost_lines:
            continue
        sentences = space.sentences[ends[i - 1] if i else 0 : ends[i]]
        if piece.rows is not None:  # A table's line has wrong columns only if its row is too wide.
            sentences["fault"][sentences["fault"] == Fault.COLUMNS] = Fault.WIDE_ROW
        for lines in (sentences["line"], sentences["fault_line"], found.notes[i]):
            if piece.rows is not None:
                lines[lines > 0] = piece.rows.take(lines[lines > 0] - 1, mode="clip")
            else:
                lines[lines > sentences["fault_line"][0]] += piece.lost_lines
        # Rows count from the start of the file, so a later piece adds nothing to them.
        found.totals["lines"][i] += piece.lost_lines
        found.totals["lines"][i] *= piece.rows is None


def tallies_of(
    pieces: Sequence[Piece], text: Array, space: Workspace, found: PerPiece
) -> list[Tally]:
    counts = found.totals.view(np.int64).reshape(len(pieces), -1)[:, : len(TALLIED)].copy()
    counts[1:, 1:] -= counts[:-1, 1:].copy()  # All but the lines run on from piece to piece.
    tallies = [Tally(*own) for own in counts.tolist()]
    for piece, tally in zip(pieces, tallies, strict=True):
        if piece.was_wide:
            tally.notes[Note.WIDE_ENCODING] = 1
        if piece.rows is not None:
            tally.unit = "row"
        if not tally.numeric_heads:
            _note_format(piece, tally)
    for i, kind in np.argwhere(found.notes).tolist():
        tallies[i].notes[Note(kind)] = int(found.notes[i, kind])

    faulty = np.flatnonzero(space.sentences["fault"][: space.totals[0]["sentences"]])
    if len(faulty):
        owners = np.searchsorted(found.totals["sentences"], faulty, side="right")
        for i, first in zip(*np.unique(owners, return_index=True), strict=True):
            sentence = space.sentences[faulty[first]]
            detail = FAULTS[Fault(sentence["fault"])][1]
            detail = detail.format(sentence["found"], sentence["expected"])
            tallies[i].first_fault = (int(sentence["fault_line"]), detail)

    for line, start in space.headers[: space.totals[0]["headers"]].tolist():
        i = int(np.searchsorted(found.bounds[:, 0], start)) - 1
        header = text[start : line_end(text, start)].tobytes().decode(errors="replace")
        if not tallies[i].other_header and not _are_same_columns(header, pieces[i].columns):
            tallies[i].other_header = line
    return tallies


def _note_format(piece: Piece, tally: Tally) -> None:
    text = piece.text or b""
    tally.has_typed_dependencies = bool(
        _TYPED_DEPENDENCY_END.search(text) and _TYPED_DEPENDENCY.search(text)
    )
    if piece.rows is None and (first := _FIRST_LINE.match(text)):
        line = count_lines(bytes(text[: first.start(1)])) + 1
        tally.sample = (line, first[1].decode(errors="replace"))


def _are_same_columns(header: str, columns: str) -> bool:
    try:
        return columns_of(header) == columns_of(columns)
    except InputError:
        return False
