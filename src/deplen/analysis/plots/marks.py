"""The marks that all plots are made of: dots with bars, lines with bands, and points."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from deplen.analysis.plots import paper
from deplen.analysis.statistics.pooling import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 40
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)]


def shifts(series: int) -> Any:
    """How far each series is moved within its group's slot, so that none hides another."""
    return np.linspace(-0.4, 0.4, series + 2)[1:-1]


def dots(ax: "Axes", means: Curve, style: paper.Style, *, sideways: bool = False) -> Any:
    """A dot for each mean, and a bar for its interval. `sideways` lays the means along x."""
    if not np.isnan(means.low).all():
        bars = ax.hlines if sideways else ax.vlines
        bars(means.x, means.low, means.high, color=style["color"], linewidth=1)
    across, up = (means.y, means.x) if sideways else (means.x, means.y)
    return ax.plot(across, up, linestyle="", markersize=4, **style)[0]


def line(ax: "Axes", curve: Curve, style: paper.Style, *, dots: float = 1.8) -> Any:
    """A line through the means, with `dots` of this size, in a band for their intervals."""
    ax.fill_between(curve.x, curve.low, curve.high, color=style["color"], alpha=0.2, linewidth=0)
    return ax.plot(curve.x, curve.y, linewidth=1.1, markersize=dots, **style)[0]


def points(ax: "Axes", x: Any, y: Any, style: paper.Style, *, among: int) -> Any:
    """Some of the `among` points of a plot. The more there are, the fainter each is."""
    many = among > paper.MOST_AS_VECTORS
    look: Any = {"s": 4, "alpha": 0.3} if many else {"s": 22 if among < 200 else 10, "alpha": 0.85}
    return ax.scatter(x, y, linewidths=0, rasterized=many, **{"zorder": 3} | look | style)


def covering(*values: Any, margin: float = 0.05) -> tuple[float, float]:
    """The limits of an axis that shows these values, with a margin."""
    shown = np.concatenate([[], *(np.asarray(series, float) for series in values)])
    shown = shown[np.isfinite(shown)]
    low, high = (shown.min(), shown.max()) if len(shown) else (0, 1)
    room = margin * (high - low) or 0.5
    return low - room, high + room


def name_points(ax: "Axes", points: Any, names: Sequence[str], *, all_of_them: bool) -> None:
    """Each name goes on the side of its point where it covers the least of the others.

    Unless it must be `all_of_them`, a name that finds no room is left out.
    """
    from matplotlib.transforms import Bbox

    from deplen.draw.fonts import quietly

    font: Any = paper.as_text(names) | {"size": 7, "textcoords": "offset points"}
    page: Any = ax.get_figure(root=True)
    with quietly():
        page.draw_without_rendering()  # Only now are the axes in their place.
    radius = 3 * ax.figure.dpi / 72
    taken = [Bbox([point - radius, point + radius]) for point in ax.transData.transform(points)]
    for name, point in zip(names, points, strict=True):
        text = ax.annotate(name, tuple(point), (0, 0), in_layout=False, **font)
        with quietly():
            side = min(_SIDES, key=lambda side: _covered(_placed(text, side), taken, ax.bbox))
            box = _placed(text, side)
        if all_of_them or _covered(box, taken, ax.bbox) < 0.08 * box.width * box.height:
            taken.append(box)
        else:
            text.remove()


def _placed(text: Any, side: tuple[int, int]) -> Any:
    """Move a name to this side of its point, and return the box that it takes there."""
    across, up = side
    step = 2.5 if across and up else 4
    ha, va = ("center", "left", "right")[across], ("center", "bottom", "top")[up]
    text.set(position=(step * across, step * up), ha=ha, va=va)
    return text.get_window_extent()


def _covered(box: Any, taken: list[Any], frame: Any) -> float:
    """The area of a box that lies on others, or outside the frame."""

    def shared(other: Any) -> float:
        sides = np.minimum(box.max, other.max) - np.maximum(box.min, other.min)
        return float(sides.clip(0).prod())

    return round(sum(map(shared, taken)) + shared(box) - shared(frame))
