"""Means against sentence length, in a panel for each group."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from deplen.analysis.frames import grouped
from deplen.analysis.labels import axis_label, group_name
from deplen.analysis.plots import paper
from deplen.analysis.plots.paper import Series
from deplen.analysis.statistics.pooling import curve_of
from deplen.measures.scores import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_curves(
    table: pd.DataFrame,
    columns: Series,
    *,
    by: str = "treebank",
    ylabel: str = "",
    min_sentences: int | None = None,
) -> "list[Axes]":
    """Columns against `n_words`, in a small panel for each group. All panels share their scales.

    The table has a row for each group and length, as from `summary(by=[..., "n_words"])`. Each
    row is a faint dot. The line pools lengths until a point has `min_sentences`, and has a band
    where the table has intervals. The axes cover the lines.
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
        xlim=_covering([curve.x for own in curves for curve in own]),
        ylim=_covering([curve.y for own in curves for curve in own]),
    )
    for ax, rows, own in zip(panels, groups.values(), curves, strict=True):
        for column, style in zip(labels, paper.styles(), strict=False):
            dots = {"color": style["color"], "alpha": 0.25, "markersize": 2, "markeredgewidth": 0}
            ax.plot(rows["n_words"], rows[column], "o", **dots)
        for curve, style in zip(own, paper.styles(), strict=False):
            ax.plot(curve.x, curve.y, linewidth=1.1, markersize=1.8, **style)
            band = {"color": style["color"], "alpha": 0.2, "linewidth": 0}
            ax.fill_between(curve.x, curve.low, curve.high, **band)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        if len(labels) > 1 and ax is ax.figure.axes[0]:
            marks = ax.lines[len(labels) :]
            paper.add_legend(ax.figure, marks, list(labels.values()), loc="outside upper center")
    return panels


def _covering(lines: list[Floats]) -> tuple[float, float]:
    """The limits of an axis that shows these values, with a margin."""
    values = np.concatenate([[], *lines])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    margin = 0.05 * (high - low) or 0.5
    return low - margin, high + margin
