"""The numbers that `plot` draws."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from deplen.analysis.arcs import count_lengths
from deplen.analysis.frames import Names, listed
from deplen.analysis.query.columns import HEAD_FIRST, LENGTH, WHOLE, find_column, table_for
from deplen.analysis.query.conditions import Bins, Where, parse_bins, parse_conditions
from deplen.analysis.query.groups import Groups, free_name
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results, is_of_sentences, open_source
from deplen.analysis.query.units import Units, need_their_file
from deplen.analysis.statistics.distance_models import fits_of, probabilities
from deplen.analysis.statistics.ratios import Estimates, Ratio, about_zero_widths, mean_of
from deplen.analysis.summaries import sentence_ratios
from deplen.errors import ConfigError

KINDS = ("means", "box", "points", "distribution")
# Y and X may name these ratios, which are the summary's for sentences and a mean for arcs.
POOLED = {
    "distance": ("mean_distance_pooled", LENGTH),
    "direction": ("head_first_pooled", HEAD_FIRST),
}
SERIES = "column"  # The key that tells several Y apart.
_MOST_VALUES = 300  # Of a column whose distribution is drawn.


class PlotRequest(NamedTuple):
    """The arguments of `plot`. A role without a column is empty."""

    y: list[str]
    x: str
    colour: str
    panel: str
    unit: list[str]
    per: list[str]
    kind: str

    @classmethod
    def checked(
        cls, y: Names, x: str, colour: str, panel: str, unit: Names, per: Names, kind: str
    ) -> Self:
        request = cls(listed(y), x, colour, panel, listed(unit), listed(per), kind)
        if fault := request._fault():
            raise ConfigError(fault)
        return request

    def _fault(self) -> str | None:
        if self.kind not in KINDS:
            return f"A plot cannot be of the kind {self.kind!r}. Choose from {', '.join(KINDS)}."
        if not self.y:
            return "Name the column to plot, such as dl_mean, distance or omega."
        if self.kind == "points" and not self.x:
            return "Points need a second measure. Name it with --x."
        if len(self.y) > 1 and self.kind != "means":
            return "Only means can be drawn of several columns at once."
        if len(self.y) > 1 and self.colour:
            return "Several columns get a colour each, so tell groups apart with --panel."
        if self.kind == "distribution" and self.x:
            return (
                "A distribution has Y on its axis, so tell groups apart with --colour or --panel."
            )
        if self.kind == "distribution" and (self.unit or self.per):
            return "A distribution counts rows and has no intervals. Leave out --unit and --per."
        return None

    @property
    def measures(self) -> list[str]:
        return [*self.y, self.x] if self.kind == "points" else self.y

    @property
    def groups(self) -> list[str]:
        x = "" if self.kind == "points" else self.x
        return listed([name for name in (x, self.colour, self.panel) if name])

    @property
    def columns(self) -> list[str]:
        """Those that a result must have."""
        measures = [name for name in self.measures if name not in POOLED]
        return [*measures, *self.groups, *self.unit, *self.per]


class Plotted(NamedTuple):
    """A row for each mark. `request` has the roles as they are drawn, with the defaults filled in.

    `note` is for the figure's corner.
    """

    request: PlotRequest
    selection: Selection
    keys: pd.DataFrame
    values: pd.DataFrame
    caption: str
    note: str = ""

    @property
    def named_values(self) -> pd.DataFrame:
        """With names that no key has."""
        return self.values.rename(columns=lambda name: free_name(name, self.keys))


def plotted(results: Results, request: PlotRequest, where: Where, bins: Bins) -> Plotted:
    source = open_source(results)
    if request.kind == "distribution":
        renamed = {name: of_arcs for name, (_, of_arcs) in POOLED.items()}
        request = request._replace(y=[renamed.get(request.y[0], request.y[0])])
    request = _with_roles_for(request, list(parse_bins(bins)))
    names = [*request.columns, *(condition.column for condition in parse_conditions(where))]
    if "direction" in request.measures and table_for(source, names) == "sentences":
        if source.names("arcs") and not find_column(source, "sentences", "head_initial"):
            names.append("head_first")
        else:
            names.append("head_initial")
    selection = Selection(source, names, where=where, bins=bins)
    selection.require_rows()
    measures = listed([name for name in request.measures if name not in POOLED])
    if len(request.measures) > 1:
        selection.note_nulls(measures)
    else:
        selection.nulls = {name: rows for name in measures if (rows := selection.lacking(name))}
    if request.kind == "distribution":
        return _distribution(selection, request)
    if request.kind == "means":
        return _means(selection, request)
    return _each_value(selection, request)


def _with_roles_for(request: PlotRequest, binned: Sequence[str]) -> PlotRequest:
    """Each column with bands that has no role yet takes the first that is free."""
    has_groups_on_x = request.kind in ("means", "box")
    is_possible = {"x": has_groups_on_x, "colour": len(request.y) == 1, "panel": True}
    roles = [role for role in is_possible if is_possible[role]]
    drawn = [*request.groups, *request.y] if request.kind == "distribution" else request.groups
    for name in (name for name in binned if name not in drawn):
        if not (free := [role for role in roles if not getattr(request, role)]):
            raise ConfigError(f"The plot has no room for the bands of {name}. Leave out its --bin.")
        request = request._replace(**{free[0]: name})  # type: ignore[arg-type]
    if has_groups_on_x and not request.x:
        return request._replace(x=request.colour or (WHOLE if request.panel else "treebank"))
    return request


def _ratio(selection: Selection, name: str) -> Ratio:
    if name not in POOLED:
        return mean_of(selection, name)
    of_sentences, of_arcs = POOLED[name]
    if selection.table == "words":
        raise ConfigError(f"`{name}` is a mean over arcs, and these rows are words.")
    if selection.table == "arcs":
        return mean_of(selection, of_arcs)
    if of_sentences not in (ratios := sentence_ratios(selection)):
        raise ConfigError("`direction` needs a run with --arcs, or with --columns head_initial.")
    return ratios[of_sentences]


def _means(selection: Selection, request: PlotRequest) -> Plotted:
    ratios = {name: _ratio(selection, name) for name in request.y}
    by, of_what = request.groups, ""
    if request.per:
        groups, units, ratios = _averaged_first(selection, request, ratios)
        of_what = f" of each {' and '.join(request.per)}'s mean"
    else:
        groups = Groups(selection, by, with_bands=False)
        units = Units.chosen_or_texts(selection, request.unit)
    estimates = Estimates(groups, units, ratios)
    units.warn_if_too_narrow(by)
    tables = []
    for name in request.y:
        low, high = estimates.interval(name).values()
        tables.append(
            pd.DataFrame({SERIES: name, "mean": estimates.value(name), "low": low, "high": high})
        )
    values = pd.concat(tables).dropna(subset="mean").sort_index(kind="stable")
    keys, series = groups.keys.loc[values.index].reset_index(drop=True), values.pop(SERIES)
    if request.y[1:]:
        request = request._replace(colour=free_name(SERIES, by))
        keys[request.colour] = pd.Categorical(series, request.y, ordered=True)
    lacking, note, caption = int(values["low"].isna().sum()), "", f"Means{of_what}."
    if lacking < len(values):
        caption = f"Means{of_what}, with 95% intervals that take {units.describe()} as independent."
        note = f"95% intervals, by {units.name}"
    if lacking:
        caption += (
            f" An interval needs at least three units, here {units.plural}, so {lacking:,} of "
            f"{len(values):,} means have none."
        )
        note = (
            f"{note}; none from under three"
            if note
            else f"No intervals: under three {units.plural}"
        )
    caption = " ".join([caption, *about_zero_widths([(values["low"], values["high"])])])
    return _drawable(
        Plotted(request, selection, keys, values.reset_index(drop=True), caption, note)
    )


def _averaged_first(
    selection: Selection, request: PlotRequest, ratios: dict[str, Ratio]
) -> tuple[Groups, Units, dict[str, Ratio]]:
    """The groups, units and ratios of a table that has a row for each value of `per`."""
    unit = request.unit or request.per
    if not request.unit and "sentence" in request.per:
        unit = Units.chosen_or_texts(selection, None).names or unit
    per = _within_files(selection, request.per)
    unit_keys = _within_files(selection, unit)
    keys, values = _of_each(selection, listed([*request.groups, *per, *unit_keys]), per, ratios)
    if keys.duplicated(listed([*request.groups, *per])).any():
        raise ConfigError(
            f"One {' and '.join(request.per)} has several values of {' and '.join(unit)}. "
            "Each value of --per must lie within one unit."
        )
    names = {name: free_name(f"mean_{number}", keys) for number, name in enumerate(ratios)}
    rows = Selection(pd.concat([keys, values.rename(columns=names)], axis=1))
    rows.source.levels = {name: selection.order_of(name) for name in keys}
    means = {
        name: ratio._replace(y=rows.number(names[name]), x="1") for name, ratio in ratios.items()
    }
    units = Units(rows, unit_keys)
    units.name = " and ".join(unit)
    if units.lone_rows:
        raise ConfigError(
            f"{units.lone_rows:,} value(s) of {' and '.join(request.per)} have no {unit[0]}, and "
            f'so lie in no unit. Leave them out with --where "{unit[0]}!=".'
        )
    return Groups(rows, request.groups), units, means


def _each_value(selection: Selection, request: PlotRequest) -> Plotted:
    """The mean of each value of `per`, for boxes and for points."""
    units = Units.chosen_or_texts(selection, request.per or request.unit)
    noun = units.name
    per = _within_files(selection, units.names or ["sentence"])
    request = request._replace(per=per)
    ratios = {name: _ratio(selection, name) for name in request.measures}
    keys, values = _of_each(selection, listed([*request.groups, *per]), per, ratios)
    if request.kind == "box":
        values = values.set_axis(["mean"], axis=1)
        caption = (
            f"A dot for the mean of each {noun}. A box spans the middle half of its dots, with a "
            "line at their median. Its whiskers reach the last dots within 1.5 times its length."
        )
    else:
        values = pd.DataFrame({"x": values[request.x], "y": values[request.y[0]]})
        caption = f"A point for the means of each {noun}."
    known = values.notna().all(axis=1)
    keys, values = (frame[known].reset_index(drop=True) for frame in (keys, values))
    return _drawable(Plotted(request, selection, keys, values, caption, f"A dot for each {noun}"))


def _of_each(
    selection: Selection, by: list[str], per: list[str], ratios: dict[str, Ratio]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The keys and the ratios of groups that are `by` some columns, among them those of `per`."""
    groups = Groups(selection, by, with_bands=False)
    estimates = Estimates(groups, None, ratios, {"rows": "1"})
    named = [name for name in per if name != "source"] or per
    lacking = groups.keys[named].isna().all(axis=1)
    if rows := int(estimates.sums["rows"][lacking].sum()):
        lack = f"{rows:,} {selection.table} have no {named[0]}"
        if named != ["document"]:
            raise ConfigError(
                f'{lack}, and so belong to no mean. Leave them out with --where "{named[0]}!=".'
            )
        selection.note(f"{lack}. Those of one file count as one document.")
    return groups.keys, pd.DataFrame({name: estimates.value(name) for name in ratios})


