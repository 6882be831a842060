"""The two passes over the bytes of some pieces: one to survey them, and one to scan them.

Each is one call for any number of pieces, since a call costs more than scanning a short file.
"""

import numpy as np

from deplen.batch import Wanted
from deplen.native.compiled import Array
from deplen.read.conllu.columns import HEAD_VECTORS, column_names, columns_of
from deplen.read.conllu.head_vectors import scan_heads
from deplen.read.conllu.lines import ABSENT
from deplen.read.conllu.sentences import scan_sentences
from deplen.read.conllu.survey import note_odd_bytes, survey
from deplen.read.conllu.workspace import (
    KEYS,
    TOTALS,
    PerPiece,
    Workspace,
    new_workspace,
)
from deplen.read.findings import Note


def comment_keys(wanted: Wanted) -> list[str]:
    return list(dict.fromkeys(KEYS + wanted.comments))


def scan_pieces(
    text: Array, bounds: Array, names: str, wanted: Wanted
) -> tuple[Workspace, PerPiece]:
    """Scan the pieces that have these bounds in `text`, and whose columns have these names.

    Each piece must be followed by room for its padding.
    """
    pieces = PerPiece(
        bounds, np.zeros(len(bounds), TOTALS), np.zeros((len(bounds), len(Note)), np.int64)
    )
    (lines, is_odd), columns = survey(text, bounds), columns_of(names)
    if is_odd:
        note_odd_bytes(text, bounds, pieces.notes)
    known = {name: i for i, name in enumerate(column_names(names))}
    fields = [known.get(name, ABSENT) for name in text_fields(wanted)]
    if columns == HEAD_VECTORS:
        words = int((bounds[:, 1] - bounds[:, 0]).sum()) // 2 + len(bounds)
        space = new_workspace(lines, words, comment_keys(wanted), fields)
        space.fields[:] = space.kinds[:] = space.flags[:] = 0
        scan_heads(text, pieces, space)
    else:
        space = new_workspace(lines, lines, comment_keys(wanted), fields)
        scan_sentences(text, pieces, columns, space)
    return space, pieces


def text_fields(wanted: Wanted) -> list[str]:
    """The wanted fields that are taken from the text. IDs are counted instead."""
    return [name for name in wanted.fields if name != "ID"]


def total_of(text: Array, length: int, names: str, total: str) -> int:
    """One of the totals of a single piece, such as `sentences`."""
    return int(scan_pieces(text, np.array([[0, length]]), names, Wanted())[0].totals[0][total])
