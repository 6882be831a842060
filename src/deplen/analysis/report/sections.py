"""The report's tables and figures, from the tables of `deplen.analysis`."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from deplen.analysis.arcs import count_lengths, relations_of, shares_of
from deplen.analysis.labels import axis_label, model_name, row_names, series_label
from deplen.analysis.plots import marks, paper, plot_means, plot_relations
from deplen.analysis.query.available_columns import MINIMA
from deplen.analysis.query.columns import LENGTH_IN_WORDS
from deplen.analysis.query.groups import Groups, split_keys
from deplen.analysis.query.selection import Selection
from deplen.analysis.report import html
from deplen.analysis.report.panels import distributions
from deplen.analysis.statistics.distance_models import fits_of
from deplen.analysis.statistics.pooling import Curve
from deplen.analysis.summaries import GAPS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_GROUPS = 500  # More get a row each in the ranking, and are taken together elsewhere.
_MOST_OVERLAID, _MOST_BANDS = 6, 3
_MOST_RELATION_ROWS = 16_000  # About a megabyte.


def named(table: pd.DataFrame, by: list[str], keys: list[str] | None = None) -> pd.DataFrame:
    """With the column `name` in place of those of `by`. Any further `keys` are kept."""
    group_keys, rest = split_keys(table, keys or by)
    names = pd.Series(row_names(group_keys[by]), table.index, object)
    kept = group_keys.filter([LENGTH_IN_WORDS]).rename(columns={LENGTH_IN_WORDS: "n_words"})
    return pd.concat([names.rename("name"), kept, rest], axis=1)


def ranking(table: pd.DataFrame, heading: str, lead: str, *, keeps_order: bool) -> Markup:
    """The groups' main means, of which `lead` comes first, is drawn, and ranks them."""
    if not keeps_order:
        table = table.sort_values(lead, ascending=False, kind="stable")
        table = table.assign(rank=table[lead].round(12).rank(ascending=False, method="min"))
    means = {
        "mean_distance_pooled": "Distance, pooled",
        "mean_distance_by_sentence": "Distance, by sentence",
        "mean_omega": "Mean Ω",
    }
    headings = {"rank": "Rank", "name": heading, "sentences": "Sentences", "units": "Units"}
    headings |= {"mean_n_words": "Mean words", lead: means[lead]} | means
    with_intervals = ["mean_omega", "mean_distance_pooled"]
    ends = [f"{name}_{end}" for name in with_intervals for end in ("low", "high")]
    rows = table.filter([*headings, *(end for end in ends if table[ends].notna().any(axis=None))])
    formats = {"rank": ",.0f", "mean_n_words": ",.1f"}
    return html.table(rows, headings, formats, [lead] if len(table) <= MOST_GROUPS else ())


def overlay(curves: dict[str, Curve], heading: str) -> Markup:
    """The curves of a few groups in one panel."""
    if not 1 < len(curves) <= _MOST_OVERLAID:
        return Markup()
    ax = _new_axes(3.8)
    if len(curves) > _MOST_BANDS:  # They would hide each other, and the panels below have them.
        curves = {name: curve._replace(low=curve.y, high=curve.y) for name, curve in curves.items()}
    styled = zip(curves.values(), paper.line_styles(), strict=False)
    lines = [marks.line(ax, curve, style, dots=3) for curve, style in styled]
    ax.set_ylim(marks.covering(*(curve.y for curve in curves.values())))
    ax.set_xlabel(axis_label("n_words"), size=paper.NORMAL)
    ax.set_ylabel("Mean distance (words)", size=paper.NORMAL)
    paper.tidy(ax)
    names = [paper.shortened(name, 40) for name in curves]
    paper.add_legend(ax.figure, lines, names, loc="outside upper center")
    return html.figure(ax, f"Mean distance at each sentence length, by {heading.lower()}.")


def overview(table: pd.DataFrame) -> Markup:
    if table["mean_distance_pooled"].count() < 3:
        return Markup()
    ax = plot_means(table, "mean_n_words", "mean_distance_pooled", by="name", ax=_new_axes(3.8))
    return html.figure(ax, "Mean distance against sentence length, with a point for each group.")


