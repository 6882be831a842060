"""Counts and means for each group of sentences, arcs or words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, listed
from deplen.analysis.query.available_columns import MINIMA, computed_numbers
from deplen.analysis.query.columns import (
    COMPUTED_MEAN,
    COMPUTED_OMEGA,
    DISTANCE,
    HEAD_FIRST,
    LENGTH,
)
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import Groups, free_name, select_groups
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results, StoredSource
from deplen.analysis.query.units import Units
from deplen.analysis.statistics.ratios import Estimates, Ratio, mean_of, standard_deviation

GAPS = [("projective", "planar"), ("planar", "unconstrained"), ("projective", "unconstrained")]
_ALWAYS_AVERAGED = ["n_words", "dl_actual", *MINIMA]
_KNOWN_PER_FILE = {"treebank", "language", "split", "source"}


@with_shared_parameters
def summary(
    results: Results,
    *,
    by: Names = "treebank",
    columns: Names = (),
    unit: Names | None = None,
    where: Where = None,
    bins: Bins = None,
) -> pd.DataFrame:
    """Counts and means for each group, with 95% intervals.

    The rows that are counted are sentences, unless a column is named that only `arcs` or `words`
    has.

    Parameters
    ----------
    {results}
    {by}
    columns : str or list of str
        Further columns to average, also your own. By default, all that the run computed.
    {unit}
    {selecting}

    Returns
    -------
    DataFrame
        A row for each group. For sentences: `sentences`, `skipped`, `words`, the means of the
        length in words and of the four dependency lengths, `mean_distance_pooled`,
        `mean_distance_by_sentence` and `mean_omega`, and the standard deviations of the last two.
        For arcs: `arcs`, `mean_length` and `head_first`. For words: `words`. Then `mean_<name>`
        for each of `columns`. An interval is in `<name>_low` and `<name>_high`, and with `unit`
        the units are counted in `units`.

    Examples
    --------
    >>> import deplen
    >>> sentences = deplen.measure([[2, 0], [4, 4, 4, 0], [2, 0, 2]])
    >>> summary(sentences, where="n_words!=3").filter(regex="^mean_distance.*(pooled|sentence)$")
       mean_distance_pooled  mean_distance_by_sentence
    0                  1.75                        1.5
    """
    groups = select_groups(results, by, where, bins, using=[*listed(columns), *listed(unit or ())])
    units = Units(groups.selection, unit)
    table = summarise(groups, units, listed(columns))
    units.warn_if_too_narrow(groups.names)
    return table


def summarise(
    groups: Groups,
    units: Units | None,
    named: Sequence[str] = (),
    further: Sequence[str] | None = None,
) -> pd.DataFrame:
    """What `summary` gives. Without `units`, it has no intervals.

    Columns that are `named` get intervals, and `further` ones do not. Without either, the further
    ones are those that the run computed.
    """
    selection = groups.selection
    if further is None:
        further = [] if named else computed_numbers(selection)
    selection.note_nulls(named)
    if selection.table == "sentences":
        return _of_sentences(groups, units, named, further)
    ratios = {f"mean_{name}": mean_of(selection, name) for name in (*named, *further)}
    if selection.table == "arcs":
        selection.column(DISTANCE)
        ours = {"mean_length": LENGTH, "head_first": HEAD_FIRST}
        ratios = {name: mean_of(selection, column) for name, column in ours.items()} | {
            free_name(name, ours): ratio
            for name, ratio in ratios.items()
            if ratio.y != selection.number(LENGTH)
        }
    estimates = Estimates(groups, units, ratios, {"rows": "1"})
    table = {selection.table: estimates.sums["rows"].astype(int)}
    for name in ratios:
        table |= {name: estimates.value(name), **estimates.interval(name)}
    if units and units.is_chosen:
        table["units"] = estimates.sums["units"].astype(int)
    return groups.label(pd.DataFrame(table).reset_index(names="group"))


def sentence_ratios(selection: Selection) -> dict[str, Ratio]:
    """The ratios with intervals in a summary of sentences, by the names of their columns."""
    total, arcs = selection.number("dl_actual"), f"({selection.number('n_words')} - 1)"
    # In a stored result, a column `omega` might come from the user's spreadsheet.
    omega = COMPUTED_OMEGA if selection.source.manifest else "omega"
    ratios = {
        "mean_distance_pooled": Ratio(total, arcs, least=1),
        "mean_distance_by_sentence": mean_of(selection, COMPUTED_MEAN),
        "mean_omega": mean_of(selection, omega),
    }
    if "head_initial" in computed_numbers(selection, among=["head_initial"]):
        head_first = f"round({selection.number('head_initial')} * {arcs})"
        ratios["head_first_pooled"] = Ratio(head_first, arcs, least=0, most=1)
    return ratios


def _of_sentences(
    groups: Groups, units: Units | None, named: Sequence[str], further: Sequence[str]
) -> pd.DataFrame:
    selection = groups.selection
    ratios = sentence_ratios(selection)
    extra = [n for n in listed([*named, *further]) if n not in (*_ALWAYS_AVERAGED, "omega")]
    spread = {"sd_distance_by_sentence": "mean_distance_by_sentence", "sd_omega": "mean_omega"}
    totals = {"rows": "1"} | {sd: f"{ratios[n].y} * {ratios[n].y}" for sd, n in spread.items()}
    for name in (*_ALWAYS_AVERAGED, *extra):
        totals[f"sum {name}"] = number = selection.number(name)
        totals[f"count {name}"] = f"({number} IS NOT NULL)::INT"
    ratios |= {f"of {name}": mean_of(selection, name) for name in named if name != "omega"}
    estimates = Estimates(groups, units, ratios, totals)
    sums = estimates.sums

    def mean(name: str) -> pd.Series:
        return sums[f"sum {name}"] / sums[f"count {name}"].where(sums[f"count {name}"] > 0)

    # Released columns keep their positions, so newer ones come after those of `extra`.
    table = {"sentences": sums["rows"], "words": sums["sum n_words"]}
    table |= {f"mean_{name}": mean(name) for name in _ALWAYS_AVERAGED}
    table |= {name: estimates.value(name) for name in list(ratios)[:2]}
    table |= {"omega_sentences": estimates.weight("mean_omega")}
    table |= {"mean_omega": estimates.value("mean_omega"), **estimates.interval("mean_omega")}
    table |= estimates.interval("mean_distance_pooled")
    if units and units.is_chosen:
        table["units"] = sums["units"]
    headings = {name: f"mean_{name}" for name in _ALWAYS_AVERAGED}
    for name in extra:
        headings[name] = free_name(f"mean_{name}", table)
        table[headings[name]] = mean(name)
    newer = {
        sd: standard_deviation(estimates.weight(name), estimates.value(name), sums[sd])
        for sd, name in spread.items()
    }
    newer |= estimates.interval("mean_distance_by_sentence")
    if "head_first_pooled" in ratios:
        newer["head_first_pooled"] = estimates.value("head_first_pooled")
        newer |= estimates.interval("head_first_pooled")
    for name in (name for name in named if name != "omega"):
        for end, values in estimates.interval(f"of {name}").items():
            newer[headings[name] + end.removeprefix(f"of {name}")] = values
    table |= {free_name(name, table): values for name, values in newer.items()}
    found = _with_skipped(groups, pd.DataFrame(table))
    counts = found.columns.intersection(
        ["sentences", "skipped", "words", "omega_sentences", "units"]
    )
    found[counts] = found[counts].fillna(0).astype(int)
    return groups.label(found.reset_index(names="group"))


def _with_skipped(groups: Groups, table: pd.DataFrame) -> pd.DataFrame:
    """With each group's skipped sentences, if groups are made of whole files.

    A group of which nothing was measured then gets a row too.
    """
    selection, source = groups.selection, groups.selection.source
    per_file = _KNOWN_PER_FILE | ({"folder"} - set(source.names("sentences")))
    is_per_file = per_file.issuperset(groups.names) and not (selection.conditions or selection.bins)
    if not isinstance(source, StoredSource) or not is_per_file:
        return table
    renumbered, of_files = groups.add_groups(source.files)
    table = table.set_axis(renumbered).reindex(groups.keys.index)
    table.insert(1, "skipped", source.files["skipped"].groupby(of_files).sum())
    return table


@with_shared_parameters
def minima_gaps(
    results: Results, *, by: Names = "treebank", where: Where = None, bins: Bins = None
) -> pd.DataFrame:
    """How often and by how much each minimum exceeds a less constrained one.

    Parameters
    ----------
    {results}
    {by}
    {selecting}

    Returns
    -------
    DataFrame
        Three rows for each group, one for each `gap` between two minima. The columns are
        `sentences`, those `differing` and their `share`, the `mean_gap` among them, the `max_gap`,
        and `excess`: the sum of the gaps over the sum of the lower minimum.

    Examples
    --------
    >>> import deplen
    >>> minima_gaps(deplen.measure([[2, 0, 2]]))[["gap", "differing"]]
                              gap  differing
    0         projective - planar          0
    1      planar - unconstrained          0
    2  projective - unconstrained          0
    """
    return gaps_of(select_groups(results, by, where, bins, table="sentences"))


def gaps_of(groups: Groups) -> pd.DataFrame:
    minimum = {name.removeprefix("dl_min_"): groups.selection.number(name) for name in MINIMA}
    sizes = {f"gap_{n}": f"{minimum[a]} - {minimum[b]}" for n, (a, b) in enumerate(GAPS)}
    cells = groups.sums({"sentences": "1", **minimum}, apart=sizes)
    tables = []
    for size, (upper, lower) in zip(sizes, GAPS, strict=True):
        by_group = cells.assign(
            differing=cells["sentences"].where(cells[size] > 0, 0),
            total=cells["sentences"] * cells[size],
        ).groupby("group")
        sums = by_group.sum()
        table = sums[["sentences", "differing"]].astype(int)
        table.insert(0, "gap", f"{upper} - {lower}")
        tables.append(
            table.assign(
                share=sums["differing"] / sums["sentences"],
                mean_gap=sums["total"] / sums["differing"].replace(0, np.nan),
                max_gap=by_group[size].max(),
                excess=sums["total"] / sums[lower].replace(0, np.nan),
            )
        )
    return groups.label(pd.concat(tables).reset_index(names="group"))
