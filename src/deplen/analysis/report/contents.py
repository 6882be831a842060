"""The HTML report: which sections a result has, and what is in them."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, group_keys, interval_of, listed
from deplen.analysis.labels import series_label
from deplen.analysis.query.available_columns import computed_numbers
from deplen.analysis.query.columns import LENGTH_IN_WORDS, WHOLE, table_for
from deplen.analysis.query.conditions import Bins, Where, parse_conditions
from deplen.analysis.query.groups import Groups
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import StoredSource
from deplen.analysis.query.units import Units
from deplen.analysis.report import html, sections
from deplen.analysis.report.panels import length_curves
from deplen.analysis.report.sections import MOST_GROUPS, named
from deplen.analysis.statistics.distance_models import warn_if_lengths_are_limited
from deplen.analysis.statistics.ratios import about_zero_widths
from deplen.analysis.summaries import gaps_of, summarise
from deplen.errors import ConfigError, DeplenWarning, collecting_warnings, warn_user
from deplen.files import STATE, user_path, write_whole, writing_for_user
from deplen.parallel import in_threads
from deplen.results.load import UNFINISHED
from deplen.results.protect import read_for, refuse_to_overwrite

_EXAMPLES_PER_REASON = 5


@with_shared_parameters
def report(
    folder: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    by: Names = "treebank",
    unit: Names | None = None,
    where: Where = None,
    bins: Bins = None,
) -> Path:
    """Write a self-contained HTML page about a result, which ends with a methods paragraph.

    Conditions on columns of `arcs` apply to the sections about arcs.

    Parameters
    ----------
    folder : str or path
        The output folder of a run.
    out : str or path, optional
        The file to write. The default is `report.html` in that folder.
    {by}
    {unit_or_texts}
    {selecting}

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> import deplen, tempfile
    >>> sample = Path(deplen.__file__).parent / "sample"
    >>> with tempfile.TemporaryDirectory() as out:
    ...     report(deplen.run({"inputs": sample}, out=out), where="n_words>=3").name
    'report.html'
    """
    path = user_path(Path(folder, "report.html") if out is None else out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise ConfigError(f"The report cannot be {path}. Give a file name that ends in .html.")
    source = StoredSource(folder)
    refuse_to_overwrite(path, read_for(source.folder, source.manifest))
    page = html.page(report_contents(source, by, unit, where, bins))
    with writing_for_user(path) as target:
        write_whole(target, page)
    return path


def report_contents(
    source: StoredSource, by: Names, unit: Names | None, where: Where, bins: Bins
) -> dict[str, Any]:
    """What the template report.html is filled with."""
    sentences, arcs = _select(source, by, where, bins)
    computed = [name for name in computed_numbers(sentences) if not name.endswith("_sd")]
    with collecting_warnings() as caveats:
        groups, units = Groups(sentences, by), Units.chosen_or_texts(sentences, unit)
        table = named(summarise(groups, units, further=["n_removed", *computed]), groups.names)
        units.warn_if_too_narrow(groups.names)
        if arcs:
            warn_if_lengths_are_limited(arcs)
    # The passes that follow would only repeat these, which the page shows too.
    for caveat in caveats:
        warn_user(caveat)
    run = source.manifest
    is_of_treebanks = all(file["language"] for file in run["files"])
    contents = {
        "run": run,
        "by": groups.names,
        "bands": sentences.bands,
        "units": units,
        "sentences": sentences,
        "arc_rows": arcs,
        "is_superseded": (source.folder / STATE / UNFINISHED).exists(),
        "caveats": caveats + (arcs or sentences).notes,
        "groups": len(table),
        "is_pooled": len(table) > MOST_GROUPS,
        "is_ordered": any(map(groups.is_ordered, groups.names)),
        # Omega is made to compare languages. Among genres or learners it is mostly sentence length.
        "leads_with_omega": is_of_treebanks and {*groups.names} <= {"treebank", "language"},
        "lacking_intervals": int(table["mean_distance_pooled_low"].isna().sum()),
        "zero_widths": about_zero_widths(
            interval_of(table, name) for name in ("mean_omega", "mean_distance_pooled")
        ),
        "words": table["words"].sum(),
        "words_removed": round((table["mean_n_removed"] * table["sentences"]).sum()),
        "examples": _first_skips(source).to_dict("records"),
        "losses": sections.losses(run["treebanks"]),
        "arcs": None,
    }
    if sentences.size:
        with warnings.catch_warnings(action="ignore", category=DeplenWarning):
            contents |= _measured(contents, table, computed)
    return contents


def _select(
    source: StoredSource, by: Names, where: Where, bins: Bins
) -> tuple[Selection, Selection | None]:
    """The sentences that meet their conditions, and the arcs that meet all, if there are arcs."""
    conditions = parse_conditions(where)
    on_sentences = [c.text for c in conditions if table_for(source, [c.column]) == "sentences"]
    are_some_on_arcs = len(on_sentences) < len(conditions)
    sentences = Selection(source, group_keys(by), where=on_sentences, bins=bins, table="sentences")
    if on_sentences:
        sentences.require_rows()
    if not (source.names("arcs") or are_some_on_arcs):
        return sentences, None
    arcs = Selection(source, where=where, bins=bins, table="arcs")
    if are_some_on_arcs:
        arcs.require_rows()
    return sentences, arcs


def _measured(known: dict[str, Any], table: pd.DataFrame, computed: list[str]) -> dict[str, Any]:
    """The sections about the sentences that were measured, of which `table` is the summary."""
    sentences, arcs = known["sentences"], known["arc_rows"]
    by = [WHOLE] if known["is_pooled"] else known["by"]
    heading = "Group" if known["is_pooled"] else _heading(by)
    baselines = [name for name in computed if name.startswith(("dl_random", "dl_fitted"))]
    further = [name for name in computed if name not in (*baselines, "omega", "dl_mean")]

    def about_sentences() -> dict[str, Any]:
        lead = "mean_omega" if known["leads_with_omega"] else "mean_distance_pooled"
        groups = Groups(sentences, by, with_bands=False)
        means = named(summarise(groups, None, further=computed), by) if by == [WHOLE] else table
        return _curves(sentences, known["units"], by, heading, baselines) | {
            "scored": table["omega_sentences"].any(),
            "ranking": sections.ranking(
                table, _heading(known["by"]), lead, keeps_order=known["is_ordered"]
            ),
            "overview": sections.overview(table),
            "baselines": baselines,
            "lengths": sections.lengths(means, heading, baselines),
            "further": further and sections.further(means, heading, further),
            "meanings": further and sections.meanings(further),
            "gaps": sections.gaps(named(gaps_of(groups), by), heading),
        }

    if not (arcs and arcs.size):
        return about_sentences()
    # Counting the arcs is DuckDB's work, during which Python can draw the sentences.
    calls: list[Callable[[], Any]] = [about_sentences, lambda: sections.count_arcs(arcs, by)]
    contents, counted = in_threads(calls, workers=2)
    return {**contents, "arcs": sections.arcs(counted, heading)}


def _curves(
    sentences: Selection, units: Units, by: list[str], heading: str, baselines: list[str]
) -> dict[str, Any]:
    keys = listed([*by, LENGTH_IN_WORDS])
    by_length = summarise(Groups(sentences, keys, with_bands=False), units, further=baselines)
    by_length = named(by_length, by, keys).query("n_words > 1")
    if by_length.empty:
        return {"curves": None}
    chart, attested = length_curves(by_length, baselines)
    beyond = by_length["sentences"][by_length["n_words"] > chart.longest].sum()
    return {"curves": chart, "overlay": sections.overlay(attested, heading), "beyond": beyond}


def _heading(by: list[str]) -> str:
    return " and ".join(map(series_label, by))


def _first_skips(source: StoredSource) -> pd.DataFrame:
    skipped = Selection(source, table="skipped")
    names = ["reason", "source", "line", "sent_id", "detail"]
    first = None
    for block in skipped.blocks([skipped.column(name).sql for name in names]):
        rows = pd.concat([first, block.rename_columns(names).to_pandas()])
        first = rows.groupby("reason").head(_EXAMPLES_PER_REASON)
    assert first is not None
    return first.sort_values("reason", kind="stable")
