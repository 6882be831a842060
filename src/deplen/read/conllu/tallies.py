"""What each scanned piece tells about its file."""

import collections
import re
from collections.abc import Sequence

import numpy as np

from deplen.errors import InputError
from deplen.native.compiled import Array
from deplen.native.strings import labels_at
from deplen.read.conllu.columns import columns_of
from deplen.read.conllu.lines import count_lines, line_end
from deplen.read.conllu.other_formats import refusal_by_name
from deplen.read.conllu.workspace import OTHER_RELATION, TALLIED, PerPiece, Workspace
from deplen.read.findings import FAULTS, Fault, Note, Tally
from deplen.read.reader import Piece
from deplen.read.ud_labels import UD_RELATIONS, base_relation

# Blank lines, comments, XML tags and sentence numbers, and then the start of a line.
_FIRST_LINE = re.compile(
    rb"(?:\xef\xbb\xbf|\s|#[^\r\n]*+|(?:<[^\t\r\n]*>|\d++\.?|```\w*+)[ \t]*+(?![^\r\n]))*+"
    rb"([^\r\n]{1,1000})"
)
# What the faults mean in the lines that were written for a table's rows.
_IN_TABLES = {Fault.COLUMNS: Fault.WIDE_ROW, Fault.HEAD_NEGATIVE: Fault.HEAD_BEFORE}
_NO_RELATIONS = ("", "_", "-", "--", "*", "na", "none", "null")


def correct_lines(pieces: Sequence[Piece], space: Workspace, found: PerPiece) -> None:
    """Renumber the lines of pieces that were made from a table, or had lines taken out."""
    ends = found.totals["sentences"]
    for i, piece in enumerate(pieces):
        if piece.rows is None and not piece.lost_lines:
            continue
        sentences = space.sentences[ends[i - 1] if i else 0 : ends[i]]
        if piece.unit == "row":
            for fault, in_table in _IN_TABLES.items():
                sentences["fault"][sentences["fault"] == fault] = in_table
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
    tallies = list(map(Tally, *counts.T.tolist()))
    for piece, tally in zip(pieces, tallies, strict=True):
        if piece.was_wide:
            tally.notes = {Note.WIDE_ENCODING: 1}
        tally.unit, tally.remarks = piece.unit, piece.remarks
        if not tally.numeric_heads:
            _note_format(piece, tally)
    for i, kind in np.argwhere(found.notes).tolist():
        tallies[i].notes = {**tallies[i].notes, Note(kind): int(found.notes[i, kind])}
    if pieces[0].columns:
        _count_relations(text, space, found, tallies)

    faulty = np.flatnonzero(space.sentences["fault"][: space.totals[0]["sentences"]])
    if len(faulty):
        owners = np.searchsorted(found.totals["sentences"], faulty, side="right")
        words = np.bincount(owners, space.sentences["words"][faulty])
        for i, first in zip(*np.unique(owners, return_index=True), strict=True):
            tallies[i].faulty_words = int(words[i])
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


def _count_relations(text: Array, space: Workspace, found: PerPiece, tallies: list[Tally]) -> None:
    """The scanner has flagged the relations that it does not know, and UD's in upper case too."""
    for tally in tallies:
        tally.ud_relations = tally.words
    words = np.flatnonzero(space.flags[: space.totals[0]["words"]] & OTHER_RELATION > 0)
    if not len(words):
        return
    codes, names = labels_at(text, space.relations[words])
    bases = [base_relation((name or "").strip()) for name in names]
    piece = np.searchsorted(found.totals["words"], words, side="right")
    cells, counts = np.unique(piece * len(names) + codes, return_counts=True)
    others = collections.defaultdict[int, dict[str, int]](dict)  # By piece.
    for cell, count in zip(cells.tolist(), counts.tolist(), strict=True):
        tally, base = tallies[cell // len(names)], bases[cell % len(names)]
        if base not in UD_RELATIONS:
            tally.ud_relations -= count
            if base not in _NO_RELATIONS:
                tally.other_relations = of_piece = others[cell // len(names)]
                of_piece[base] = of_piece.get(base, 0) + count


def _note_format(piece: Piece, tally: Tally) -> None:
    text = piece.text or b""
    tally.other_format = refusal_by_name(text)
    if piece.rows is None and (first := _FIRST_LINE.match(text)):
        line = count_lines(bytes(text[: first.start(1)])) + 1
        tally.sample = (line, first[1].decode(errors="replace"))


def _are_same_columns(header: str, columns: str) -> bool:
    try:
        return columns_of(header) == columns_of(columns)
    except InputError:
        return False
