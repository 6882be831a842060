"""Plots with a line of dots for each group or relation."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import interval_of, require_columns
from deplen.analysis.labels import group_name
from deplen.analysis.plots import marks, paper
from deplen.analysis.plots.paper import Series
from deplen.analysis.statistics.pooling import Curve
from deplen.errors import ConfigError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGINS = 1.2  # Inches of a page that the legend and the axis take.
_MOST_SERIES = 5


@with_shared_parameters
def plot_ranking(
    table: pd.DataFrame,
    columns: Series,
    *,
    by: str = "treebank",
    xlabel: str = "",
    ax: "Axes | None" = None,
) -> "Axes":
    """A line of dots for each row, ranked by the first column, with the highest on top.

    A column `x` gets error bars if the table also has `x_low` and `x_high`. Rows that do not fit
    a page go on further ones, unless `ax` is given.

    Parameters
    ----------
    {table}
    {series}
    by : str
        The column that names a row.
    xlabel : str, optional
        The title of the axis.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> table = pd.DataFrame({"treebank": ["A", "B"], "mean_omega": [0.6, 0.7]})
    >>> [name.get_text() for name in plot_ranking(table, "mean_omega").get_yticklabels()]
    ['B', 'A']
    """
    labels, measure = paper.series_of(columns, table, [by])
    ranked = table.sort_values(next(iter(labels)), ascending=False, kind="stable")
    return rows_of_dots(ranked, ranked[by], labels, xlabel or measure, ax)[0]


@with_shared_parameters
def plot_relations(
    table: pd.DataFrame,
    column: str = "mean_length",
    *,
    by: str = "treebank",
    most: int = 30,
    ax: "Axes | None" = None,
) -> "Axes":
    """A column of the table of `relations`, for the `most` frequent ones, ranked over all groups.

    Up to five groups have a colour each. More are grey dots around their common value.

    Parameters
    ----------
    table : DataFrame
        The table of `relations`.
    column : str
        Such as "mean_length" or "head_first".
    by : str
        The column that names a group.
    most : int
        How many relations to draw.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> rows = {"treebank": "A", "relation": ["det", "obj"], "arcs": 9, "mean_length": [1.5, 2.5]}
    >>> [name.get_text() for name in plot_relations(pd.DataFrame(rows)).get_yticklabels()]
    ['obj', 'det']
    """
    if most < 1:
        raise ConfigError("`most` is the number of relations to draw, so it must be at least 1.")
    table, by = paper.with_usual_names(table, by)
    _, measure = paper.series_of(column, table, [by, "relation"])
    require_columns(table.columns, ["arcs"])
    relation = table["relation"].map(group_name)
    arcs = table["arcs"].groupby(relation).sum()
    overall = (table[column] * table["arcs"]).groupby(relation).sum() / arcs
    overall = overall[arcs.nlargest(most).index].sort_values(ascending=False, kind="stable")
    wide = table[column].set_axis([relation, table[by].map(group_name)]).unstack()
    wide = wide.reindex(overall.index)
    if 0 < wide.shape[1] <= _MOST_SERIES:
        axes = rows_of_dots(wide, wide.index, {name: name for name in wide}, measure, ax)
    else:
        label = f"All {wide.shape[1]:,} groups together; each has a grey dot"
        axes = rows_of_dots(
            overall.to_frame(column), wide.index, {column: label}, measure, ax, wide
        )
    shown = f"The {most} most frequent of {len(arcs)} relations" if most < len(arcs) else "Relation"
    for each in axes:
        each.set_ylabel(shown, size=paper.NORMAL)
    return axes[0]


def rows_of_dots(
    ranked: pd.DataFrame,
    keys: "pd.Series | pd.Index",
    labels: Mapping[str, str],
    xlabel: str,
    ax: "Axes | None",
    background: pd.DataFrame | None = None,
) -> "list[Axes]":
    """The axes of each page. `background` has further values for each row, to be drawn in grey."""
    names = [paper.shortened(group_name(key)) for key in keys]
    line_height = min(0.12 + 0.035 * len(labels), 0.6)
    pages = 1 if ax else math.ceil(len(names) / ((paper.HEIGHT - _MARGINS) // line_height))
    by_page = np.array_split(np.arange(len(names)), max(pages, 1))
    axes = [ax] if ax else []
    for page in () if ax else paper.new_pages([_MARGINS + line_height * len(c) for c in by_page]):
        axes.append(page.add_subplot(sharex=axes[0] if axes else None))
    font = paper.as_text([*names, xlabel])
    for each, rows in zip(axes, by_page, strict=True):
        series = _dots(each, ranked.iloc[rows], list(labels))
        if background is not None:
            values = background.iloc[rows].to_numpy(float)
            lines = np.indices(values.shape)[0]
            dots = each.scatter(values, lines, s=7, color="0.55", alpha=0.5, linewidths=0)
            dots.set_rasterized(values.size > paper.MOST_AS_VECTORS)
        paper.tidy(each)
        each.set_yticks(range(len(rows)), [names[row] for row in rows], **font)
        each.set_ylim(max(len(rows), 1) - 0.4, -0.6)
        each.tick_params(labeltop=len(rows) > 30)
        each.set_xlabel(xlabel, size=paper.NORMAL, **font)
        if len(labels) > 1 or background is not None:
            above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1 + 0.02 * (len(rows) > 30))}
            owner, place = (ax, above) if ax else (each.figure, {"loc": "outside upper center"})
            paper.add_legend(owner, series, list(labels.values()), **place)
    return axes


def _dots(ax: "Axes", rows: pd.DataFrame, columns: list[str]) -> list[object]:
    series = []
    for column, shift, style in zip(
        columns, marks.shifts(len(columns)), paper.styles(), strict=False
    ):
        ends = interval_of(rows, column) or np.full((2, len(rows)), np.nan)
        drawn = map(pd.Series, (rows[column], *ends))
        values = (numbers.to_numpy(float, na_value=np.nan) for numbers in drawn)
        series.append(
            marks.dots(ax, Curve(np.arange(len(rows)) + shift, *values), style, sideways=True)
        )
    return series
