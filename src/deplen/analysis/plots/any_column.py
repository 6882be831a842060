"""Any column against any other, with groups overlaid or in panels."""

import os
import re
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names
from deplen.analysis.labels import axis_label, group_name, row_names, series_label
from deplen.analysis.plots import marks, paper
from deplen.analysis.plots.distances import logarithmic_panels
from deplen.analysis.plots.plotted import POOLED, PlotRequest, Plotted, plotted
from deplen.analysis.plots.ranking import rows_of_dots
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.groups import are_numbers, ranks_of
from deplen.analysis.query.sources import Results
from deplen.analysis.statistics.pooling import Curve
from deplen.errors import ConfigError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_COLOURS, _MOST_PANELS, _MOST_GROUPS = 30, 500, 2000
_MOST_SIDE_BY_SIDE = 10  # More groups are listed down the page.
_LETTERS_ACROSS = 90  # So many fit under the panels of one row.
_MOST_NAMES_ACROSS, _INCHES_PER_LETTER = 45, 0.06  # If they are upright.
# The axes, and for the number of each colour a mark that the legend can show.
_Drawn: TypeAlias = "tuple[list[Axes], dict[int, Any]]"


@with_shared_parameters
def plot(
    results: Results,
    y: Names,
    *,
    x: str | None = None,
    colour: str | None = None,
    panel: str | None = None,
    unit: Names | None = None,
    per: Names | None = None,
    kind: str = "means",
    where: Where = None,
    bins: Bins = None,
) -> "Axes | list[Axes]":
    """Draw any column against any other.

    Parameters
    ----------
    {results}
    y : str or list of str
        The column to draw, or "distance" or "direction": the pooled mean distance, and the pooled
        share of arcs whose head comes first. Several get a colour each.
    x : str, optional
        The groups or numbers along the other axis. For points, a second measure.
    colour : str, optional
        A column whose groups are overlaid.
    panel : str, optional
        A column whose groups get a panel each.
    {unit_or_texts}
    per : str or list of str, optional
        Average within each value of this column first, such as each essay.
    kind : {"means", "box", "points", "distribution"}
        Means with 95% intervals; a box with a dot for each value of `per`; the mean of `y` against
        that of `x` for each value of `per`; or the share of each value of `y`.
    {selecting}

    Returns
    -------
    matplotlib Axes, or a list of them if `panel` is given

    Examples
    --------
    >>> rows = pd.DataFrame({"level": [*"AAABBB"], "dl_mean": [1.5, 1.7, 1.6, 2.1, 2.4, 2.2]})
    >>> ax = plot(rows, "dl_mean", x="level")
    >>> ax.lines[0].get_ydata().round(2).tolist()
    [1.6, 2.23]
    """
    request = PlotRequest.checked(
        y, x or "", colour or "", panel or "", unit or (), per or (), kind
    )
    numbers = plotted(results, request, where, bins)
    axes = draw(numbers)
    return axes if panel or numbers.request.panel else axes[0]


class _Role:
    """The groups of one key, in order. `codes` has the number of each row's group."""

    def __init__(self, numbers: Plotted, name: str, most: int = _MOST_GROUPS) -> None:
        self.values = numbers.keys[name] if name else pd.Series("", numbers.keys.index)
        levels = numbers.selection.order_of(name)
        _, first, self.codes = np.unique(ranks_of(self.values, levels), True, True)
        self.names = [group_name(value) for value in self.values.iloc[first]]
        self.is_scale = not levels and are_numbers(self.values)
        self.is_ordered = bool(levels) or self.is_scale
        if len(self.names) > most:
            raise ConfigError(
                f"{name} has {len(self.names):,} values, and this plot has room for {most:,}. "
                "Select some with --where, or make bands with --bin."
            )


def draw(numbers: Plotted) -> "list[Axes]":
    """The axes of each panel, or of each page."""
    request = numbers.request
    colours = _Role(numbers, request.colour, _MOST_COLOURS)
    panels = _Role(numbers, request.panel, _MOST_PANELS)
    if len(request.y) > 1:
        colours.names = list(map(series_label, colours.names))
    if request.kind == "points":
        axes, keys = _points(numbers, colours, panels)
    elif "fitted" in numbers.values:
        axes, keys = _fitted_lengths(numbers, colours, panels)
    elif (x := _Role(numbers, request.x)).is_scale and request.kind != "box" and x.names[1:]:
        axes, keys = _lines(numbers, x, colours, panels)
    elif len(x.names) > _MOST_SIDE_BY_SIDE and request.kind != "box" and not request.panel:
        axes, keys = _down_the_page(numbers, x, colours), {}
    else:
        axes, keys = _side_by_side(numbers, x, colours, panels)
    for page in dict.fromkeys(ax.figure for ax in axes):
        if keys and request.colour not in ("", request.x):
            _add_legend(page, numbers, colours, keys)
        if numbers.note:
            paper.add_note(page, numbers.note)
    return axes


