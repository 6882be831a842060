"""The report's tables and figures, from the tables of `deplen.analysis`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from markupsafe import Markup

from deplen.analysis.arcs import ArcSums
from deplen.analysis.labels import group_name, model_name, series_label
from deplen.analysis.plots import plot_means, plot_relations
from deplen.analysis.plots.paper import WIDTH
from deplen.analysis.query.available_columns import MINIMA
from deplen.analysis.query.groups import split_keys
from deplen.analysis.report import html
from deplen.analysis.report.panels import distributions
from deplen.analysis.statistics.distance_models import fits_of
from deplen.analysis.summaries import GAPS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_GROUPS = 500  # More get a row each in the ranking, and are taken together elsewhere.
_MOST_RELATION_ROWS = 16_000  # About a megabyte.


def named(table: pd.DataFrame, by: list[str], keys: list[str] | None = None) -> pd.DataFrame:
    """With the column `name` in place of those of `by`. Any further `keys` are kept."""
    own, rest = split_keys(table, keys or by)
    parts = (map(group_name, own[key].tolist()) for key in by)
    names = pd.Series([" · ".join(part) for part in zip(*parts, strict=True)], table.index, object)
    kept = own.filter(["n_words"] if keys else [])
    return pd.concat([names.rename("name"), kept, rest], axis=1)


def ranking(table: pd.DataFrame, heading: str) -> Markup:
    ranked = table.sort_values("mean_omega", ascending=False, kind="stable")
    rank = ranked["mean_omega"].round(12).rank(ascending=False, method="min")
    headings = {
        "rank": "Rank",
        "name": heading,
        "sentences": "Sentences",
        "units": "Units",
        "mean_n_words": "Mean words",
        "mean_omega": "Mean Ω",
        "mean_distance_pooled": "Distance, pooled",
        "mean_distance_by_sentence": "Distance, by sentence",
    }
    charted = ["mean_omega", "mean_distance_pooled"]
    ends = [f"{name}_{end}" for name in charted for end in ("low", "high")]
    return html.table(
        ranked.assign(rank=rank).filter([*headings, *ends]),
        headings,
        {"rank": ",.0f", "mean_n_words": ",.1f"},
        charted if len(table) <= MOST_GROUPS else (),
    )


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
        own = table[table["gap"] == f"{upper} - {lower}"].reset_index()
        wide["name"] = own["name"]
        titles = [f"{upper.capitalize()} above {lower}", "Share", "Mean gap", "Largest"]
        for (column, spec), title in zip(columns.items(), titles, strict=True):
            key = f"{upper} {column}"
            wide[key], headings[key], formats[key] = own[column], title, spec
    return html.table(pd.DataFrame(wide), headings, formats)


def arcs(folder: Path, by: list[str], heading: str) -> dict[str, Any]:
    """The sections on relations and on distances."""
    sums = ArcSums(folder, by)
    table = named(sums.relations(subtypes=False), by)
    shown = min(table["relation"].nunique(dropna=False), 30)
    ax = plot_relations(table, by="name", most=shown, ax=_new_axes(1.1 + 0.15 * shown))
    frequent = table.sort_values(["name", "arcs"], ascending=[True, False], kind="stable")
    frequent = frequent.groupby("name").head(_MOST_RELATION_ROWS // table["name"].nunique())
    headings = {"name": heading, "head_first": "Head first", "aic": "AIC", "model": "Best model"}
    formats = {"head_first": ".1%", "aic": ",.1f", "break_point": ".0f"}
    formats |= dict.fromkeys(["mean_length", "mean_distance"], ",.2f")

    best = named(fits_of(sums), by).query("best")
    fits = best[["name", "model", "aic", "break_point", "q", "q1", "q2", "gamma"]]
    fits = fits.assign(model=best["model"].map(model_name)).dropna(axis=1, how="all")
    parameters = {"q": "q", "q1": "q₁", "q2": "q₂", "gamma": "Exponent γ"}
    return {
        "relations_figure": html.figure(ax, "The mean length of each relation."),
        "relations": html.table(frequent, headings, formats),
        "rare": len(table) - len(frequent),
        "distributions": distributions(named(sums.distances(), by), best),
        "fits": html.table(fits, headings | parameters, formats),
    }


def losses(treebanks: list[dict[str, Any]]) -> Markup:
    """The treebanks of which sentences were skipped, from the greatest share down."""
    rows = pd.DataFrame(treebanks, columns=["treebank", "skipped", "sentences"])
    rows = rows.assign(share=rows["skipped"] / (rows["skipped"] + rows.pop("sentences")))
    rows = rows[rows["skipped"] > 0].sort_values("share", ascending=False, kind="stable")
    return html.table(rows.head(html.FIRST_ROWS), formats={"share": ".2%"})


def _new_axes(height: float) -> "Axes":
    """Unknown to pyplot, which would open a window or show them in a notebook."""
    from matplotlib.figure import Figure

    return Figure(figsize=(WIDTH, height), layout="constrained").add_subplot()
