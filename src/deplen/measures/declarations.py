"""Declaring a table's columns. Its schema, what is read for it and `deplen columns` follow."""

from collections.abc import Callable, Iterable
from typing import Any

import pyarrow as pa

from deplen.batch import Wanted
from deplen.errors import ConfigError, unknown
from deplen.measures.values import Column

INTEGER, REAL, FLAG, TEXT = pa.int64(), pa.float64(), pa.bool_(), pa.string()
IDS, TAGS, RELATIONS = (Wanted(fields=(field,)) for field in ("ID", "UPOS", "DEPREL"))


class ColumnRegistry:
    """The columns of one table, by topic. `kind` is what messages call one."""

    def __init__(self, kind: str) -> None:
        self.by_name: dict[str, Column] = {}
        self.topics: dict[str, list[Column]] = {}
        self.always: list[Column] = []
        self._kind, self._names = kind, {"all"}

    def reserve(self, *names: str) -> None:
        """Keep these names from being declared again, as for the columns that a run fills in."""
        for name in names:
            if name in self._names:
                raise ValueError(f"The {self._kind} {name!r} is declared twice.")
            self._names.add(name)

    def topic(self, title: str, *, always: bool = False) -> Callable[..., Column]:
        """A function that declares a column of this topic, from the arguments of `Column`."""

        def declare(*arguments: Any, **options: Any) -> Column:
            column = Column(*arguments, **options)
            self.reserve(column.name)
            self.by_name[column.name] = column
            self.topics.setdefault(title, []).append(column)
            if always:
                self.always.append(column)
            return column

        return declare

    def select(
        self,
        names: Iterable[str],
        hints: dict[str, str],
        undeclared: Callable[[str], Column | None] = lambda name: None,
    ) -> list[Column]:
        """The columns that are always there, then those named.

        `hints` answer some wrong names. `undeclared` makes a column whose name is the user's.
        """
        chosen = {column.name: column for column in self.always}
        for name in names:
            if name == "all":
                chosen |= {column.name: column for column in self.by_name.values() if column.in_all}
            elif column := self.by_name.get(name) or undeclared(name):
                chosen[name] = column
            elif name not in self._names:
                if hint := hints.get(name.lower()):
                    raise ConfigError(f"Unknown {self._kind} {name!r}. {hint}")
                raise unknown(self._kind, name, [*self.by_name, "all"])
        return list(chosen.values())
