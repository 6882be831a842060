"""From checkpoints to the final tables, with provenance and metadata."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from deplen.engine.documents import DOCUMENT
from deplen.engine.files import File
from deplen.engine.job import Job
from deplen.engine.ledger import Ledger
from deplen.engine.tabulate import FIRST_LINE, PARALLEL_ID
from deplen.jobs.pieces import PieceRows, Pieces
from deplen.jobs.schemas import schemas_of
from deplen.jobs.totals import Totals
from deplen.native import arrow
from deplen.prepare.parallel import Alignment, align

ROWS_AT_ONCE = 1 << 16


class Assembler:
    """Builds a table's rows for any range of pieces, so that threads can share the work.

    Every row that is built is counted in `totals`, so each row must be asked for only once.
    """

    def __init__(self, job: Job, files: Sequence[File], ledger: Ledger) -> None:
        self.config, self.columns = job.config, job.columns["sentences"]
        self._tables = job.tables
        self.files = [file for file in files if not file.refusal]
        self.refused = [file for file in files if file.refusal]
        self.schemas, self.added = schemas_of(job)
        self.file_columns: dict[str, Sequence[str | None]] = {  # With one value for each file.
            "source": [file.source for file in self.files],
            "treebank": [file.identity.treebank for file in self.files],
            "language": [file.identity.language for file in self.files],
            "split": [file.identity.split for file in self.files],
        }
        self.pieces = Pieces(self.files, ledger, job.checkpoints)
        self.totals = Totals(len(self.files))
        self.alignment: Alignment | None = None
        if job.config.prepare.parallel != "off" and self.pieces.sentences:
            self.alignment = self._align(job.config.prepare.parallel)
        if self.added.unread_numbers:  # Their types depend on all values, so rows are built twice.
            self.added.read_numbers(self.rows("sentences"))
            self.schemas["sentences"], self.totals = self.added.schema, Totals(len(self.files))

    def divide(self, name: str, rows: int) -> list[range]:
        """Ranges of pieces that each give the table up to about `rows` rows."""
        if expansion := self._tables[name].expansion:
            rows = max(1, rows // expansion.factor(self.config))
        return self.pieces.divide(self._checkpoint_tables(name), rows)

    def rows(self, name: str, within: range | None = None) -> Iterator[pa.Table]:
        """The final rows of a table. Text that repeats may be dictionary-encoded."""
        loaded: dict[tuple[int, str], pa.Table] = {}
        tables = self._checkpoint_tables(name)
        for pieces in self.pieces.divide(tables, ROWS_AT_ONCE, within):
            stored = {table: self.pieces.rows(table, pieces, loaded) for table in tables}
            found = {table: rows for table, rows in stored.items() if rows}
            rows = self._aligned(name, found, self.alignment) if self.alignment else found[name]
            if len(rows.piece):
                yield from (self._finished(name, block) for block in self._expanded(name, rows))

    def table(self, name: str) -> pa.Table:
        """All rows, in memory."""
        schema = self.schemas[name]
        tables = [rows.cast(schema) for rows in self.rows(name)]
        return pa.concat_tables(tables) if tables else arrow.empty(schema)

    def with_units(self, skipped: pa.Table) -> pa.Table:
        """Add the column `unit` for messages: "line", or "row" if the input is a table."""
        units = {file.source: file.tally.unit for file in self.files}
        by_row = [units[source] for source in skipped["source"].to_pylist()]
        return skipped.append_column("unit", arrow.from_strings(by_row))

    def _checkpoint_tables(self, name: str) -> tuple[str, ...]:
        """The tables that a final table is built from. Matching translations skips sentences."""
        return ("skipped", "sentences") if name == "skipped" and self.alignment else (name,)

    def _expanded(self, name: str, rows: PieceRows) -> Iterator[PieceRows]:
        """The rows that these checkpoint rows stand for. In most tables they are the same."""
        if not (expansion := self._tables[name].expansion):
            yield rows
            return
        for origins, columns in expansion.blocks(rows.table, self.config):
            columns["sentence"] = arrow.take(rows.table["sentence"], origins)
            table = pa.Table.from_arrays(list(columns.values()), list(columns))
            yield PieceRows(table, rows.piece[origins])

    def _finished(self, name: str, rows: PieceRows) -> pa.Table:
        """Checkpoint rows with their final types, provenance and metadata."""
        pieces = np.arange(rows.piece[0], rows.piece[-1] + 1)
        file = self.pieces.file[pieces]
        repeats = np.diff(np.searchsorted(rows.piece, pieces), append=len(rows.piece))
        first, last = int(file[0]), int(file[-1])
        in_documents = (DOCUMENT, *self.config.metadata.document_comments)
        fields = self.added.given_schema if name == "sentences" else self.schemas[name]
        columns = {}
        for field in fields:
            if field.name in self.file_columns:
                names = self.file_columns[field.name][first : last + 1]
                column = arrow.dictionary(file - first, names, repeats)
            elif name == "sentences" and field.name in in_documents:
                column = self.pieces.document_column(rows, field.name)
            else:
                column = rows.table[field.name]
            columns[field.name] = arrow.restore_type(column, field.type)
        table = pa.Table.from_arrays(list(columns.values()), list(columns))
        if name in ("sentences", "skipped"):
            self.totals.add(name, table, file.repeat(repeats))
        return self.added.add_to(table) if name == "sentences" else table

    def _align(self, mode: str) -> Alignment:
        """Match the sentences of parallel treebanks, by the ids of all sentences of the run."""
        parallel_ids, sent_ids = np.empty((2, self.pieces.sentences), object)
        kept = np.zeros(self.pieces.sentences, np.bool_)
        for name in ("sentences", "skipped"):
            loaded: dict[tuple[int, str], pa.Table] = {}
            for pieces in self.pieces.divide([name], ROWS_AT_ONCE):
                if rows := self.pieces.rows(name, pieces, loaded):
                    numbers = self.pieces.sentence_numbers(rows)
                    parallel_ids[numbers] = rows.table[PARALLEL_ID].to_pylist()
                    sent_ids[numbers] = rows.table["sent_id"].to_pylist()
                    kept[numbers] = name == "sentences"
        treebanks = [(file.identity.treebank, file.tally.sentences) for file in self.files]
        return align(mode, treebanks, parallel_ids, sent_ids, kept)

    def _aligned(self, name: str, stored: dict[str, PieceRows], alignment: Alignment) -> PieceRows:
        """The rows of a table once the sentences that are not parallel have moved to `skipped`."""
        numbers = self.pieces.sentence_numbers
        if name != "skipped":
            rows = stored[name].take(np.flatnonzero(alignment.kept[numbers(stored[name])]))
            if name != "sentences":
                return rows
            keys = arrow.take(alignment.keys, numbers(rows))
            return rows._replace(table=rows.table.append_column("parallel_key", keys))

        schema = self.schemas["skipped"].remove(0)  # `_finished` adds the source.
        tables, pieces = [], []
        if skipped := stored.get("skipped"):
            tables.append(skipped.table.select(schema.names).cast(schema))
            pieces.append(skipped.piece)
        if measured := stored.get("sentences"):
            dropped = measured.take(np.flatnonzero(~alignment.kept[numbers(measured)]))
            columns = [dropped.table[column] for column in ("sentence", "sent_id", FIRST_LINE)]
            columns.append(arrow.from_codes(np.zeros_like(dropped.piece), ["not_parallel"]))
            columns.append(arrow.take(alignment.details, numbers(dropped)))
            tables.append(pa.Table.from_arrays(columns, schema=schema))
            pieces.append(dropped.piece)
        merged = PieceRows(pa.concat_tables(tables), np.concatenate(pieces))
        return merged.take(np.argsort(numbers(merged)))
