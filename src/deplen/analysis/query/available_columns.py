"""Which columns a run can compute, and which setting gives each."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

from deplen.errors import ConfigError

MINIMA = ["dl_min_projective", "dl_min_planar", "dl_min_unconstrained"]
_IN_EVERY_RESULT = {"sentence", "n_words", "n_removed", "dl_actual", *MINIMA}
_BASELINE = re.compile(r"dl_(random_\w+)_(mean|sd)")
_REMEDIES = {
    "document": "An earlier release did not store it: measure again, or use `source`, the file.",
    "parallel_key": 'Measure with prepare.parallel = "id".',
    "dl_fitted_grammar": "Measure with baselines.grammar, a file from `deplen fit`.",
    "mdd": "A sentence's mean dependency distance is `dl_mean`.",
}


def computed_numbers(numeric: Iterable[str], manifest: dict[str, Any] | None = None) -> list[str]:
    """Those of the columns that hold a baseline, or a measure that a run computes on request.

    The manifest tells a user's `height` or `centre` from ours.
    """
    further = [name for name in numeric if name not in _IN_EVERY_RESULT]
    if not further:  # This spares loading Numba.
        return []
    from deplen.measures.sentences import COLUMNS

    ours = set(COLUMNS.by_name)
    if manifest and "all" not in manifest["config"]["columns"]:
        ours &= {*manifest["config"]["columns"], "dl_fitted_grammar"}
    return [name for name in further if name in ours or _BASELINE.fullmatch(str(name))]


def missing_column(name: str, stored: Iterable[str]) -> ConfigError:
    names = list(map(str, stored))
    here = [column for column in names if not column.startswith("arcs.")]
    return ConfigError(
        f"There is no column {name!r}. {_remedy(str(name), here, has_arcs=here != names)} "
        f"These are here: {', '.join(dict.fromkeys(here))}."
    )


def _remedy(name: str, here: list[str], *, has_arcs: bool) -> str:
    from deplen.measures.arcs import ARC_COLUMNS
    from deplen.measures.columns import PROVENANCE
    from deplen.measures.sentences import COLUMNS

    if name in _REMEDIES:
        return _REMEDIES[name]
    if name in {*PROVENANCE, *(column.name for column in COLUMNS.always)}:
        return "Pass the result's folder, or a table that has it."
    if has_arcs and name in ARC_COLUMNS.by_name:
        if ARC_COLUMNS.by_name[name] in ARC_COLUMNS.always:
            return "An earlier release did not store it: measure again."
        return f'Measure with arc_columns = ["{name}"], or --arc-columns {name}.'
    if name in COLUMNS.by_name:
        return f'Measure with columns = ["{name}"], or --columns {name}.'
    if baseline := _BASELINE.fullmatch(name):
        return f'Measure with baselines.orders = ["{baseline[1]}"].'
    if name in ARC_COLUMNS.by_name:
        return (
            "It is a column of `arcs`, which `deplen summary --relations` reads, as do "
            "`relations`, `distances` and `fit_distances`."
        )
    prefixed = [column for column in here if column.endswith(f":{name}")]  # As meta::genre.
    if nearest := prefixed or difflib.get_close_matches(name, [*here, "folder"], n=1, cutoff=0.75):
        return f"Did you mean {nearest[0]!r}?"
    return "The config's [metadata] makes columns of comments, file names and spreadsheets."