def _add_legend(page: Any, numbers: Plotted, colours: _Role, keys: dict[int, Any]) -> None:
    codes = sorted(keys)
    names = [paper.shortened(colours.names[code], 40) for code in codes]
    if not any(map(str.isalpha, names[0])) or names[0] in ("False", "True"):
        # Alone, such names do not say what they are values of.
        names = [f"{series_label(numbers.request.colour)} {name}" for name in names]
    paper.add_legend(page, map(keys.get, codes), names, loc="outside upper center")


def _cells(
    axes: "list[Axes]", colours: _Role, panels: _Role, styles: Iterator[paper.Style]
) -> "Iterator[tuple[Axes, int, paper.Style, Any]]":
    """For each colour in each panel: the axes, its number and style, and its rows."""
    looks = [next(styles) for _ in colours.names]
    cells = pd.Series(0, colours.values.index).groupby([panels.codes, colours.codes]).indices
    for (panel, colour), rows in sorted(cells.items()):
        yield axes[panel], colour, looks[colour], rows


def _curve(numbers: Plotted, x: Any, rows: Any) -> Curve:
    values = numbers.values.rename(columns={"share": "mean"}).reindex(
        columns=["mean", "low", "high"]
    )
    return Curve(np.asarray(x, float)[rows], *values.iloc[rows].to_numpy(float).T)


def _new_panels(numbers: Plotted, panels: _Role, **scales: Any) -> "list[Axes]":
    request = numbers.request
    # Whole numbers, such as the years of documents, are hardly means.
    are_means = request.kind == "points" and (
        request.x in POOLED or (numbers.values["x"] % 1).any()
    )
    x_label = _mean_label(request.x) if are_means else axis_label(request.x)
    if request.x == "distance" and not are_means and numbers.selection.table == "arcs":
        x_label = "Signed distance (words)"
    return paper.new_panels(panels.names, x_label, _y_label(numbers), **scales)


def _y_label(numbers: Plotted) -> str:
    if numbers.request.kind == "distribution":
        return f"Share of {numbers.selection.table}"
    return _mean_label(*numbers.request.y) or "Mean"


def _mean_label(*names: str) -> str:
    return axis_label(*(POOLED[name][0] if name in POOLED else f"mean_{name}" for name in names))


def _y_limits(numbers: Plotted) -> tuple[float, float]:
    """All values, and their intervals unless these would squeeze the values into a line."""
    curve = _curve(numbers, numbers.values.index, slice(None))
    if numbers.request.kind == "distribution":
        return 0, marks.covering(curve.y, [0])[1]
    widths = (curve.high - curve.low)[~np.isnan(curve.low)]
    room = max(np.ptp(curve.y) / 2, np.median(widths) if len(widths) else 0)
    ends = np.r_[curve.low, curve.high].clip(curve.y.min() - room, curve.y.max() + room)
    return marks.covering(curve.y, ends)


def _lines(numbers: Plotted, x: _Role, colours: _Role, panels: _Role) -> _Drawn:
    from matplotlib.ticker import MaxNLocator

    if x.values.isna().any():
        name = numbers.request.x
        raise ConfigError(
            f"Some rows have no {name}, and so no place on its axis. Leave them out with "
            f'--where "{name}!=".'
        )
    along = x.values.astype(float).to_numpy()
    axes = _new_panels(numbers, panels, xlim=marks.covering(along), ylim=_y_limits(numbers))
    keys = {}
    for ax, colour, style, rows in _cells(axes, colours, panels, paper.line_styles()):
        curve = _curve(numbers, along, rows[np.argsort(along[rows])])
        keys[colour] = marks.line(ax, curve, style, dots=4 if len(x.names) < 25 else 2.5)
        # A band needs two neighbours with intervals. Any other interval gets a bar.
        beside = np.pad(~np.isnan(curve.low), 1)
        alone = ~(beside[:-2] | beside[2:])
        ax.vlines(curve.x[alone], curve.low[alone], curve.high[alone], style["color"], linewidth=1)
    are_whole = bool((along % 1 == 0).all())
    ticks = MaxNLocator(9 if len(axes) == 1 else 4, integer=are_whole, steps=[1, 2, 5, 10])
    axes[0].xaxis.set_major_locator(ticks)
    axes[0].ticklabel_format(useOffset=False)  # A year is not 4 + 2.02e3.
    return axes, keys


