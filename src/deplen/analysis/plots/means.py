"""One mean against another, with a point for each group."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import Names, interval_of, listed, numbers, require_columns
from deplen.analysis.labels import axis_label, group_name, row_names, series_label
from deplen.analysis.plots import marks, paper

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_COLOURS = 9
_GREY = {"color": "0.65", "marker": "o", "zorder": 2}


@with_shared_parameters
def plot_means(
    table: pd.DataFrame,
    x: str,
    y: str,
    *,
    by: Names = "treebank",
    colour: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """One mean against another, with a point for each row of a summary.

    Up to 40 points are named, and get error bars if the table has intervals.

    Parameters
    ----------
    {table}
    x, y : str
        The columns on the two axes.
    by : str or list of str
        The columns that name a row.
    colour : str, optional
        A column such as "family". Its nine most frequent values are told apart, and the others
        are grey.
    {ax}

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> table = pd.DataFrame({"treebank": ["A", "B"], "mean_n_words": [9, 12], "y": [2.1, 2.4]})
    >>> plot_means(table, "mean_n_words", "y").get_xlabel()
    'Mean sentence length (words)'
    """
    paper.series_of([x, y], table, listed(by))
    require_columns(table.columns, [colour] if colour else [])
    rows = table.assign(**{name: numbers(table, name) for name in (x, y)}).dropna(subset=[x, y])
    if ax is None:
        ax = paper.new_pages([4.5])[0].add_subplot()
    kinds, was_empty = _kinds(rows, colour), not ax.has_data()
    keys = []
    for _, of_kind, style in kinds:
        keys.append(marks.points(ax, of_kind[x], of_kind[y], style, among=len(rows)))
        for column, across, lines in ((x, y, ax.hlines), (y, x, ax.vlines)):
            if len(rows) <= marks.MOST_NAMED and (interval := interval_of(of_kind, column)):
                lines(of_kind[across], *interval, color=style["color"], alpha=0.4, linewidth=0.7)
    ax.margins(0.08)
    if was_empty:
        _keep_near(rows[x], ax.get_xlim(), ax.set_xlim)
        _keep_near(rows[y], ax.get_ylim(), ax.set_ylim)
    paper.tidy(ax)
    font: Any = paper.as_text([x, y]) | {"size": paper.NORMAL}
    ax.set_xlabel(axis_label(x), **font)
    ax.set_ylabel(axis_label(y), **font)
    if colour and kinds:
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": 1, "alignment": "left"}
        legend = paper.add_legend(ax, keys, [name for name, _, _ in kinds], **beside)
        legend.set_title(series_label(colour))
        legend.get_title().set(size=paper.SMALL, weight="bold", **paper.as_text([colour]))
    if 0 < len(rows) <= marks.MOST_NAMED:
        names = [paper.shortened(name, 30) for name in row_names(rows[listed(by)])]
        marks.name_points(ax, rows[[x, y]].to_numpy(float), names, all_of_them=True)
    return ax


def _keep_near(values: pd.Series, limits: tuple[float, float], set_limits: Any) -> None:
    """Very wide intervals run off the axis, rather than squeeze all points into a line."""
    if len(values) and (room := (values.max() - values.min()) / 2) > 0:
        set_limits(np.clip(limits, values.min() - room, values.max() + room), auto=None)


def _kinds(rows: pd.DataFrame, colour: str | None) -> list[tuple[str, pd.DataFrame, Any]]:
    """The name, rows and style of each entry of the legend."""
    if colour is None:
        return [("", rows, next(paper.styles()))]
    frequent = rows[colour].astype(object).value_counts().index[:_MOST_COLOURS]
    kinds = [
        (paper.shortened(group_name(value), 30), rows[rows[colour].isin([value])], style)
        for value, style in zip(frequent, paper.styles(), strict=False)
    ]
    rest = rows[~rows[colour].isin(frequent)]
    name = "Other" if rest[colour].notna().any() else group_name(None)
    return [*kinds, (name, rest, _GREY)] if len(rest) else kinds
