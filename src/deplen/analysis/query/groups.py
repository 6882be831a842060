"""Groups and units, as numbers. Sums go by those, so a user's column may have any name."""

import warnings
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from deplen.analysis.frames import Names, group_keys, grouped, listed
from deplen.analysis.query.sentences import Sentences
from deplen.errors import ConfigError, DeplenWarning

Ints: TypeAlias = npt.NDArray[np.int64]

_WITHIN_A_FILE = {"document", "sentence"}  # Equal values in two files are different things.
_MOST_COMPARED = 500


class GroupedRows(NamedTuple):
    """Rows with the numbers of their groups and units. A negative unit is a row on its own."""

    columns: pd.DataFrame
    group: Ints
    unit: Ints


class Numbering:
    """Gives the distinct values of some columns the numbers 0, 1, 2 as they first appear."""

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self.values: pd.DataFrame = None  # A row for each number.

    def __call__(self, rows: pd.DataFrame) -> Ints:
        in_block, distinct = distinct_rows(rows[self.names])
        if self.values is None:
            self.values = distinct.reset_index(drop=True)
            return in_block
        known = len(self.values)
        overall, values = distinct_rows(pd.concat([self.values, distinct]))
        self.values = values.reset_index(drop=True)
        return overall[known:][in_block]


def distinct_rows(rows: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """A number for each row, equal for equal rows; and the first row with each number."""
    numbers = np.zeros(len(rows), np.int64)
    for name in rows:
        try:
            codes, values = pd.factorize(rows[name], use_na_sentinel=False)
        except TypeError:
            raise ConfigError(f"The column {name!r} holds lists. Choose another.") from None
        numbers = pd.factorize(numbers * len(values) + codes)[0] if numbers.any() else codes
    is_first = np.diff(np.maximum.accumulate(numbers), prepend=-1) > 0
    return numbers, rows[is_first]


class Groups:
    """One pass over a table, whose rows are grouped `by` some columns and independent by `unit`."""

    def __init__(self, table: Sentences, by: Names, unit: Names | None = None) -> None:
        self.table, self.names = table, group_keys(by)
        self.unit = [] if unit is None else listed(unit)
        self.number = Numbering(self.names)

    def blocks(self, columns: Iterable[str]) -> Iterator[GroupedRows]:
        units, files = (Numbering(self._with_file(names)) for names in (self.unit, self.names))
        seen = without_unit = 0
        for rows in self.table.blocks([*files.names, *units.names, *columns]):
            unit = -1 - np.arange(seen, seen := seen + len(rows))
            if self.unit:
                is_null = rows[self.unit].isna().any(axis=1).to_numpy()
                unit = np.where(is_null, unit, units(rows))
                without_unit += int(is_null.sum())
            if files.names != self.names:
                files(rows)
            yield GroupedRows(rows, self.number(rows), unit)
        if without_unit:
            _warn(
                f"{without_unit:,} of {seen:,} sentences have no {' or no '.join(self.unit)}. "
                "Each counts as a unit of its own, so intervals may be too narrow. If each file "
                "is one text, take `source` as the unit."
            )
        if files.values is not None and "document" in self.names:
            _warn_of_namesakes(files.values.dropna(subset="document")[self.names])

    def load(self, columns: list[str]) -> GroupedRows:
        """All rows of a few columns."""
        blocks = ((rows[listed(columns)], *numbers) for rows, *numbers in self.blocks(columns))
        frames, groups, units = zip(*blocks, strict=True)
        return GroupedRows(
            pd.concat(frames, ignore_index=True), *map(np.concatenate, (groups, units))
        )

    @property
    def keys(self) -> pd.DataFrame:
        """The values of `by` for each group's number, sorted by them, with nulls last."""
        keys = self.number.values
        return keys.iloc[np.argsort(grouped(keys, self.names).ngroup().to_numpy())]

    def label(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table sorted by its column `group`, with the keys in place of that number.

        A key keeps its name. A column of the same name gets a trailing underscore.
        """
        keys = self.keys
        place = keys.index.get_indexer(table["group"])
        order = np.argsort(place, kind="stable")
        values = table.drop(columns="group").rename(columns=lambda c: free_name(c, self.names))
        sides = keys.iloc[place[order]], values.iloc[order]
        return pd.concat([side.reset_index(drop=True) for side in sides], axis=1)

    def to_compare(self) -> pd.Series:
        """As `keys`, with a tuple for several columns. Raises if there are too many to pair."""
        keys = self.keys
        if len(keys) > _MOST_COMPARED:
            raise ConfigError(
                f"{len(keys):,} groups are too many to compare in pairs: the most is "
                f"{_MOST_COMPARED}. Choose a column with fewer values for `by`."
            )
        if len(self.names) == 1:
            return keys[self.names[0]]
        return pd.Series(list(keys.itertuples(index=False, name=None)), keys.index, object)

    def _with_file(self, names: list[str]) -> list[str]:
        needs_file = _WITHIN_A_FILE.intersection(names) and "source" in self.table.stored
        return listed([*names, "source"]) if needs_file else names


def free_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def split_keys(table: pd.DataFrame, by: Names) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The keys of a labelled table, and its other columns under their usual names."""
    names = listed(by)
    usual = {free_name(name, names): name for name in reversed(names)}
    return table[names], table.drop(columns=names).rename(columns=usual)


def _warn_of_namesakes(keys_by_file: pd.DataFrame) -> None:
    repeated = keys_by_file["document"][keys_by_file.duplicated()]
    if len(repeated):
        _warn(
            f"Several files have a document {repeated.iloc[0]!r}, and these count as one group. "
            "To keep such documents apart, group by both `source` and `document`."
        )


def _warn(message: str) -> None:
    warnings.warn(message, DeplenWarning, stacklevel=3)
