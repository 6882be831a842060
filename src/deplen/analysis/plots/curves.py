"""Means against sentence length, in a panel for each group."""

from typing import TYPE_CHECKING

import pandas as pd

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import grouped
from deplen.analysis.labels import axis_label, group_name
from deplen.analysis.plots import marks, paper
from deplen.analysis.plots.paper import Series
from deplen.analysis.statistics.pooling import curve_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@with_shared_parameters
def plot_curves(
    table: pd.DataFrame,
    columns: Series,
    *,
    by: str = "treebank",
    ylabel: str = "",
    min_sentences: int | None = None,
) -> "list[Axes]":
    """Columns against `n_words`, in a small panel for each group. All panels share their scales.

    Each row is a faint dot. The line pools lengths that have few sentences, and has a band where
    the table has intervals. The axes cover the lines.

    Parameters
    ----------
    table : DataFrame
        A row for each group and length, as from `summary(by=[..., "n_words"])`.
    {series}
    by : str
        The column that names a group.
    ylabel : str, optional
        The title of the vertical axis.
    min_sentences : int, optional
        The fewest sentences behind a point of the line. By default 1% of the group's, and 20 or
        more.

    Returns
    -------
    list of matplotlib Axes

    Examples
    --------
    >>> table = pd.DataFrame({"treebank": [*"AABB"], "n_words": [3, 4] * 2, "y": [1.0, 2, 1, 3]})
    >>> [ax.get_title() for ax in plot_curves(table, "y")]
    ['A', 'B']
    """
    from matplotlib.ticker import MaxNLocator

    table, by = paper.with_usual_names(table, by)
    labels, measure = paper.series_of(columns, table, [by, "n_words"])
    groups = {key: rows for (key,), rows in grouped(table.sort_values("n_words"), [by])}
    curves = [[curve_of(rows, name, min_sentences) for name in labels] for rows in groups.values()]
    panels = paper.new_panels(
        [group_name(key) for key in groups],
        axis_label("n_words"),
        ylabel or measure,
        xlim=marks.covering(*(curve.x for of_group in curves for curve in of_group)),
        ylim=marks.covering(*(curve.y for of_group in curves for curve in of_group)),
    )
    for ax, rows, of_group in zip(panels, groups.values(), curves, strict=True):
        for column, style in zip(labels, paper.styles(), strict=False):
            dots = {"color": style["color"], "alpha": 0.25, "markersize": 2, "markeredgewidth": 0}
            ax.plot(rows["n_words"], rows[column], "o", **dots)
        lines = [marks.line(ax, *pair) for pair in zip(of_group, paper.styles(), strict=False)]
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        if len(labels) > 1 and ax is ax.figure.axes[0]:
            paper.add_legend(ax.figure, lines, list(labels.values()), loc="outside upper center")
    return panels