def _within_files(selection: Selection, names: list[str]) -> list[str]:
    return listed(["source", *names]) if need_their_file(selection, names) else names


def _distribution(selection: Selection, request: PlotRequest) -> Plotted:
    (y,), by = request.y, request.groups or [WHOLE]
    request = request._replace(x=y)
    if y in by:
        raise ConfigError(f"{y} is on the axis, so it cannot also make the groups.")
    # The fitted models are of all lengths, and would be wrong for some of them.
    if selection.table == "arcs" and _is_length(selection, y) and not selection.limits_lengths():
        return _of_lengths(selection, request, Groups(selection, by, with_bands=False))
    groups = Groups(selection, [*by, y], with_bands=False)
    counts = groups.sums({"rows": "1"})["rows"].astype(int)
    if (distinct := groups.keys[y].nunique()) > _MOST_VALUES:
        raise ConfigError(
            f"{y} has {distinct:,} different values, which are too many to draw. Give it bands, as "
            f"in --bin {y}=1,2,3, or select some with --where."
        )
    known = groups.keys[y].notna()
    keys, counts = groups.keys[known].reset_index(drop=True), counts[known].reset_index(drop=True)
    totals = counts.groupby([keys[name] for name in by], dropna=False, observed=True).transform(
        "sum"
    )
    values = pd.DataFrame({selection.table: counts, "share": counts / totals})
    caption = f"The share of each value among each group's {selection.table} that have one."
    return _drawable(Plotted(request, selection, keys, values, caption))


