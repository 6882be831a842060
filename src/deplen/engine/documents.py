"""Values that hold to the end of a document: its id, and `metadata.document_comments`.

A document may begin in an earlier piece, which another worker reads. So a worker fills in what
its own piece tells, and `across_pieces` adds the rest once all pieces are in.
"""

import itertools
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from deplen.batch import Batch, offsets_of
from deplen.engine.checkpoints import Receipt
from deplen.native import arrow
from deplen.native.compiled import Array

DOCUMENT = "document"


def within_pieces(
    batch: Batch, comments: Sequence[str], receipts: Sequence[Receipt]
) -> dict[str, pa.Array]:
    """For each tree: its document's id and comments, and how often its piece has set each so far.

    The receipts get the values at the end of their pieces.
    """
    columns, opens = {}, arrow.is_valid(batch.comments["newdoc"])
    bounds = np.searchsorted(batch.piece, np.arange(len(receipts) + 1))
    for name in (DOCUMENT, *comments):
        values = batch.comments["newdoc" if name == DOCUMENT else name]
        sets = opens | arrow.is_valid(values)  # A new document sets what it lacks to null.
        setters, so_far = np.flatnonzero(sets), offsets_of(sets)
        times = so_far[batch.rows + 1] - so_far[bounds[:-1]][batch.piece[batch.rows]]
        columns[_times_set(name)] = arrow.from_numpy(times, pa.int32())
        if not len(setters):
            columns[name] = pa.nulls(len(batch), pa.string())
            continue
        columns[name] = arrow.take(values, setters[so_far[batch.rows + 1] - 1])

        per_piece = np.diff(so_far[bounds])
        pieces = np.flatnonzero(per_piece)
        last = arrow.take(values, setters[so_far[bounds[pieces + 1]] - 1]).to_pylist()
        for piece, count, value in zip(
            pieces.tolist(), per_piece[pieces].tolist(), last, strict=True
        ):
            receipt = receipts[piece]
            receipt.has_document = True
            if receipt.digests is None:  # Otherwise it ends its file, and no piece inherits.
                receipt.holds = {**(receipt.holds or {}), name: value}
            if name == DOCUMENT:
                receipt.documents = count
    return columns


def inherited(receipts: Sequence[Receipt]) -> list[dict[str, str | None]]:
    """For each piece of a file, the values that hold at its start."""
    holding: list[dict[str, str | None]] = [{}]
    documents = 0
    for receipt, following in itertools.pairwise(receipts):
        documents += receipt.documents
        values = holding[-1] | (receipt.holds or {})
        if receipt.documents and not values[DOCUMENT]:
            values[DOCUMENT] = str(documents)
        # Several DataFrames make one file, but no document goes on from one into the next.
        remarks = following.tally.remarks if following.tally else None
        holding.append({} if remarks and remarks.columns else values)
    return holding


def across_pieces(
    table: pa.Table, name: str, at_start: Sequence[str | None], piece: Array, before: Array
) -> pa.Array:
    """The finished column. For each row, `piece` is an index into `at_start` and `before`.

    `before` is the number of documents in the file's earlier pieces.
    """
    within, times = arrow.joined(table[name]), arrow.to_numpy(table[_times_set(name)])
    choices = [within, arrow.from_strings(at_start)]
    choice = np.where(times == 0, len(within) + piece, np.arange(len(within)))
    is_unnamed = (times > 0) & (arrow.lengths(within) == 0)
    if name == DOCUMENT and len(unnamed := np.flatnonzero(is_unnamed)):
        choice[unnamed] = len(within) + len(at_start) + np.arange(len(unnamed))
        numbers = arrow.from_numpy(times[unnamed] + before[piece[unnamed]])
        choices.append(arrow.cast(numbers, pa.string()))
    return arrow.take(pa.concat_arrays(choices), choice)


def _times_set(name: str) -> str:
    return f"\ntimes {name} was set"
