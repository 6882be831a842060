"""The answer to a summary: its table as a terminal or a paper shows it."""

from collections.abc import Iterator

import pandas as pd

from deplen.analysis.arcs import relations_of
from deplen.analysis.frames import interval_of, listed
from deplen.analysis.labels import axis_label
from deplen.analysis.query.columns import RELATION
from deplen.analysis.query.groups import Groups, split_keys
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import StoredSource
from deplen.analysis.query.units import Units
from deplen.analysis.statistics.ratios import about_zero_widths
from deplen.analysis.summaries import summarise
from deplen.errors import ConfigError
from deplen.questions.answers import Answer, Audience, ShownColumn, ShownTable, about_the_rows
from deplen.questions.kinds import SummaryQuestion

_IN_A_TERMINAL = [
    ShownColumn("sentences", "sentences", ",d"),
    ShownColumn("skipped", "skipped", ",d"),
    ShownColumn("mean_n_words", "n", ",.2f"),
    ShownColumn("mean_dl_actual", "actual", ",.2f"),
    ShownColumn("mean_dl_min_projective", "projective", ",.2f"),
    ShownColumn("mean_dl_min_planar", "planar", ",.2f"),
    ShownColumn("mean_dl_min_unconstrained", "unconstrained", ",.2f"),
    ShownColumn("mean_omega", "omega", ".3f"),
    ShownColumn("mean_distance_pooled", "distance", ",.2f"),
]
_UNITS = ShownColumn("units", "units", ",d")
_IN_A_PAPER = [
    _UNITS,
    ShownColumn("sentences", "sentences", ",d"),
    ShownColumn("mean_n_words", "mean words", ",.1f"),
    *ShownColumn("mean_distance_pooled", "MDD, pooled", ",.2f").with_interval(),
    ShownColumn("mean_distance_by_sentence", "MDD, by sentence", ",.2f"),
    ShownColumn("sd_distance_by_sentence", "SD", ",.2f"),
]
_FURTHER_IN_A_PAPER = [
    *ShownColumn("mean_omega", "mean Ω", ".3f").with_interval(),
    ShownColumn("sd_omega", "SD", ".3f"),
    *ShownColumn("head_first_pooled", "head first", ".1%").with_interval(),
]
_OF_ARCS_OR_WORDS = [
    _UNITS,
    ShownColumn("words", "words", ",d"),
    ShownColumn("arcs", "arcs", ",d"),
    ShownColumn("share", "share", ".1%"),
    *ShownColumn("mean_length", "length", ",.2f").with_interval(),
    ShownColumn("sd_length", "SD", ",.2f"),
    *ShownColumn("head_first", "head first", ".1%").with_interval(),
]
_RELATIONS_IN_A_TERMINAL = [
    ShownColumn("arcs", "arcs", ",d"),
    ShownColumn("head_first", "head first", ".1%"),
    ShownColumn("mean_length", "length", ",.2f"),
    ShownColumn("mean_distance", "signed", "+z,.2f"),
]
_USUAL_MEANS = {column.name for column in (*_IN_A_TERMINAL, *_IN_A_PAPER, *_OF_ARCS_OR_WORDS)}
_WIDTH_OF_FURTHER_COLUMNS = 80
_FEW_UNITS = 10


def needs(question: SummaryQuestion) -> tuple[list[str], str | None]:
    if question.relations and question.columns:
        raise ConfigError(
            "The table of relations has no further columns. Group by `relation` instead, as in "
            f"--by relation --columns {question.columns[0]}."
        )
    return [*question.by, *question.columns, *question.unit], "arcs" if question.relations else None


def answer(question: SummaryQuestion, source: StoredSource, audience: Audience) -> Answer:
    names, table = needs(question)
    selection = Selection(source, names, where=question.where, bins=question.bin, table=table)
    if selection.conditions:
        selection.require_rows()
    by = listed([*question.by, *selection.bins]) or ["treebank"]
    units: Units | None = None  # A terminal shows intervals only on request.
    if audience == "paper":
        units = Units.chosen_or_texts(selection, question.unit)
    elif audience == "program" or question.unit:
        units = Units(selection, question.unit)
    if question.relations:
        # The table has a row for each relation anyway.
        by = [n for n in by if selection.key(n) != selection.key(RELATION)] or ["treebank"]
        rows = relations_of(selection, by, units)
    else:
        rows = summarise(Groups(selection, by), units, question.columns)
    if units:
        units.warn_if_too_narrow(by)
    rows[by] = rows[by].convert_dtypes()  # Beside a null, the age 21 had become 21.0.
    keys, values = split_keys(rows, by)
    if question.relations:
        keys = pd.concat([keys, values.pop("relation")], axis=1)
    whole = ShownTable(f"Dependency distance by {' and '.join(map(str, keys))}", keys, values, [])
    if audience == "terminal":
        whole = whole._replace(title="")
    if question.relations and not units:
        blocks = _relations_in_a_terminal(whole)
    elif selection.table != "sentences":
        blocks = _of_arcs_or_words(whole, selection, question.relations)
    else:
        blocks = _for_a_paper(whole) if audience == "paper" else _for_a_terminal(whole)
    about = [*_about_intervals(units, values), *about_the_rows(selection)]
    # Only the forms that hold all columns have it.
    if question.relations and (
        audience == "program" or question.file.lower().endswith(("csv", "xlsx"))
    ):
        selection.note(
            "The MDD is `mean_length`. `mean_distance` is signed, so its arcs cancel out."
        )
    return Answer(selection, [*blocks, *about], rows)