def _is_length(selection: Selection, name: str) -> bool:
    """A sentence may have a column of the user's that is called `length` too."""
    return name == LENGTH or (name == "length" and not is_of_sentences(selection.key(name)))


def _of_lengths(selection: Selection, request: PlotRequest, groups: Groups) -> Plotted:
    counts = count_lengths(groups, with_random=False)
    fits = fits_of(counts).query("best").set_index("group")
    values = counts.assign(share=counts["arcs"] / counts.groupby("group")["arcs"].transform("sum"))
    values = values.assign(model=fits["model"].reindex(counts["group"]).to_numpy(), fitted=np.nan)
    for group, fit in fits.iterrows():
        in_group = values["group"] == group
        values.loc[in_group, "fitted"] = probabilities(fit, values["length"][in_group])
    keys = groups.keys.loc[values.pop("group")].reset_index(drop=True)
    caption = (
        "The share of dependencies of each length. Each line is the model of Petrini and "
        "Ferrer-i-Cancho (2025) with the least AIC, of those that do not depend on sentence length."
    )
    return Plotted(request, selection, keys.assign(length=values.pop("length")), values, caption)


def _drawable(numbers: Plotted) -> Plotted:
    if numbers.values.empty:
        names = " and ".join(numbers.request.measures)
        raise ConfigError(f"There is nothing to draw: no row has a value of {names}.")
    return numbers
