"""What all tasks of a run have in common."""

import functools
from collections.abc import Callable, Sequence

from deplen.batch import Batch, Wanted
from deplen.config import Config
from deplen.engine import plan
from deplen.engine.checkpoints import Checkpoints
from deplen.measures.tables import Table, needs_of, tables_of
from deplen.measures.values import Column, Values
from deplen.prepare.steps import wanted_by
from deplen.read.reader import Reading


class Job:
    """What to compute, and where its checkpoints go.

    A command may give its own `tables`, called `sentences` and `skipped`, instead of the config's.
    `draws` says that those tables use random orders, whose seeds need each sentence's ordinal.
    `further_tables` are made beside the others. `last_step` changes each batch after `[prepare]`.
    """

    def __init__(
        self,
        config: Config,
        checkpoints: Checkpoints,
        *,
        strict: bool = False,
        tables: Sequence[Table] = (),
        further_tables: Sequence[Table] = (),
        draws: bool = False,
        last_step: Callable[[Values], Batch] | None = None,
    ) -> None:
        self.config, self.checkpoints, self.strict = config, checkpoints, strict
        self.needs_ordinals = draws or bool(config.baselines.orders)
        self.piece_bytes, self.last_step = plan.piece_bytes(config), last_step
        self.has_own_tables, self._own_tables = bool(tables), tables
        self._further_tables = further_tables

    def __getstate__(self) -> dict[str, object]:
        """Leave out the cached properties: they hold functions, which a worker looks up anew."""
        return {key: value for key, value in vars(self).items() if not hasattr(Job, key)}

    @functools.cached_property
    def tables(self) -> dict[str, Table]:
        tables = [*(self._own_tables or tables_of(self.config)), *self._further_tables]
        return {table.name: table for table in tables}

    @functools.cached_property
    def columns(self) -> dict[str, Sequence[Column]]:
        return {name: table.columns(self.config) for name, table in self.tables.items()}

    @functools.cached_property
    def reading(self) -> Reading:
        metadata = self.config.metadata
        comments = ("sent_id", "newdoc", "parser", *metadata.comments, *metadata.document_comments)
        wanted = Wanted(comments=comments) | wanted_by(self.config.prepare)
        wanted |= needs_of(column for columns in self.columns.values() for column in columns)
        return Reading(self.config.read, wanted, self.piece_bytes)