def _for_a_terminal(whole: ShownTable) -> Iterator[str | ShownTable]:
    values = whole.values
    yield _with(whole, _IN_A_TERMINAL)
    yield "From n on, these are means per sentence: n words, their lengths, and omega where n > 2."
    yield "Distance is the mean dependency distance (MDD), over all arcs."
    further = [ShownColumn(name, name.removeprefix("mean_"), ",.3f") for name in _further(values)]
    if "head_first_pooled" in values:
        further.append(ShownColumn("head_first_pooled", "head_first_pooled", ".3f"))
    for columns in _side_by_side(further):
        yield _with(whole, columns)
    if further:
        pooled = ", but head_first_pooled is over all arcs" if "head_first_pooled" in values else ""
        yield f"These are the means per sentence of the run's further columns{pooled}."
    if "units" in values:
        columns = [_UNITS]
        for mean in (*reversed(_IN_A_TERMINAL), *further):
            if f"{mean.name}_low" in values:
                ends = (ShownColumn(f"{mean.name}_{e}", e, mean.spec) for e in ("low", "high"))
                columns += [mean, *ends]
        yield _with(whole, columns)


def _relations_in_a_terminal(whole: ShownTable) -> Iterator[str | ShownTable]:
    yield _with(whole, _RELATIONS_IN_A_TERMINAL)
    yield "Length is the mean dependency distance (MDD). In the signed mean, an arc is positive"
    yield "where the head comes first, so left and right cancel out: do not report it as the MDD."


def _for_a_paper(whole: ShownTable) -> Iterator[str | ShownTable]:
    """Several tables, so that each fits the width of a page."""

    def titled(subject: str) -> ShownTable:
        return whole._replace(title=whole.title.replace("Dependency distance", subject))

    yield _with(whole, _IN_A_PAPER)
    yield (
        "MDD is the mean dependency distance in words: pooled over all dependencies, or by "
        "sentence the mean of the sentences' means. SD is the standard deviation among sentences."
    )
    subject = "Optimality"
    meaning = (
        "Ω is 1 for the shortest order of a sentence's tree, and 0 for a random one. It needs "
        "three words."
    )
    if "head_first_pooled" in whole.values:
        subject += " and head direction"
        meaning += " Head first is the share of all dependencies."
    yield _with(titled(subject), _FURTHER_IN_A_PAPER)
    yield meaning
    # Of the other means, only those that were named have intervals.
    shown = {column.ends for column in (*_IN_A_PAPER, *_FURTHER_IN_A_PAPER)}
    named = [
        name
        for name in whole.values.columns.drop("mean_distance_by_sentence")
        if interval_of(whole.values, name) and (f"{name}_low", f"{name}_high") not in shown
    ]
    if named:
        yield _with(titled("Further means"), _with_intervals(named))


def _of_arcs_or_words(
    whole: ShownTable, selection: Selection, are_relations: bool
) -> Iterator[str | ShownTable]:
    if selection.table == "words":
        whole = whole._replace(title=whole.title.replace("Dependency distance", "Words"))
    further = [] if are_relations else _further(whole.values)
    yield _with(whole, [*_OF_ARCS_OR_WORDS, *_with_intervals(further)])
    if selection.table == "arcs":
        yield (
            "Length is the mean dependency distance (MDD) in words, and head first the share of "
            "arcs whose head comes before its dependent."
        )
    if are_relations and selection.conditions:
        yield "A relation's share is of the arcs of its group that meet the conditions."


def _about_intervals(units: Units | None, values: pd.DataFrame) -> Iterator[str]:
    if units is None:
        return
    lacking = values.filter(regex="_low$").isna().all(axis=1)
    if not lacking.all():
        yield f"The 95% intervals take {units.describe()} as independent."
    if lacking.any():
        yield (
            f"An interval needs at least three units, here {units.plural}, so {lacking.sum():,} of "
            f"{len(values):,} rows have none."
        )
    if few := "units" in values and (~lacking & (values["units"] < _FEW_UNITS)).sum():
        yield f"{few:,} row(s) have fewer than {_FEW_UNITS} units, so their intervals are rough."
    yield from about_zero_widths(interval_of(values, name) for name in values)


def _further(values: pd.DataFrame) -> list[str]:
    """The means of the columns that the run computed on request, or that were named."""
    ends = {f"{name}_{end}" for name in values for end in ("low", "high")}
    return [n for n in values if n.startswith("mean_") and n not in _USUAL_MEANS | ends]


def _with_intervals(names: list[str]) -> list[ShownColumn]:
    columns = []
    for name in names:
        label = axis_label(name)
        columns += ShownColumn(name, label[0].lower() + label[1:], ",.3f").with_interval()
    return columns


def _with(whole: ShownTable, columns: list[ShownColumn]) -> ShownTable:
    """The table with those of the columns that it has. An interval must have a value somewhere."""
    values = whole.values
    has = {name for name in values if not name.endswith("_low") or values[name].notna().any()}
    return whole._replace(
        columns=[
            column
            for column in columns
            if (column.ends[0] in has if column.ends else column.name in values)
        ]
    )


def _side_by_side(columns: list[ShownColumn]) -> Iterator[list[ShownColumn]]:
    """As many at a time as fit on a line."""
    line: list[ShownColumn] = []
    for column in columns:
        if (
            line
            and sum(len(shown.heading) + 2 for shown in [*line, column]) > _WIDTH_OF_FURTHER_COLUMNS
        ):
            yield line
            line = []
        line.append(column)
    if line:
        yield line
