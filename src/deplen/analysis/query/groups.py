"""Groups of rows, and sums over them.

Groups are numbered from 0 in the order in which they are shown. Tables go by those numbers until
`label` puts the keys in, so that a user's column may have any name.
"""

import re
from collections.abc import Collection, Container, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from deplen.analysis.frames import Names, group_keys, listed
from deplen.analysis.query.conditions import NUMERAL, Bins, Where
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import ROW, FrameSource, Results
from deplen.analysis.query.units import Units
from deplen.errors import ConfigError, warn_user

Ints: TypeAlias = npt.NDArray[np.int64]
_MOST_COMPARED = 500
_NUMERAL = re.compile(NUMERAL)


class GroupedRows(NamedTuple):
    """Some columns as floats, with the numbers of each row's group and unit."""

    columns: pd.DataFrame
    group: Ints
    unit: Ints


class Groups:
    """The selected rows, grouped `by` some columns and by those that have bands.

    Each pass over the rows sets `keys`, which has the values of those columns for each group.
    """

    def __init__(self, selection: Selection, by: Names, *, with_bands: bool = True) -> None:
        self.selection = selection
        self.names = listed([*group_keys(by), *(selection.bins if with_bands else ())])
        self.keys: pd.DataFrame = None
        self._columns = {f"key_{n}": selection.key(name) for n, name in enumerate(self.names)}
        self._numbered: pa.Table = None  # After `sums`, the keys as SQL has them, with their group.
        self._is_frame = isinstance(selection.source, FrameSource)
        self._warn_of_namesakes()

    def sums(self, terms: Mapping[str, str], apart: Mapping[str, str] = {}) -> pd.DataFrame:
        """The sum of each term, which is SQL, for each `group` and each value of those `apart`."""
        rows = self.selection.counted_queries({**self._with_row(), **apart, **terms})
        totals = {name: f"{name} * weight" for name in terms}
        first_row = [f"min({ROW}) AS {ROW}"] if self._is_frame else []
        found = self._add_up(rows, totals, [*self._columns, *apart], first_row)
        group = self._number(found)
        self._numbered = found.select(list(self._columns)).append_column("group_number", [group])
        return _as_frame(group, found, totals, apart)

    def sums_over_units(
        self,
        units: Units,
        terms: Mapping[str, str],
        totals: Mapping[str, str],
        apart: Sequence[str],
    ) -> pd.DataFrame:
        """After `sums`: the `terms` add up in each unit of a group, and the `totals` over units.

        `totals` is SQL in the names of the terms, and `apart` names some of the terms.
        """
        selection, database = self.selection, self.selection.source.database
        columns = self._columns | {name: f"({sql})::DOUBLE" for name, sql in terms.items()}
        needs_adding_up = bool(units.keys) or selection.table != "sentences"
        unit = {
            f"unit_{n}": key for n, key in enumerate(units.as_numbers if needs_adding_up else ())
        }
        # Millions of cells take a third of the time with numbers for keys, rather than text.
        numbered = database.store(f"SELECT DISTINCT * FROM {database.table(self._numbered)}")
        same = " AND ".join(f"l.{key} IS NOT DISTINCT FROM r.{key}" for key in self._columns)
        # Unlike a sentence, a document may lie in several parts of a table.
        cells = [
            f"FROM ({rows}) AS l JOIN {numbered} AS r ON {same}"
            for rows in selection.queries(columns | unit, by_part=not units.keys)
        ]
        if needs_adding_up:
            sums = ", ".join(f"sum({name}) AS {name}" for name in terms)
            by = ", ".join(["group_number", *unit])
            cells = [f"SELECT group_number, {sums} {rows} GROUP BY {by}" for rows in cells]
        found = self._add_up(cells, totals, ["group_number", *apart])
        return _as_frame(found["group_number"].to_numpy(), found, totals, apart)

    def load(self, names: Sequence[str], units: Units) -> GroupedRows:
        """All rows of a few columns of numbers, in the order of the input."""
        names, keys = listed(names), self._with_row()
        numbers = [f"({self.selection.number(name)})::DOUBLE" for name in names]
        unit_keys = units.keys
        if not unit_keys and self.selection.table != "sentences":
            unit_keys = self.selection.sentence_keys
        blocks = self.selection.blocks([*keys.values(), *numbers, *unit_keys])
        rows = pa.concat_tables(map(_with_dictionaries, blocks))
        group = self._number(rows.select(range(len(keys))).rename_columns(list(keys)))
        values = rows.columns[len(keys) : len(keys) + len(names)]
        columns = {name: column.to_numpy() for name, column in zip(names, values, strict=True)}
        of_units = rows.columns[len(keys) + len(names) :]
        unit = _combined(list(map(_codes, of_units))) if of_units else np.arange(len(rows))
        return GroupedRows(pd.DataFrame(columns, pd.RangeIndex(len(rows))), group, unit)

    def add_groups(self, keys: pd.DataFrame) -> tuple[Ints, Ints]:
        """Number the groups anew, with some that may have no rows.

        Returns the new number of each earlier group, and that of each row of `keys`.
        """
        known = len(self.keys)
        both = pd.concat([self.keys, keys[self.names].astype(self.keys.dtypes)], ignore_index=True)
        numbers = self._sort(both)
        return numbers[:known], numbers[known:]

    def label(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table sorted by its column `group`, with the keys in place of that number.

        A key keeps its name. A column of the same name gets a trailing underscore.
        """
        table = table.iloc[np.argsort(table["group"].to_numpy(), kind="stable")]
        values = table.drop(columns="group").rename(columns=lambda c: free_name(c, self.names))
        sides = self.keys.iloc[table["group"].to_numpy(int)], values
        return pd.concat([side.reset_index(drop=True) for side in sides], axis=1)

    def is_ordered(self, name: str) -> bool:
        """Whether the values of a key have an order of their own: levels, bands or numbers."""
        return bool(self.selection.order_of(name)) or are_numbers(self.keys[name])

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

    def _with_row(self) -> dict[str, str]:
        """The keys. Those of a DataFrame are looked up by row later, which keeps their types."""
        return self._columns | ({ROW: ROW} if self._is_frame else {})

    def _add_up(
        self,
        queries: list[str],
        totals: Mapping[str, str],
        by: Sequence[str],
        further: Sequence[str] = (),
    ) -> pa.Table:
        """For each query and each value of `by`, the totals as `sum_0`, `sum_1` and so on."""
        sums = [
            f"coalesce(sum({sql}), 0)::DOUBLE AS sum_{n}" for n, sql in enumerate(totals.values())
        ]
        kept = ", ".join([*by, *sums, *further])
        return self.selection.source.database.fetch(
            *(f"SELECT {kept} FROM ({query}) GROUP BY {', '.join(by)}" for query in queries)
        )

    def _number(self, keys: pa.Table) -> Ints:
        """The group of each row, from the columns of `_with_row`."""
        codes = _combined([_codes(keys[name]) for name in self._columns])
        first = keys.select(list(self._with_row())).take(
            np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1) > 0)
        )
        columns = {}
        for alias, name in zip(self._columns, self.names, strict=True):
            values = first[alias]
            if name in self.selection.bands:
                values = pa.array(self.selection.bands[name]).take(values)
            elif isinstance(source := self.selection.source, FrameSource) and name in source.frame:
                position = source.names("sentences").index(name)
                columns[name] = source.frame.iloc[first[ROW].to_numpy(), position].array
                continue
            if pa.types.is_dictionary(values.type):
                values = values.cast(values.type.value_type)
            columns[name] = values.to_pandas().array
        return self._sort(pd.DataFrame(columns))[codes]

    def _sort(self, keys: pd.DataFrame) -> Ints:
        """Set `keys` to the distinct rows in order, and return each row's number among them."""
        ranks = [ranks_of(keys[name], self.selection.order_of(name)) for name in self.names]
        order = np.lexsort(ranks[::-1])
        is_new = np.any([np.diff(rank[order], prepend=-1) != 0 for rank in ranks], axis=0)
        self.keys = keys.iloc[order[is_new]].reset_index(drop=True)
        numbers = np.empty(len(keys), np.int64)
        numbers[order] = np.cumsum(is_new) - 1
        return numbers

    def _warn_of_namesakes(self) -> None:
        if (
            "document" not in self.names
            or "source" in self.names
            or not self.selection.has("source")
        ):
            return
        document = f"key_{self.names.index('document')}"
        columns = self._columns | {"file": self.selection.key("source")}
        (rows,) = self.selection.queries(columns, by_part=False)
        repeated = self.selection.source.database.fetch(
            f"SELECT {document} FROM ({rows}) WHERE {document} IS NOT NULL GROUP BY "
            f"{', '.join(self._columns)} HAVING min(file) != max(file) ORDER BY 1 LIMIT 1"
        )
        if len(repeated):
            warn_user(
                f"Several files have a document {repeated[0][0].as_py()!r}, and these count as one "
                "group. To keep such documents apart, group by both `source` and `document`."
            )


def select_groups(
    results: Results,
    by: Names,
    where: Where,
    bins: Bins,
    *,
    table: str | None = None,
    using: Iterable[str] = (),
) -> Groups:
    """The groups that a public function's arguments describe. It is `using` some more columns."""
    names = [*group_keys(by), *using]
    return Groups(Selection(results, names, where=where, bins=bins, table=table), by)


def ranks_of(values: pd.Series, levels: Sequence[str] = ()) -> Ints:
    """The position of each value in the order in which groups are shown.

    First come the `levels`, then the other values in rising order, and last null. Text rises by
    code points, unless it is numerals throughout.

    >>> ranks_of(pd.Series(["10", "7", None, "9"])).tolist()
    [2, 0, 3, 1]
    """
    codes, distinct = pd.factorize(values, sort=True)
    texts = [value_name(value) for value in distinct] if levels else list(distinct)
    is_ordered = isinstance(values.dtype, pd.CategoricalDtype) and values.dtype.ordered
    are_numerals = all(isinstance(text, str) and _NUMERAL.fullmatch(text) for text in texts)
    listed_at = {level: position for position, level in enumerate(levels)}

    def position(code: int) -> tuple[int, float]:
        value = float(texts[code]) if are_numerals and not is_ordered else 0
        return listed_at.get(texts[code], len(levels)), value

    order = sorted(range(len(texts)), key=position) if levels or are_numerals else range(len(texts))
    ranks: Ints = np.append(np.argsort(order), len(texts))[codes]
    return ranks


def are_numbers(values: pd.Series) -> bool:
    """Whether there are values, and all are numbers or numerals."""
    distinct = values.dropna().unique().tolist()
    return bool(distinct) and all(_NUMERAL.fullmatch(str(value)) for value in distinct)


def value_name(value: Any) -> str:
    """A value as a condition or `metadata.levels` names it. Beside a null, 21 has become 21.0."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def free_name(name: str, taken: Container[Hashable]) -> str:
    while name in taken:
        name += "_"
    return name


def split_keys(table: pd.DataFrame, by: Names) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The keys of a labelled table, and its other columns under their usual names."""
    names = listed(by)
    usual = {free_name(name, names): name for name in reversed(names)}
    return table[names], table.drop(columns=names).rename(columns=usual)


def _as_frame(
    group: Ints, found: pa.Table, totals: Iterable[str], apart: Collection[str]
) -> pd.DataFrame:
    """What `_add_up` found in all its queries together."""
    cells = {"group": group} | {name: found[name].to_pandas() for name in apart}
    cells |= {name: found[f"sum_{n}"].to_numpy() for n, name in enumerate(totals)}
    return pd.DataFrame(cells).groupby(["group", *apart], dropna=False).sum().reset_index()


def _with_dictionaries(block: pa.Table) -> pa.Table:
    """Each distinct text once in a block, so that millions of rows take little memory."""
    columns = [c.dictionary_encode() if c.type == pa.string() else c for c in block.columns]
    return pa.Table.from_arrays(columns, block.column_names)


def _codes(column: pa.ChunkedArray) -> Ints:
    """A number from 0 for each value, equal for equal values and for nulls."""
    coded = column.dictionary_encode().unify_dictionaries()
    if not len(coded):
        return np.zeros(0, np.int64)
    indices = pa.chunked_array([chunk.indices for chunk in coded.chunks])
    return np.asarray(indices.fill_null(-1).to_numpy(), np.int64) + 1


def _combined(codes: Sequence[Ints]) -> Ints:
    """Numbers for the distinct combinations of some codes: 0, 1, 2 as they first appear."""
    combined: Ints = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        combined = pd.factorize(combined * (code.max(initial=0) + 1) + code)[0]
    return combined
