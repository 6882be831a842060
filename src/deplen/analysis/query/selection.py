"""The rows that a question is about. Everything in `analysis` reads its rows through this."""

import functools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa

from deplen.analysis.query.columns import (
    DISTANCE,
    LENGTH,
    PER_WORD,
    Expression,
    find_column,
    is_in_both,
    require_column,
    table_for,
)
from deplen.analysis.query.conditions import Bins, Where, band_names, parse_bins, parse_conditions
from deplen.analysis.query.filters import ColumnValues
from deplen.analysis.query.sources import (
    ROW,
    SENTENCE_KEY,
    STORED_COLUMN,
    FrameSource,
    Results,
    StoredSource,
    open_source,
)
from deplen.errors import ConfigError, notify

# What puts the rows of one sentence in order.
_WITHIN_A_SENTENCE = {"arcs": ["dependent"], "words": ["position"], "samples": ["order", "sample"]}


class Selection:
    """The rows of one table that meet all conditions.

    `names` are the columns that the question uses. With those of the conditions and the bands,
    they decide the table, unless `table` does.
    """

    def __init__(
        self,
        results: Results,
        names: Iterable[Hashable] = (),
        *,
        where: Where = None,
        bins: Bins = None,
        table: str | None = None,
    ) -> None:
        self.conditions, self.bins = parse_conditions(where), parse_bins(bins)
        self.source = source = open_source(results)
        names = [*names, *(condition.column for condition in self.conditions), *self.bins]
        self.table = table or table_for(source, names)
        self._check_table()
        lacks_text = "text" in names and self.table != "skipped" and not self.has("text")
        if lacks_text and isinstance(source, StoredSource):
            from deplen.jobs.rereading import read_again  # Not before: it loads Numba.

            source.add_column("text", read_again(source.folder, source.manifest))
        for name in names:
            self.column(name)
        self.notes: list[str] = []
        self._note_misleading(names)
        self.nulls: dict[str, int] = {}  # The rows that an answer leaves out, by what they lack.
        self._tests = []
        for condition in self.conditions:
            values = self._values(condition.column)
            self._tests.append(values.matching(condition))
            for note in values.notes:
                self.note(note)
        self.number = functools.cache(lambda name: self._values(name).as_number())
        self.bands = {
            name: band_names(edges, whole=self._values(name).are_whole())
            for name, edges in self.bins.items()
        }

    def note(self, text: str) -> None:
        """Tell the user something that is no fault, and keep it for a file or the page."""
        if text not in self.notes:
            self.notes.append(text)
            notify(f"Note: {text}")

    def lacking(self, name: str) -> int:
        """How many rows have no value in a column."""
        return int(self.totals(f"count(*) - count({self.column(name).sql})")[0])

    def note_nulls(self, names: Iterable[str]) -> None:
        """Tell which of these columns have their means from fewer rows than are counted."""
        for name in names:
            if rows := self.lacking(name):
                self.note(
                    f"{rows:,} of {self.size:,} {self.table} have no {name}, and add nothing to "
                    "its means."
                )

    def limits_lengths(self) -> bool:
        """Whether a condition or a band takes arcs by their length."""
        of_length = {self.column(name).sql for name in (LENGTH, DISTANCE) if self.has(name)}
        if "length" in self.source.names("arcs"):  # `LENGTH` is computed from the distance.
            of_length.add(self.source.sql("arcs", "length"))
        names = [*(condition.column for condition in self.conditions), *self.bins]
        return any(self.column(name).sql in of_length for name in names)

    def has(self, name: Hashable) -> bool:
        return find_column(self.source, self.table, name) is not None

    def column(self, name: Hashable) -> Expression:
        return require_column(self.source, self.table, name)

    def key(self, name: Hashable) -> str:
        """SQL for a column as a group. One that has `bands` gives the number of the band."""
        if name in self.bins:
            number, value = self.number(name), self.source.database.value
            return f"({' + '.join(f'({number} >= {value(e)})::INT' for e in self.bins[str(name)])})"
        self._values(name)
        return self.column(name).sql

    def band_column(self, name: str) -> str:
        """What a column's bands are called in a table of rows, where it keeps its own values."""
        called = f"{name}_band"
        while self.has(called):
            called += "_"
        return called

    def shown(self, name: str) -> str | None:
        """SQL for a column or a `band_column` in a table of rows, if there is one of that name."""
        for binned, bands in self.bands.items():
            if name == self.band_column(binned):
                return f"({self.source.database.value(bands)})[{self.key(binned)} + 1]"
        return self.column(name).sql if self.has(name) else None

    def sort_key(self, name: str) -> str:
        """SQL by which a column sorts: by its levels, or as numbers if it can, or else as text."""
        if levels := self.source.levels.get(name):
            return self._values(name).rank_among(levels)
        try:
            return self.number(name)
        except ConfigError:
            return self.key(name)

    def order_of(self, name: Hashable) -> Sequence[str]:
        """The values of a column in the order that the user gave them, if any."""
        return self.bands.get(str(name)) or self.source.levels.get(str(name), ())

    def queries(self, columns: Mapping[str, str], *, by_part: bool = True) -> list[str]:
        """SQL for the selected rows, with each of `columns` as the SQL that it maps to.

        With `by_part`, there is a query for each part of a large table. They share no sentence.
        """
        listed = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
        test = " AND ".join(self._tests) or "true"
        tables = self.source.rows(self.table, f"{listed} {test}", by_part=by_part)
        return [f"SELECT {listed} FROM {rows} WHERE {test}" for rows in tables]

    def counted_queries(self, columns: Mapping[str, str]) -> list[str]:
        """As `queries`, with a `weight` for each row: how many stored rows it stands for.

        Millions of arcs have few distinct relations and distances. Counting those first spares
        computing every column for every arc.
        """
        if isinstance(self.source, FrameSource) or self.table not in PER_WORD:
            return self.queries({**columns, "weight": "1"})
        stored = {name: name for name in STORED_COLUMN.findall(" ".join(columns.values()))}
        listed = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
        return [
            f"SELECT {listed}, weight "
            f"FROM (SELECT *, count(*) AS weight FROM ({rows}) GROUP BY ALL)"
            for rows in self.queries(stored or {"constant": "1"})
        ]

    @property
    def sentence_keys(self) -> list[str]:
        """SQL that tells sentences apart. Unlike `SENTENCE_KEY`, it needs no join."""
        if isinstance(self.source, FrameSource):
            return [SENTENCE_KEY]
        return [self.column("source").sql, self.column("sentence").sql]

    def blocks(self, columns: Sequence[str]) -> Iterator[pa.Table]:
        """These SQL expressions for each selected row, in the order of the input."""
        named = {f"column_{number}": sql for number, sql in enumerate(columns)}
        queries = self.queries(named)
        if " JOIN " in queries[0]:  # Only a plain scan is sure to keep the stored order.
            order = {f"order_{number}": sql for number, sql in enumerate(self.input_order())}
            queries = [
                f"SELECT {', '.join(named)} FROM ({query}) ORDER BY {', '.join(order)}"
                for query in self.queries(named | order)
            ]
        row_bytes = self._longest_text(columns)
        for query in queries:
            yield from self.source.database.blocks(query, row_bytes)

    def _longest_text(self, columns: Sequence[str]) -> int:
        """The most bytes of text that a row takes from its sentence, as from a cell of metadata."""
        source = self.source
        if not isinstance(source, StoredSource):
            return 0
        lengths = [
            f"coalesce(max(strlen({sql})), 0)"
            for name in source.names("sentences")
            if (sql := source.sql("sentences", name)) in columns
            and source.type_of("sentences", name) == pa.string()
        ]
        return sum(Selection(source, table="sentences").totals(*lengths)) if lengths else 0

    def input_order(self) -> list[str]:
        """SQL by which the rows sort as they are stored."""
        if isinstance(self.source, FrameSource):
            return [ROW]
        within = [self.source.sql(self.table, n) for n in _WITHIN_A_SENTENCE.get(self.table, ())]
        if self.table == "samples":
            assert self.source.manifest is not None
            orders = self.source.manifest["config"]["baselines"]["orders"]
            within[0] = f"list_position({self.source.database.value(orders)}, {within[0]})"
        return [SENTENCE_KEY, *within]

    def totals(self, *aggregates: str) -> list[Any]:
        """The values of some SQL aggregates over all selected rows."""
        columns = {f"total_{number}": sql for number, sql in enumerate(aggregates)}
        found = self.source.database.fetch(*self.queries(columns, by_part=False))
        return [column[0].as_py() for column in found.columns]

    @functools.cached_property
    def size(self) -> int:
        return int(self.totals("count(*)")[0]) if self._tests else self.source.size(self.table)

    def describe(self) -> str:
        """Which rows are counted, as in "120 of 1,575 sentences, where genre=news"."""
        noun = "skipped sentences" if self.table == "skipped" else self.table
        used = self.size - sum(self.nulls.values())
        counted = f"{used:,} of {self.source.size(self.table):,} {noun}"
        met = " and ".join(condition.text for condition in self.conditions)
        lacking = ", ".join(f"{rows:,} with no {name}" for name, rows in self.nulls.items())
        if met:
            counted += f", where {met}"
        return f"{counted} (left out: {lacking})" if lacking else counted

    def require_rows(self) -> None:
        if not self.size:
            advice = " Loosen or drop a condition." if self.conditions else ""
            raise ConfigError(f"There is nothing to count: {self.describe()}.{advice}")

    def _values(self, name: Hashable) -> ColumnValues:
        return ColumnValues(self.source, self.table, str(name), self.column(name))

    def _note_misleading(self, names: Sequence[Hashable]) -> None:
        """Tell what a name stands for, where a user may well mean something else."""
        for name in names:
            if is_in_both(self.source, self.table, name):
                self.note(
                    f"{name} here is the sentence's column. For that of the {self.table}, write "
                    f"{self.table}.{name}."
                )
            elif name == "distance" and self.table == "arcs":
                self.note(
                    "An arc's `distance` is signed: it is below 0 where the head comes last. "
                    "The dependency distance of papers is `length`."
                )

    def _check_table(self) -> None:
        if isinstance(self.source, StoredSource):
            self.source.parts(self.table)
            if self.table in PER_WORD:
                self.source.check_rows_match(self.table)
        elif self.table == "arcs" and not {"relation", "distance"} & {*self.source.names("arcs")}:
            raise ConfigError(
                "This table does not hold arcs. Pass the folder of a run with arcs = true, "
                "or its table `arcs`."
            )
