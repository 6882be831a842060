"""The pieces of a run's accepted files, in input order, and their rows in the checkpoints."""

import collections
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from deplen.batch import offsets_of
from deplen.engine import documents
from deplen.engine.checkpoints import Checkpoints
from deplen.engine.files import File
from deplen.engine.ledger import Ledger
from deplen.engine.tabulate import FIRST_LINE
from deplen.native import arrow
from deplen.native.compiled import Array


class PieceRows(NamedTuple):
    """Rows of one table, and the number of the piece that each comes from."""

    table: pa.Table
    piece: Array

    def take(self, rows: Array) -> "PieceRows":
        return PieceRows(arrow.take(self.table, rows), self.piece[rows])


class Pieces:
    """An index of all pieces. It is made of arrays, so that many small files cost little."""

    def __init__(self, files: Sequence[File], ledger: Ledger, store: Checkpoints) -> None:
        receipts = [piece for file in files for piece in file.pieces]
        self.file = np.repeat(np.arange(len(files)), [len(file.pieces) for file in files])
        self.parsers = sorted({receipt.parser for receipt in receipts} - {""})
        self._store, self._checkpoints = store, list(ledger.checkpoints.values())
        numbers = {name: number for number, name in enumerate(ledger.checkpoints)}
        tallies = [receipt.tally for receipt in receipts if receipt.tally]
        columns = (
            [numbers[receipt.checkpoint] for receipt in receipts],
            [receipt.index for receipt in receipts],
            [tally.sentences for tally in tallies],
            [tally.lines for tally in tallies],
            [receipt.documents for receipt in receipts],
        )
        self._checkpoint, self._index, *sizes = np.array(columns, np.int64)
        # The sentences, lines and documents before each piece: in the run, and in its own file.
        before = [offsets_of(size) for size in sizes]
        first_of_file = np.searchsorted(self.file, self.file)
        in_file = (total[:-1] - total[first_of_file] for total in before)
        self._sentences_before, self._lines_before, self._documents_before = in_file
        self._before_file = before[0][first_of_file]
        self.sentences = int(before[0][-1])
        self._inherited: dict[int, dict[str, str | None]] = {}  # For files of several pieces.
        for file in np.flatnonzero(np.bincount(self.file) > 1).tolist():
            first = int(np.searchsorted(self.file, file))
            self._inherited |= enumerate(documents.inherited(files[file].pieces), first)
        self._bounds: dict[str, tuple[Array, Array]] = {}

    def divide(self, tables: Sequence[str], rows: int, within: range | None = None) -> list[range]:
        """Ranges of pieces with about equally many rows in these tables, from 1 up to `rows`."""
        within = range(len(self.file)) if within is None else within
        counts = sum(self._rows_in(name)[1][within.start : within.stop] for name in tables)
        filled, before = np.flatnonzero(counts), offsets_of(np.asarray(counts))
        if not len(filled):
            return []
        number = before[filled] * -(-before[-1] // rows) // before[-1]
        starts = within.start + filled[np.flatnonzero(np.diff(number, prepend=-1))]
        return list(itertools.starmap(range, itertools.pairwise([*starts.tolist(), within.stop])))

    def rows(
        self, name: str, pieces: range, loaded: dict[tuple[int, str], pa.Table]
    ) -> PieceRows | None:
        """A table's rows from these pieces, with ordinals and lines that count in the whole file.

        `loaded` is the caller's cache of the last few checkpoints.
        """
        first, count = self._rows_in(name)
        nonempty = pieces.start + np.flatnonzero(count[pieces.start : pieces.stop])
        if not len(nonempty):
            return None
        slices = []
        for checkpoint, start, end in self._adjoining(
            nonempty, first[nonempty], (first + count)[nonempty]
        ):
            if (checkpoint, name) not in loaded:
                if len(loaded) >= 4:
                    del loaded[next(iter(loaded))]
                loaded[checkpoint, name] = self._store.table(
                    self._checkpoints[checkpoint].name, name
                )
            slices.append(loaded[checkpoint, name].slice(start, end - start))
        table = pa.concat_tables(slices, promote_options="permissive")
        offsets = {"sentence": self._sentences_before, FIRST_LINE: self._lines_before}
        if name == "skipped":
            offsets["line"] = self._lines_before
        for i, column in enumerate(table.column_names):
            if column in offsets:
                shifted = arrow.to_numpy(table[i]) + np.repeat(
                    offsets[column][nonempty], count[nonempty]
                )
                table = table.set_column(i, column, arrow.from_numpy(shifted))
        return PieceRows(table, np.repeat(nonempty, count[nonempty]))

    def sentence_numbers(self, rows: PieceRows) -> Array:
        """The number of each row's sentence among all sentences of the run, from 0."""
        numbers: Array = self._before_file[rows.piece] + arrow.to_numpy(rows.table["sentence"]) - 1
        return numbers

    def document_column(self, rows: PieceRows, name: str) -> pa.Array:
        """The document id, or a document comment, for rows of `sentences`."""
        first, last = int(rows.piece[0]), int(rows.piece[-1])
        inherited = map(self._inherited.get, range(first, last + 1))
        at_start = [values.get(name) if values else None for values in inherited]
        before = self._documents_before[first:]
        return documents.across_pieces(rows.table, name, at_start, rows.piece - first, before)

    def counts(self) -> dict[str, collections.Counter[str]]:
        """The totals of `Batch.counts`, by topic and label."""
        totals = collections.defaultdict[str, collections.Counter[str]](collections.Counter)
        for number, checkpoint in enumerate(self._checkpoints):
            accepted = self._index[self._checkpoint == number] if checkpoint.counts else ()
            for topic, label, amounts in checkpoint.counts:
                if total := int(np.take(amounts, accepted).sum()):
                    totals[topic][label] += total
        return dict(totals)

    def _rows_in(self, name: str) -> tuple[Array, Array]:
        """Each piece's first row in its checkpoint's table, and its number of rows."""
        if name not in self._bounds:
            each = [checkpoint.bounds.get(name, []) for checkpoint in self._checkpoints]
            lengths = np.array([len(bounds) for bounds in each], np.int64)
            joined = np.array([0, 0, *itertools.chain.from_iterable(each)], np.int64)
            at = 2 + offsets_of(lengths)[self._checkpoint] + self._index
            at[lengths[self._checkpoint] == 0] = 0
            self._bounds[name] = joined[at], joined[at + 1] - joined[at]
        return self._bounds[name]

    def _adjoining(
        self, nonempty: Array, starts: Array, ends: Array
    ) -> Iterator[tuple[int, int, int]]:
        """Checkpoint, start and end of these pieces' rows, joined where they follow each other."""
        checkpoint = self._checkpoint[nonempty]
        breaks = np.flatnonzero((np.diff(checkpoint) != 0) | (starts[1:] != ends[:-1]))
        firsts, lasts = np.append(0, breaks + 1), np.append(breaks, len(nonempty) - 1)
        found = (checkpoint[firsts], starts[firsts], ends[lasts])
        return zip(*(numbers.tolist() for numbers in found), strict=True)
