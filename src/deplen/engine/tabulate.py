"""The checkpoint of a prepared batch. Its ordinals and lines count from 1 in each piece."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from deplen.batch import Batch
from deplen.config import Metadata
from deplen.engine import documents
from deplen.engine.checkpoints import Checkpoint, Receipt, Tables
from deplen.engine.job import Job
from deplen.measures.values import Values
from deplen.native import arrow
from deplen.native.compiled import Array
from deplen.read.findings import MALFORMED

# Columns that only serve the matching of parallel sentences. No comment can have such a name.
PARALLEL_ID, FIRST_LINE = "\nparallel_id", "\nline"


def tabulate(job: Job, values: Values, checkpoint: Checkpoint) -> Tables:
    """The batch's tables, except empty ones. Counts and notes are added to `checkpoint`."""
    batch, tables = values.batch, {}
    receipts = [receipt for receipt in checkpoint.receipts if receipt.tally is not None]
    metadata = _metadata(batch, job.config.metadata, receipts)
    for name, table in job.tables.items():
        rows = table.about(values)
        if not len(rows):
            continue
        columns = {c.name: _to_arrow(c(values), c.type) for c in job.columns[name]}
        columns["sentence"] = arrow.from_numpy(arrow.narrowed(batch.ordinal).take(rows))
        if name == "sentences":
            columns |= metadata
        if job.config.prepare.parallel != "off" and name in ("sentences", "skipped"):
            columns[PARALLEL_ID] = arrow.take(batch.comments["parallel_id"], rows)
            columns[FIRST_LINE] = arrow.from_numpy(batch.line[rows])
        tables[name] = pa.Table.from_arrays(list(columns.values()), list(columns))
        first_rows = np.searchsorted(batch.piece, np.arange(len(receipts) + 1))
        checkpoint.bounds[name] = np.searchsorted(rows, first_rows).tolist()
    checkpoint.counts = list(_counts(batch, len(receipts)))
    _note_malformed(batch, receipts)
    _note_parsers(batch, receipts)
    return tables


def _metadata(batch: Batch, settings: Metadata, receipts: list[Receipt]) -> dict[str, pa.Array]:
    comments = {name: batch.comment(name) for name in settings.comments}
    return comments | documents.within_pieces(batch, settings.document_comments, receipts)


def _to_arrow(column: Array | pa.Array, kind: pa.DataType) -> pa.Array:
    """A column for a checkpoint, in which integers take the smallest type that holds them."""
    if not isinstance(column, np.ndarray):
        return column
    is_whole = column.dtype.kind in "iu" and pa.types.is_integer(kind)
    return arrow.from_numpy(arrow.narrowed(column)) if is_whole else arrow.from_numpy(column, kind)


def _counts(batch: Batch, pieces: int) -> Iterator[tuple[str, str, list[int]]]:
    """The batch's counts by piece."""
    is_tree = np.zeros(len(batch.piece), np.int64)
    is_tree[batch.rows] = 1
    for topic, (codes, labels), rows, amounts, even_if_dropped in batch.counts:
        weights = (is_tree[rows] | even_if_dropped) * (1 if amounts is None else amounts)
        cells = np.bincount(
            codes * np.int64(pieces) + batch.piece[rows], weights, len(labels) * pieces
        )
        for label, by_piece in zip(labels, cells.reshape(-1, pieces), strict=True):
            if by_piece.any():
                yield topic, label, by_piece.astype(np.int64).tolist()


def _note_malformed(batch: Batch, receipts: list[Receipt]) -> None:
    for drops in batch.drops:
        if drops.reason in MALFORMED:
            for piece, i in _first_in_each_piece(batch, drops.rows):
                found = (int(drops.lines[i]), f"{drops.details[i].as_py()} ({drops.reason})")
                receipts[piece].malformed = min(receipts[piece].malformed or found, found)


def _note_parsers(batch: Batch, receipts: list[Receipt]) -> None:
    parsers = batch.comments["parser"]
    rows = np.flatnonzero(arrow.is_valid(parsers))
    for piece, i in _first_in_each_piece(batch, rows):
        receipts[piece].parser = parsers[rows[i]].as_py()


def _first_in_each_piece(batch: Batch, rows: Array) -> Iterator[tuple[int, int]]:
    """Each piece that has any of these ascending rows, and the index of its first."""
    firsts = np.flatnonzero(np.diff(batch.piece[rows], prepend=-1))
    return zip(batch.piece[rows[firsts]].tolist(), firsts.tolist(), strict=True)
