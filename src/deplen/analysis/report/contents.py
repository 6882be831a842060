"""The HTML report: which sections a result has, and what is in them."""

import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from deplen.analysis.frames import Names, group_keys, grouped, listed
from deplen.analysis.labels import series_label
from deplen.analysis.query.available_columns import computed_numbers
from deplen.analysis.query.sentences import WHOLE, Sentences, stream
from deplen.analysis.report import html, sections
from deplen.analysis.report.panels import length_curves
from deplen.analysis.report.sections import MOST_GROUPS, named
from deplen.analysis.summaries import gaps_of, summarise
from deplen.errors import ConfigError, DeplenWarning
from deplen.files import STATE
from deplen.results.load import UNFINISHED, open_table
from deplen.results.protect import read_for, refuse_to_overwrite

_EXAMPLES_PER_REASON = 5


def report(
    folder: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    by: Names = "treebank",
    unit: Names | None = None,
) -> Path:
    """Write a self-contained HTML page about a result, and return its path.

    The default is `report.html` in the result's folder. `by` and `unit` are as for `summary`.
    """
    folder = Path(folder).expanduser()
    path = folder / "report.html" if out is None else Path(out).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise ConfigError(f"The report cannot be {path}. Give a file name that ends in .html.")
    sentences = Sentences(folder)
    run = sentences.manifest
    assert run is not None
    refuse_to_overwrite(path, read_for(run))
    by, unit = group_keys(by), listed(unit or ())
    computed = computed_numbers(sentences.numeric, run)
    computed = [name for name in computed if not name.endswith("_sd")]
    with warnings.catch_warnings(record=True, action="always", category=DeplenWarning) as caveats:
        table = summarise(sentences, by, ["n_removed", *computed], unit or None)
    # The passes that follow would only repeat these, which the page shows too.
    for caveat in caveats:
        warnings.warn(caveat.message, stacklevel=2)
    table = named(table, by)
    contents = {
        "run": run,
        "by": by,
        "unit": unit,
        "is_superseded": (folder / STATE / UNFINISHED).exists(),
        "caveats": [str(c.message) for c in caveats if c.category is DeplenWarning],
        "lacks_units": any("unit of its own" in str(caveat.message) for caveat in caveats),
        "groups": len(table),
        "is_pooled": len(table) > MOST_GROUPS,
        "words": table["words"].sum(),
        "words_removed": round((table["mean_n_removed"] * table["sentences"]).sum()),
        "examples": _first_skips(open_table(folder, "skipped", run)).to_dict("records"),
        "losses": sections.losses(run["treebanks"]),
        "arcs": None,
    }
    if table["sentences"].any():
        with warnings.catch_warnings(action="ignore", category=DeplenWarning):
            contents |= _measured(folder, sentences, table, by, unit, computed)
    html.write(path, "report.html", **contents)
    return path


def _measured(
    folder: Path,
    sentences: Sentences,
    table: pd.DataFrame,
    by: list[str],
    unit: list[str],
    computed: list[str],
) -> dict[str, Any]:
    """The sections about the sentences that were measured, of which `table` is the summary."""
    heading = " and ".join(map(series_label, by))
    contents: dict[str, Any] = {
        "scored": table["omega_sentences"].any(),
        "ranking": sections.ranking(table, heading),
        "overview": sections.overview(table),
    }
    if len(table) > MOST_GROUPS:
        by, heading = [WHOLE], "Group"
        table = named(summarise(sentences, by, computed), by)
    baselines = [name for name in computed if name.startswith(("dl_random", "dl_fitted"))]
    further = [name for name in computed if name not in (*baselines, "omega", "dl_mean")]

    keys = listed([*by, "n_words"])
    by_length = summarise(sentences, keys, baselines, unit or None)
    by_length = named(by_length, by, keys).query("n_words > 1")
    curves = length_curves(by_length, baselines) if len(by_length) else None
    has_arcs = curves and sentences.manifest and "arcs" in sentences.manifest["tables"]
    return contents | {
        "baselines": baselines,
        "curves": curves,
        "beyond": curves and by_length["sentences"][by_length["n_words"] > curves.longest].sum(),
        "lengths": sections.lengths(table, heading, baselines),
        "further": further and sections.further(table, heading, further),
        "meanings": further and sections.meanings(further),
        "gaps": sections.gaps(named(gaps_of(sentences, by), by), heading),
        "arcs": has_arcs and sections.arcs(folder, by, heading),
    }


def _first_skips(skipped: Any) -> pd.DataFrame:
    first = None
    for rows in stream(skipped, ["reason", "source", "line", "sent_id", "detail"]):
        first = grouped(pd.concat([first, rows]), ["reason"]).head(_EXAMPLES_PER_REASON)
    assert first is not None
    return first.sort_values("reason", kind="stable")