def lengths(table: pd.DataFrame, heading: str, baselines: list[str]) -> Markup:
    means = [f"mean_{name}" for name in ("dl_actual", *MINIMA, *baselines)]
    headings = {"name": heading, "omega_sentences": "Sentences with Ω"}
    rows = table[["name", "words", "omega_sentences", *means]]
    return html.table(rows, headings, dict.fromkeys(means, ",.2f"))


def further(table: pd.DataFrame, heading: str, columns: list[str]) -> Markup:
    return html.table(table[["name", *(f"mean_{name}" for name in columns)]], {"name": heading})


def meanings(columns: list[str]) -> dict[str, Any]:
    """The declaration behind each heading of `further`."""
    from deplen.measures.sentences import COLUMNS  # Here, since it loads Numba.

    return {series_label(f"mean_{name}"): COLUMNS.by_name[name] for name in columns}


def gaps(table: pd.DataFrame, heading: str) -> Markup:
    """The two steps from one minimum to the next, side by side."""
    columns = {"differing": ",.0f", "share": ".2%", "mean_gap": ",.2f", "max_gap": ",.0f"}
    wide, headings, formats = {}, {"name": heading}, {}
    for upper, lower in GAPS[:2]:
        rows = table[table["gap"] == f"{upper} - {lower}"].reset_index()
        wide["name"] = rows["name"]
        titles = [f"{upper.capitalize()} above {lower}", "Share", "Mean gap", "Largest"]
        for (column, spec), title in zip(columns.items(), titles, strict=True):
            key = f"{upper} {column}"
            wide[key], headings[key], formats[key] = rows[column], title, spec
    return html.table(pd.DataFrame(wide), headings, formats)


class ArcTables(NamedTuple):
    relations: pd.DataFrame
    distances: pd.DataFrame
    best_fits: pd.DataFrame


def count_arcs(selection: Selection, by: list[str]) -> ArcTables:
    groups = Groups(selection, by, with_bands=False)
    counts = count_lengths(groups, with_random=True)
    return ArcTables(
        named(relations_of(selection, by, None, subtypes=False), by),
        named(shares_of(groups, counts), by),
        named(groups.label(fits_of(counts)), by).query("best"),
    )


def arcs(tables: ArcTables, heading: str) -> dict[str, Any]:
    """The sections on relations and on distances."""
    table, shares, best = tables
    shown = min(table["relation"].nunique(dropna=False), 30)
    ax = plot_relations(table, by="name", most=shown, ax=_new_axes(1.1 + 0.15 * shown))
    frequent = table.iloc[np.lexsort([-table["arcs"], pd.factorize(table["name"])[0]])]
    frequent = frequent.groupby("name").head(_MOST_RELATION_ROWS // table["name"].nunique())
    headings = {"name": heading, "head_first": "Head first", "aic": "AIC", "model": "Best model"}
    headings |= {"mean_length": "Mean length (MDD)", "sd_length": "Standard deviation"}
    formats = {"head_first": ".1%", "share": ".1%", "aic": ",.1f", "break_point": ".0f"}
    formats |= dict.fromkeys(["mean_length", "sd_length"], ",.2f")
    shown_columns = ["name", "relation", "arcs", "share", "mean_length", "sd_length", "head_first"]

    fits = best[["name", "model", "aic", "break_point", "q", "q1", "q2", "gamma"]]
    fits = fits.assign(model=best["model"].map(model_name)).dropna(axis=1, how="all")
    parameters = {"q": "q", "q1": "q₁", "q2": "q₂", "gamma": "Exponent γ"}
    return {
        "relations_figure": html.figure(ax, "The mean length of each relation."),
        "relations": html.table(frequent[shown_columns], headings, formats),
        "rare": len(table) - len(frequent),
        "distributions": distributions(shares, best),
        "fits": html.table(fits, headings | parameters, formats),
    }


def losses(treebanks: list[dict[str, Any]]) -> Markup:
    """The treebanks of which sentences were skipped, from the greatest share down."""
    rows = pd.DataFrame(treebanks, columns=["treebank", "skipped", "sentences"])
    rows = rows.assign(share=rows["skipped"] / (rows["skipped"] + rows.pop("sentences")))
    rows = rows[rows["skipped"] > 0].sort_values("share", ascending=False, kind="stable")
    return html.table(rows.head(html.FIRST_ROWS), formats={"share": ".2%"})


def _new_axes(height: float) -> "Axes":
    with paper.unknown_to_pyplot():
        return paper.new_pages([height])[0].add_subplot()
