"""Which columns a run can compute, and which setting gives each."""

import difflib
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

from deplen.analysis.frames import listed
from deplen.errors import ConfigError

if TYPE_CHECKING:
    from deplen.analysis.query.selection import Selection
    from deplen.measures.declarations import ColumnRegistry

MINIMA = ["dl_min_projective", "dl_min_planar", "dl_min_unconstrained"]
_IN_EVERY_RESULT = {"sentence", "n_words", "n_removed", "dl_actual", *MINIMA}
# The numbers of `arcs` and `words` of which a summary gives no further mean.
_NOT_AVERAGED = {
    *("sentence", "n_words", "dependent", "head", "dependent_id", "head_id", "position", "id"),
    *("clause", "distance", "length", "crossings"),
}
_BASELINE = re.compile(r"dl_(random_\w+)_(mean|sd)")
_REMEDIES = {
    "document": "An earlier release did not store it: measure again, or use `source`, the file.",
    "parallel_key": 'Measure with prepare.parallel = "id".',
    "dl_fitted_grammar": "Measure with baselines.grammar, a file from `deplen fit`.",
    "mdd": "A sentence's mean dependency distance is `dl_mean`.",
}


def computed_numbers(selection: "Selection", among: Iterable[str] | None = None) -> list[str]:
    """The columns that hold a baseline, or a measure that a run computes on request.

    The manifest tells a user's `height` or `centre` from ours.
    """
    source, table = selection.source, selection.table
    stored = source.names(table)
    names = stored if among is None else [name for name in among if name in stored]
    usual = _IN_EVERY_RESULT if table == "sentences" else _NOT_AVERAGED
    further = [name for name in names if name not in usual and source.holds_numbers(table, name)]
    if not further or (source.manifest and table != "sentences"):
        return further
    if source.manifest and "all" not in source.manifest["config"]["columns"]:
        ours = {*source.manifest["config"]["columns"], "dl_fitted_grammar"}
    else:
        ours = set(_declared()[table].by_name)
    return [name for name in further if name in ours or _BASELINE.fullmatch(str(name))]


def missing_column(name: Hashable, tables: Mapping[str, Iterable[str]]) -> ConfigError:
    """The error for a column that none of these tables has."""
    here = list(dict.fromkeys(str(column) for names in tables.values() for column in names))
    return ConfigError(
        f"There is no column {name!r}. {_remedy(str(name), here, list(tables))} "
        f"These are here: {', '.join(here)}."
    )


def _declared() -> dict[str, "ColumnRegistry"]:
    """Imported only now, since the columns' functions load Numba."""
    from deplen.measures.arcs import ARC_COLUMNS
    from deplen.measures.sentences import COLUMNS
    from deplen.measures.words import WORD_COLUMNS

    return {"sentences": COLUMNS, "arcs": ARC_COLUMNS, "words": WORD_COLUMNS}


def _remedy(name: str, here: list[str], tables: list[str]) -> str:
    from deplen.measures.columns import PROVENANCE

    declared = _declared()
    if name in _REMEDIES:
        return _REMEDIES[name]
    if name in {*PROVENANCE, *(column.name for column in declared["sentences"].always)}:
        return "Pass the result's folder, or a table that has it."
    if baseline := _BASELINE.fullmatch(name):
        return f'Measure with baselines.orders = ["{baseline[1]}"].'
    name = re.sub(r"^(arcs|words)\.", "", name)
    for table in listed([*tables, *declared]):
        column = declared[table].by_name.get(name) if table in declared else None
        if column and column in declared[table].always:
            if table in tables:
                return "An earlier release did not store it: measure again."
            return f"It is a column of `{table}`. Measure with {table} = true, or --{table}."
        if column or (table == "words" and name.startswith(("feats.", "misc."))):
            key = {"sentences": "columns", "arcs": "arc_columns", "words": "word_columns"}[table]
            return f'Measure with {key} = ["{name}"], or --{key.replace("_", "-")} {name}.'
    prefixed = [column for column in here if column.endswith(f":{name}")]  # As meta::genre.
    prefixed += [column for column in here if column.lower() == name.lower()]
    known = [*here, "folder", "omega", "dl_mean"]
    if nearest := prefixed or difflib.get_close_matches(name, known, n=1, cutoff=0.75):
        return f"Did you mean {nearest[0]!r}?"
    return "The config's [metadata] makes columns of comments, file names and spreadsheets."
