"""The report's small multiples: what each panel draws, on scales that all share.

The browser draws them. Matplotlib would take a minute for the treebanks of one release.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from deplen.analysis.labels import model_name, series_label
from deplen.analysis.report.scales import Scale
from deplen.analysis.statistics.distance_models import probabilities
from deplen.analysis.statistics.pooling import Curve, curve_of

WIDTH, HEIGHT = 200, 140
_SHARE_SHOWN = 0.95  # Longer sentences are few, and would squeeze the rest into a corner.


class Panel(NamedTuple):
    name: str
    marks: list[tuple[str, str]]  # The CSS classes and the SVG path of each.
    note: str = ""


class Chart:
    """Panels on common scales. `legend` has the label of each kind of mark."""

    width, height, margin = WIDTH, HEIGHT, 44

    def __init__(self, x: Scale, x_title: str, y: Scale, y_title: str) -> None:
        self._x, self.x_title, self._y, self.y_title = x, x_title, y, y_title
        self.x_ticks = [(round(WIDTH * x.share(tick), 1), f"{tick:g}") for tick in x.ticks]
        self.y_ticks = [(round(HEIGHT * (1 - y.share(tick)), 1), _short(tick)) for tick in y.ticks]
        self.legend: dict[str, str] = {}
        self.panels: list[Panel] = []
        self.longest = x.ticks[-1]
        self.has_bands = False

    def line(self, x: Any, y: Any) -> str:
        """A lone point is a line of no length, which shows as a dot."""
        return "M" + " ".join(points) + "h0" if (points := self._points(x, y)) else ""

    def dots(self, x: Any, y: Any) -> str:
        return "".join(f"M{point}h0" for point in self._points(x, y))

    def band(self, x: Any, low: Any, high: Any) -> str:
        known = ~np.isnan(low)
        self.has_bands |= bool(known.any())
        ends = np.r_[low[known], high[known][::-1]].clip(self._y.ticks[0], self._y.ticks[-1])
        return self.line(np.r_[x[known], x[known][::-1]], ends)

    def _points(self, x: Any, y: Any) -> list[str]:
        """Those that lie within the panel."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        inside = (y >= self._y.ticks[0] * 0.999) & (y <= self._y.ticks[-1] * 1.001)
        across, down = WIDTH * self._x.share(x[inside]), HEIGHT * (1 - self._y.share(y[inside]))
        return [f"{a:z.1f},{b:z.1f}" for a, b in zip(across.tolist(), down.tolist(), strict=True)]


def length_curves(
    by_length: pd.DataFrame, baselines: Sequence[str]
) -> tuple[Chart, dict[str, Curve]]:
    """Mean distance against n, from a summary by `name` and `n_words` in which n > 1.

    Each group's attested curve comes with the chart.
    """
    counts = by_length.groupby("n_words")["sentences"].sum()
    x = Scale.covering(0, (counts.cumsum() >= _SHARE_SHOWN * counts.sum()).idxmax())
    series = {f"baseline-{number}": f"mean_{name}" for number, name in enumerate(baselines)}
    series |= {"minimum": "mean_dl_min_unconstrained", "attested": "mean_dl_actual"}
    rows = by_length[["name", "n_words", "sentences"]].copy()
    for look, column in series.items():
        rows[look] = by_length[column] / (by_length["n_words"] - 1)
    shown = by_length[by_length["n_words"] <= x.ticks[-1]].groupby("name", sort=False)
    attested = {name: curve_of(group, "mean_distance_by_sentence") for name, group in shown}
    curves = {
        name: {
            look: attested[name] if look == "attested" else curve_of(group, look) for look in series
        }
        for name, group in rows[rows["n_words"] <= x.ticks[-1]].groupby("name")
    }
    sizes = np.linspace(2, max(x.ticks[-1], 2), 20)
    random = (sizes + 1) / 3  # The mean distance over all orders.
    lines = (line for of_group in curves.values() for line in of_group.values())
    top = max(line.y.max(initial=random[-1]) for line in lines)
    y = Scale.of_powers(1, top, base=2)

    chart = Chart(x, "Sentence length (words)", y, "Mean distance (words)")
    chart.legend = {"random": "Mean of all orders"}
    chart.legend |= {look: series_label(column) for look, column in series.items()}
    reference = ("random", chart.line(sizes, random))
    for name in by_length["name"].unique():
        if of_group := curves.get(name):
            mean = of_group["attested"]
            marks = [reference, ("attested band", chart.band(mean.x, mean.low, mean.high))]
            marks += [
                (f"{look} dots" if len(line.x) == 1 else look, chart.line(line.x, line.y))
                for look, line in of_group.items()
            ]
            chart.panels.append(Panel(name, marks))
        else:
            chart.panels.append(Panel(name, [], "All its sentences are longer."))
    return chart, attested


def distributions(shares: pd.DataFrame, best: pd.DataFrame) -> Chart:
    """From tables of distances and of each group's best fit, which both have a column `name`."""
    x = Scale.of_powers(1, shares["length"].max(), base=2)
    y = Scale.of_powers(min(shares["share"].min(), 0.1), 1, base=10)
    chart = Chart(x, "Dependency length (words)", y, "Share of dependencies")
    chart.legend = {"attested dots": "Observed", "model": "Best model"}
    fits = {fit["name"]: fit for fit in best.to_dict("records")}
    for name, rows in shares.groupby("name", sort=False):
        fit, longest = fits[name], rows["length"].max()
        lengths = np.unique(np.r_[np.geomspace(1, longest, 40).round(), fit["break_point"]])
        lengths = lengths[~np.isnan(lengths)]
        marks = [
            ("attested dots", chart.dots(rows["length"], rows["share"])),
            ("model", chart.line(lengths, probabilities(fit, lengths))),
        ]
        chart.panels.append(Panel(name, marks, model_name(fit["model"])))
    return chart


def _short(tick: float) -> str:
    """Small powers of ten have an exponent."""
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    return f"{tick:g}" if tick >= 0.01 else "10" + f"{np.log10(tick):.0f}".translate(raised)