def _side_by_side(numbers: Plotted, x: _Role, colours: _Role, panels: _Role) -> _Drawn:
    request, count = numbers.request, len(x.names)
    names = [paper.shortened(name, 30) for name in x.names]
    across = max(1, min(len(panels.names), 4, _MOST_NAMES_ACROSS // count))
    room = _LETTERS_ACROSS // (across * count)
    do_names_fit = max(len(word) for name in names for word in [*name.split(), ""]) < room
    axes = _new_panels(
        numbers,
        panels,
        most_across=across,
        under_each=0 if do_names_fit else _INCHES_PER_LETTER * max(map(len, names)),
        xlim=(-0.6, count - 0.4),
        ylim=_y_limits(numbers),
    )
    shifts = marks.shifts(len(colours.names))
    if request.colour == request.x:  # Each group then has one mark.
        shifts = np.zeros_like(shifts)
    keys = {}
    for ax, colour, style, rows in _cells(axes, colours, panels, paper.styles()):
        if request.kind == "box":
            width = 0.5 if not shifts.any() else 1.1 * (shifts[1] - shifts[0])
            places = x.codes[rows] + 1.3 * shifts[colour]
            keys[colour] = _boxes(ax, places, numbers.values["mean"].to_numpy()[rows], width, style)
        else:
            keys[colour] = marks.dots(ax, _curve(numbers, x.codes + shifts[colour], rows), style)
    font: Any = paper.as_text(names)
    if do_names_fit:
        names = [textwrap.fill(name, room) for name in names]
    elif room > 2 and across == 1:
        font |= {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    else:  # Slanted names would reach into each other, or into the next panel.
        font |= {"rotation": 90}
    for ax in axes:
        ax.set_xticks(range(count), names, **font)
        ax.grid(False, axis="x")
    return axes, keys


def _boxes(ax: "Axes", places: Any, values: Any, width: float, style: paper.Style) -> Any:
    centres, lines = np.unique(places), {"color": "0.2", "linewidth": 0.8}
    look = {f"{part}props": lines for part in ("box", "whisker", "cap")}
    ax.boxplot(
        [values[places == centre] for centre in centres],
        positions=centres,
        widths=width,
        showfliers=False,  # Every value has a dot.
        manage_ticks=False,
        medianprops=lines | {"linewidth": 1.6},
        zorder=4,
        **look,  # type: ignore[arg-type]
    )
    spread = np.random.default_rng(0).uniform(-0.35, 0.35, len(values)) * width
    return marks.points(ax, places + spread, values, style | {"alpha": 0.55}, among=4 * len(values))


def _down_the_page(numbers: Plotted, x: _Role, colours: _Role) -> "list[Axes]":
    """In the order of the groups if they have one, and otherwise ranked."""
    is_one_series = numbers.request.colour == numbers.request.x
    codes = np.zeros_like(colours.codes) if is_one_series else colours.codes
    wide = pd.DataFrame(index=range(len(x.names)))
    for code in np.unique(codes):
        curve = _curve(numbers, x.codes, np.flatnonzero(codes == code))
        for ending, values in zip(("", "_low", "_high"), curve[1:], strict=True):
            wide[f"{code}{ending}"] = pd.Series(values, curve.x.astype(int))
    labels = {str(code): colours.names[code] for code in np.unique(codes)}
    if not x.is_ordered:
        wide = wide.loc[
            wide[list(labels)].mean(axis=1).sort_values(ascending=False, kind="stable").index
        ]
    names = pd.Index([x.names[row] for row in wide.index])
    return rows_of_dots(wide, names, labels, _y_label(numbers), None)


def _points(numbers: Plotted, colours: _Role, panels: _Role) -> _Drawn:
    x, y = (numbers.values[name].to_numpy() for name in "xy")
    limits = {"xlim": marks.covering(x, margin=0.1), "ylim": marks.covering(y, margin=0.1)}
    axes = _new_panels(numbers, panels, is_tall=True, **limits)
    keys = {
        colour: marks.points(ax, x[rows], y[rows], style, among=len(x))
        for ax, colour, style, rows in _cells(axes, colours, panels, paper.styles())
    }
    if len(axes) == 1 and len(x) <= marks.MOST_NAMED:
        per = numbers.keys[numbers.request.per]
        # Of a file and its document, only the one that tells the points apart.
        telling = [name for name in per if per[name].is_unique]
        names = row_names(per[telling[-1:]] if telling else per)
        # What all names start with, such as GUM_, would only crowd them.
        start = os.path.commonprefix(names) if names[1:] else ""  # noqa: RUF071
        shared = len(re.sub(r"[^-_/ ]*$", "", start))
        names = [name[shared:] for name in names]
        if numbers.request.colour:  # The legend moves the axes, so it must be there first.
            _add_legend(axes[0].figure, numbers, colours, keys)
        marks.name_points(
            axes[0], np.c_[x, y], [paper.shortened(name, 30) for name in names], all_of_them=False
        )
        return axes, {}
    return axes, keys


def _fitted_lengths(numbers: Plotted, colours: _Role, panels: _Role) -> _Drawn:
    table = numbers.values.assign(length=numbers.keys["length"])
    axes, keys = logarithmic_panels(panels.names, table), {}
    for ax, colour, style, rows in _cells(axes, colours, panels, paper.line_styles()):
        cell = table.iloc[rows]
        line: Any = style | {"marker": "", "linewidth": 1.1}
        ax.plot(cell["length"], cell["fitted"], **line)
        dots: Any = style | {"linestyle": "", "markersize": 3, "markeredgewidth": 0}
        (keys[colour],) = ax.plot(cell["length"], cell["share"], **dots)
    return axes, keys
