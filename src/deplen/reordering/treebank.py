"""From inputs to one reordered file.

Workers write their sentences to a spool as they finish them. The table `sentences` says where
each one went, so that they can then be copied out in the order of the input.
"""

import collections
import contextlib
import functools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa

from deplen.arrange.sampling import ORDERS
from deplen.batch import offsets_of
from deplen.config import Config
from deplen.engine.checkpoints import DiskCheckpoints
from deplen.engine.job import Job
from deplen.errors import warn_user
from deplen.files import draft_beside, rename_patiently
from deplen.inputs.discover import Input
from deplen.jobs.assemble import Assembler
from deplen.jobs.in_memory import conclude, run_unstored
from deplen.measures.orders import check_order
from deplen.measures.tables import SKIPPED, Table, table_of_trees
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.native.compiled import Array
from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.reordering import conllu, misc
from deplen.reordering.inherited_comments import Comment, CommentCarrier, SkippedSentence
from deplen.reordering.permute import permuted
from deplen.reordering.spool import Spool
from deplen.results.protect import read_by, refuse_to_overwrite

OnSkips = Callable[[pa.Table], None]
_COMMENTS = Column(
    "comments", pa.string(), "", lambda v: conllu.comments_of(v.batch, SKIPPED.about(v))
)
_SKIPPED = SKIPPED._replace(columns=lambda config: [*SKIPPED.columns(config), _COMMENTS])


def write_reordered(
    config: Config, inputs: Sequence[Input], order: str, strict: bool, on_skips: OnSkips
) -> dict[str, Any]:
    """Write the prepared sentences to `config.output`, whole or not at all, and count them.

    `on_skips` gets the rows of the table `skipped`, some at a time.
    """
    check_order(order, config)
    out = Path(config.output)
    refuse_to_overwrite(out, read_by(config, inputs))
    out.parent.mkdir(parents=True, exist_ok=True)
    # Beside the output, since the system's folder for such files may be small, or in memory.
    with (
        contextlib.closing(Spool(out.parent)) as spool,
        draft_beside(out) as draft,
        draft_beside(out, "checkpoints") as checkpoints,
    ):
        checkpoints.mkdir()
        writer = _SpoolWriter(spool)
        job = Job(
            config,
            DiskCheckpoints(checkpoints),
            strict=strict,
            tables=[writer.table(), _SKIPPED],
            draws=order in ORDERS,
            last_step=functools.partial(permuted, order=order),
        )
        assembler = run_unstored(job, inputs)
        with draft.open("wb") as file:
            if out.suffix.lower() in (".cupt", ".conllup"):  # Such a name promises other columns.
                file.write(f"# global.columns = {CONLLU_COLUMNS}\n".encode())
            _copy_in_order(assembler, spool, file, on_skips)
        manifest = conclude(assembler)
        for message in writer.warnings():
            warn_user(message)
        rename_patiently(draft, out)
    return manifest


class _SpoolWriter:
    """Writes the trees of batches to the spool, and counts what is lost on the way."""

    def __init__(self, spool: Spool) -> None:
        self._spool, self._lock = spool, threading.Lock()
        self._attributes, self._columns = collections.Counter[str](), collections.Counter[str]()

    def table(self) -> Table:
        columns = [
            Column("start", pa.int64(), "", lambda v: v.once(self._write)[:-1], conllu.NEEDS),
            Column("end", pa.int64(), "", lambda v: v.once(self._write)[1:], conllu.NEEDS),
        ]
        return table_of_trees((), columns)

    def warnings(self) -> Iterator[str]:
        if columns := _listed(self._columns, sorted(self._columns)):
            yield f"CoNLL-U has no place for these columns, so words lost them: {columns}."
        if stale := _listed(self._attributes, misc.DROPPED):
            yield f"Dropped from MISC, as they hold only in the attested order: {stale}."
        if orphans := _listed(self._attributes, misc.RENUMBERED):
            yield f"Dropped from MISC, as the words that they refer to are left out: {orphans}."

    def _write(self, values: Values) -> Array:
        texts, attributes = conllu.as_conllu(values.batch)
        columns = conllu.further_columns(values.batch)
        with self._lock:
            self._attributes += attributes
            self._columns += columns
        offsets = offsets_of(arrow.lengths(texts))
        return self._spool.append(texts.buffers()[2][: offsets[-1]]) + offsets


def _listed(counts: collections.Counter[str], names: Iterable[str]) -> str:
    return ", ".join(f"{name} ({counts[name]:,})" for name in names if counts[name])


def _copy_in_order(assembler: Assembler, spool: Spool, out: IO[bytes], on_skips: OnSkips) -> None:
    carrier = CommentCarrier(assembler.config.metadata)
    inherited = carrier.inherited(assembler.files, _skips(assembler, on_skips))
    heir: tuple[int, list[Comment]] | None = next(inherited, None)
    before = 0
    for rows in assembler.rows("sentences"):
        starts, ends, done = arrow.to_numpy(rows["start"]), arrow.to_numpy(rows["end"]), 0
        while heir and (row := heir[0] - before) < len(rows):
            _copy(spool, starts[done:row], ends[done:row], out)
            sentence = b"".join(spool.take(int(starts[row]), int(ends[row])))
            out.write(carrier.passed_to(sentence, heir[1]))
            done, heir = row + 1, next(inherited, None)
        _copy(spool, starts[done:], ends[done:], out)
        before += len(rows)


def _skips(assembler: Assembler, on_skips: OnSkips) -> Iterator[SkippedSentence]:
    for rows in assembler.rows("skipped"):
        on_skips(assembler.with_units(rows.drop_columns("comments")))
        yield from map(
            SkippedSentence, *(rows[name].to_pylist() for name in SkippedSentence._fields)
        )


def _copy(spool: Spool, starts: Array, ends: Array, out: IO[bytes]) -> None:
    """Sentences that follow each other in the spool are copied together."""
    if len(starts):
        breaks = np.flatnonzero(starts[1:] != ends[:-1])
        runs = starts[np.append(0, breaks + 1)].tolist(), ends[np.append(breaks, -1)].tolist()
        for start, end in zip(*runs, strict=True):
            out.writelines(spool.take(start, end))
