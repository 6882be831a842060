"""Every result table, declared once."""

import functools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from deplen.batch import Wanted
from deplen.config import Config
from deplen.measures import samples
from deplen.measures.columns import (
    PROVENANCE,
    SENTENCE_KEYS,
    arc_columns,
    sentence_columns,
    word_columns,
)
from deplen.measures.declarations import INTEGER, TEXT, ColumnRegistry
from deplen.measures.values import Column, Values, shared
from deplen.native import arrow
from deplen.native.compiled import Array


class Expansion(NamedTuple):
    """For a table that is too large for checkpoints: each of their rows becomes many of its own."""

    fields: Sequence[tuple[str, pa.DataType]]  # The finished table's columns after the keys.
    factor: Callable[[Config], int]
    # From checkpoint rows to blocks of finished ones, with the checkpoint row of each.
    blocks: Callable[[pa.Table, Config], Iterator[tuple[Array, dict[str, pa.Array]]]]


class Table(NamedTuple):
    name: str
    keys: tuple[str, ...]  # Columns of `PROVENANCE`, which are filled in when the run assembles.
    # For each row of the table, the batch's row of its sentence. They ascend.
    about: Callable[[Values], Array]
    columns: Callable[[Config], Sequence[Column]]
    setting: str = ""  # The setting that asks for the table, unless it is always written.
    is_on: Callable[[Config], bool] = lambda config: True
    expansion: Expansion | None = None  # If given, `about` and `columns` are for the checkpoints.


class _Skips(NamedTuple):
    rows: Array
    lines: Array
    reasons: pa.Array
    details: pa.Array


@shared
def _skips(values: Values) -> _Skips:
    """The batch's drops, of which there must be some, in the order of the input."""
    drops = values.batch.drops
    rows = np.concatenate([drop.rows for drop in drops])
    order = np.argsort(rows)
    reasons = np.repeat(np.arange(len(drops)), [len(drop.rows) for drop in drops])
    return _Skips(
        rows[order],
        np.concatenate([drop.lines for drop in drops])[order],
        arrow.from_codes(reasons[order], [drop.reason for drop in drops]),
        arrow.take(pa.concat_arrays([drop.details for drop in drops]), order),
    )


_SKIPPED_COLUMNS = ColumnRegistry("column")

# fmt: off
column = _SKIPPED_COLUMNS.topic("Skipped", always=True)
column("sent_id", TEXT, "As given",
       lambda v: arrow.take(v.batch.comments["sent_id"], _skips(v).rows),
       Wanted(comments=("sent_id",)))
column("line", INTEGER, "The line of the fault", lambda v: _skips(v).lines)
column("reason", TEXT, "The kind of fault", lambda v: _skips(v).reasons)
column("detail", TEXT, "The fault in words", lambda v: _skips(v).details)
# fmt: on

TABLES: dict[str, Table] = {}


def _declare(table: Table) -> Table:
    if TABLES.setdefault(table.name, table) is not table:
        raise ValueError(f"The table {table.name!r} is declared twice.")
    return table


SENTENCES = _declare(
    Table("sentences", tuple(PROVENANCE), lambda v: v.batch.rows, sentence_columns)
)
SKIPPED = _declare(
    Table(
        "skipped",
        ("source", "sentence"),
        lambda v: _skips(v).rows if v.batch.drops else np.empty(0, np.int64),
        lambda config: _SKIPPED_COLUMNS.always,
    )
)
ARCS = _declare(
    Table(
        "arcs",
        SENTENCE_KEYS,
        lambda v: np.repeat(v.batch.rows, v.n - 1),
        arc_columns,
        "arcs = true",
        lambda config: config.arcs or bool(config.arc_columns),
    )
)
WORDS = _declare(
    Table(
        "words",
        SENTENCE_KEYS,
        lambda v: np.repeat(v.batch.rows, v.n),
        word_columns,
        "words = true",
        lambda config: config.words or bool(config.word_columns),
    )
)
SAMPLES = _declare(
    Table(
        "samples",
        SENTENCE_KEYS,
        lambda v: v.batch.rows,
        samples.checkpoint_columns,
        "baselines.keep_samples = true",
        lambda config: config.baselines.keep_samples,
        Expansion(samples.FIELDS, samples.rows_per_sentence, samples.blocks),
    )
)


def table_of_trees(keys: tuple[str, ...], columns: Sequence[Column]) -> Table:
    """A stand-in for `sentences`, for a command that needs its own columns for each tree."""
    return Table("sentences", keys, lambda v: v.batch.rows, lambda config: columns)


def tables_of(config: Config) -> list[Table]:
    return [table for table in TABLES.values() if table.is_on(config)]


def needs_of(columns: Iterable[Column]) -> Wanted:
    """What the reader must supply for these columns."""
    return functools.reduce(operator.or_, (column.needs for column in columns), Wanted())
