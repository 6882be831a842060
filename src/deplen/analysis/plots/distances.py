"""The distribution of dependency lengths, with the models that were fitted to it."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from deplen.analysis.frames import Names, grouped, listed, require_columns
from deplen.analysis.labels import axis_label, group_name, model_name
from deplen.analysis.plots import paper
from deplen.analysis.statistics.distance_models import probabilities
from deplen.errors import ConfigError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_distances(
    table: pd.DataFrame,
    fits: pd.DataFrame | None = None,
    *,
    by: str = "treebank",
    models: Names | None = None,
) -> "list[Axes]":
    """The table of `distances` as dots on logarithmic axes, in a panel for each group.

    Parameters
    ----------
    table : DataFrame
        The table of `distances`.
    fits : DataFrame, optional
        The table of `fit_distances`. Each group's best model is then a line, and a dotted line
        marks its break point.
    by : str
        The column that names a group.
    models : str or list of str, optional
        Draw these models, and not the best.

    Returns
    -------
    list of matplotlib Axes

    Examples
    --------
    >>> table = pd.DataFrame({"treebank": "A", "length": [1, 2, 5], "share": [0.6, 0.3, 0.1]})
    >>> [ax.get_yscale() for ax in plot_distances(table)]
    ['log']
    """
    from matplotlib.lines import Line2D

    chosen = _chosen(fits, by, models)
    table, by = paper.with_usual_names(table, by)
    paper.series_of("share", table, [by, "length"])
    styles = dict(zip(listed([fit["model"] for fit in chosen]), paper.styles(), strict=False))
    groups = {group_name(key): rows for (key,), rows in grouped(table, [by])}
    panels = logarithmic_panels(list(groups), table)
    marks = {}
    for ax, (name, rows) in zip(panels, groups.items(), strict=True):
        dots: Any = {"color": "0.25", "markersize": 2.4, "markeredgewidth": 0, "zorder": 3}
        marks["Observed"], *_ = ax.plot(rows["length"], rows["share"], "o", **dots)
        lengths = np.arange(1, rows["length"].max() + 1)
        for fit in (fit for fit in chosen if fit["panel"] == name):
            colour, shares = styles[fit["model"]]["color"], probabilities(fit, lengths)
            marks[model_name(fit["model"])], *_ = ax.plot(lengths, shares, color=colour, lw=1.2)
            if pd.notna(fit["break_point"]):
                ax.axvline(fit["break_point"], color=colour, linestyle=":", linewidth=0.9)
    if any(pd.notna(fit["break_point"]) for fit in chosen):
        marks["Break point"] = Line2D([], [], color="0.25", linestyle=":", linewidth=0.9)
    for page in dict.fromkeys(ax.figure for ax in panels if chosen):
        paper.add_legend(page, marks.values(), list(marks), loc="outside upper center")
    return panels


def _chosen(fits: pd.DataFrame | None, by: str, models: Names | None) -> list[dict[str, Any]]:
    """The rows of the fits that are to be drawn, each with the name of its `panel`."""
    if fits is None:
        if models is not None:
            raise ConfigError("To draw models, also pass the table of fit_distances.")
        return []
    fits, by = paper.with_usual_names(fits, by)
    require_columns(fits.columns, [by, "model", "best", "aic", "break_point"])
    fits = fits.assign(panel=[group_name(key) for key in fits[by]])
    fits = fits[fits["model"] != "random"]  # It has a curve for each length of sentence.
    if models is None:
        return list(fits[fits["best"]].to_dict("records"))
    for model in listed(models):
        if model not in set(fits["model"]):
            raise ConfigError(
                f"The model {model!r} cannot be drawn. "
                f"Choose from {', '.join(fits['model'].unique())}."
            )
    return list(fits[fits["model"].isin(listed(models))].dropna(subset="aic").to_dict("records"))


def logarithmic_panels(names: list[str], table: pd.DataFrame) -> "list[Axes]":
    """Empty panels for the `length` and `share` of a table. A model's tail may fall out of them."""
    from matplotlib.ticker import LogLocator, NullLocator

    longest, rarest = table["length"].max(), table["share"].min()
    scales: Any = {"xscale": "log", "yscale": "log"}
    scales |= {"xlim": (0.85, max(longest, 3) * 1.2), "ylim": (rarest / 3, 1.3)}
    panels = paper.new_panels(names, axis_label("length"), "Share of dependencies", **scales)
    for ax in panels[:1]:  # The others share its ticks.
        ticks = LogLocator(subs=(1, 2, 5) if longest < 100 else (1, 3), numticks=9)
        ax.xaxis.set_major_locator(ticks)
        ax.xaxis.set_major_formatter("{x:g}")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_minor_locator(NullLocator())
    return panels
