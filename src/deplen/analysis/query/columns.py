"""What the name of a column means in a question: which table has it, and its SQL."""

from collections.abc import Hashable, Iterable
from typing import Literal, NamedTuple

import pyarrow as pa

from deplen.analysis.query.available_columns import missing_column
from deplen.analysis.query.sources import FOLDER, SHARED, FrameSource, Source
from deplen.errors import ConfigError

Kind = Literal["text", "whole", "real", "flag", "list"]
PER_WORD = ("arcs", "words")  # The tables whose rows carry their sentence's columns.

# Names for the analysis's own use. No column of a user's can hide them.
WHOLE = "(whole)"  # By this, all rows are one group.
LENGTH_IN_WORDS = "(n_words)"  # Never in bands.
COMPUTED_OMEGA, COMPUTED_MEAN = "(omega)", "(dl_mean)"  # From the lengths, whatever is stored.
RELATION, BASE_RELATION, DISTANCE = "arcs.relation", "(base relation)", "arcs.distance"
LENGTH, HEAD_FIRST = "arcs.length", "arcs.head_first"


class Expression(NamedTuple):
    sql: str
    kind: Kind


class _Derived(NamedTuple):
    """A column that follows from others, which `sql` has as {0}, {1} and so on."""

    table: str
    needs: tuple[str, ...]
    sql: str
    kind: Kind


_EXPECTED = "(({0} * {0} - 1) / 3)"  # As in measures/scores.py.
_OMEGA = _Derived(
    "sentences",
    ("n_words", "dl_actual", "dl_min_unconstrained"),
    f"(({_EXPECTED} - {{1}}) / nullif({_EXPECTED} - {{2}}, 0))",
    "real",
)
_MEAN = _Derived("sentences", ("n_words", "dl_actual"), "({1} / nullif({0} - 1, 0))", "real")
_DERIVED = {
    "omega": _OMEGA,
    COMPUTED_OMEGA: _OMEGA,
    "dl_mean": _MEAN,
    COMPUTED_MEAN: _MEAN,
    LENGTH_IN_WORDS: _Derived("sentences", ("n_words",), "{0}", "whole"),
    "folder": _Derived("sentences", ("source",), FOLDER, "text"),
    WHOLE: _Derived("sentences", (), "'All sentences'", "text"),
    "length": _Derived("arcs", ("distance",), "abs({0})", "whole"),
    "head_first": _Derived("arcs", ("distance",), "({0} > 0)", "flag"),
    BASE_RELATION: _Derived(
        "arcs", ("relation",), "lower(split_part(split_part({0}, ':', 1), '@', 1))", "text"
    ),
}


def table_for(source: Source, names: Iterable[Hashable]) -> str:
    """The rows are sentences, unless a column is named that only `arcs` or `words` has."""
    if isinstance(source, FrameSource):
        return source.table
    homes = {
        name: [table for table in PER_WORD if _lookup(source, table, name)]
        for name in names
        if not _lookup(source, "sentences", name)
    }
    homes = {name: tables for name, tables in homes.items() if tables}
    if not homes:
        return "sentences"
    for table in PER_WORD:
        if all(table in tables for tables in homes.values()):
            return table
    of_arcs, of_words = (next(n for n in homes if homes[n] == [table]) for table in PER_WORD)
    raise ConfigError(
        f"{of_arcs!r} is a column of `arcs`, and {of_words!r} one of `words`. Ask about one table."
    )


def find_column(source: Source, table: str, name: Hashable) -> Expression | None:
    """A column for the rows of `table`. A name that `sentences` has too means the sentence's."""
    if isinstance(source, FrameSource):
        return _lookup(source, table, name) or _lookup(source, "sentences", name)
    if table == "skipped":
        return _lookup(source, table, name)
    first, second = (table, "sentences") if name in SHARED else ("sentences", table)
    return _lookup(source, first, name) or _lookup(source, second, name)


def is_in_both(source: Source, table: str, name: Hashable) -> bool:
    """Whether a name means one thing for `arcs` or `words`, and another for sentences."""
    if isinstance(source, FrameSource) or table not in PER_WORD or name in SHARED:
        return False
    return bool(_lookup(source, table, name) and _lookup(source, "sentences", name))


def require_column(source: Source, table: str, name: Hashable) -> Expression:
    if column := find_column(source, table, name):
        return column
    if isinstance(source, FrameSource):
        raise missing_column(name, {table: source.names(table)})
    if table == "skipped":
        raise ConfigError(
            f"A skipped sentence has no {name!r}, only {', '.join(source.names(table))}."
        )
    for other in PER_WORD:
        if _lookup(source, other, name):
            raise ConfigError(
                f"{name!r} is a column of `{other}`, and this is about `{table}`. `deplen summary "
                "--relations`, and `summary`, `model`, `plot` and `find` in general, can use it."
            )
    tables = {each: source.names(each) for each in (table, "sentences", *PER_WORD)}
    raise missing_column(name, {each: names for each, names in tables.items() if names})


def kind_of(arrow_type: pa.DataType) -> Kind:
    if pa.types.is_integer(arrow_type):
        return "whole"
    if pa.types.is_floating(arrow_type):
        return "real"
    if pa.types.is_boolean(arrow_type):
        return "flag"
    return "list" if pa.types.is_list(arrow_type) else "text"


def _lookup(source: Source, table: str, name: Hashable) -> Expression | None:
    """A stored or derived column of one table. Its name may start with the table's and a dot."""
    stored = source.names(table)
    if name not in stored and isinstance(name, str):
        # Beside an arc's distance, a DataFrame may hold a sentence's column called `length`.
        is_ours = name in (LENGTH, HEAD_FIRST) and "distance" in stored
        name = name.removeprefix(f"{table}.")
        stored = ["distance"] if is_ours else stored
    if name in stored:
        return Expression(source.sql(table, name), kind_of(source.type_of(table, name)))
    derived = _DERIVED.get(str(name))
    if derived and derived.table == table and set(derived.needs) <= set(stored):
        needs = (source.sql(table, need) for need in derived.needs)
        return Expression(derived.sql.format(*needs), derived.kind)
    return None
