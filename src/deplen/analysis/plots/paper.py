"""What all plots share: the size of a page, colours, and text that stays text."""

import contextlib
import contextvars
import functools
import itertools
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from deplen.analysis.frames import Names, listed, require_columns
from deplen.analysis.labels import axis_label, series_label
from deplen.errors import ConfigError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from deplen.analysis.plots.figure import Page

Style: TypeAlias = dict[str, Any]
Series: TypeAlias = Names | Mapping[str, str]  # Columns, or columns with their labels.

WIDTH, HEIGHT = 6.5, 9  # Of the text on a journal's page, in inches.
MOST_AS_VECTORS = 2000  # More dots become one image, which keeps a file small.
SMALL, NORMAL = 8, 9  # Sizes of letters, in points.
# Okabe and Ito's colours, and two more. The markers tell series apart in grey as well.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_COLOURS += ["#6A3D9A", "#7F4A2B"]
_MARKERS = "osD^vP"
_DASHES = ["-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2))]
_ACROSS, _DOWN = 4, 6
_LOWEST_PANEL = 0.85  # Inches, without long labels.
_are_hidden = contextvars.ContextVar("are_hidden", default=False)


@contextlib.contextmanager
def unknown_to_pyplot() -> Iterator[None]:
    """For figures that only go into a file. Pyplot would keep them, or show them in a notebook."""
    token = _are_hidden.set(True)
    try:
        yield
    finally:
        _are_hidden.reset(token)


def new_pages(heights: Sequence[float]) -> "list[Page]":
    """The figures of one plot. They are pyplot's, so that a notebook or `plt.show` shows them."""
    from deplen.analysis.plots.figure import Page

    new_page: Any = Page
    if not _are_hidden.get():
        import matplotlib.pyplot as plt

        new_page = functools.partial(plt.figure, FigureClass=Page)
    # Not by rc_context, which would undo the settings that a notebook makes at its first figure.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"More than \d+ figures")
        pages = [new_page(figsize=(WIDTH, height), layout="constrained") for height in heights]
    for number, page in enumerate(pages, 1):
        page.pages = pages
        if len(pages) > 1:
            page.text(0.995, 0.003, f"{number} of {len(pages)}", ha="right", size=7, color="0.4")
    # A notebook shows the current figure last.
    if pages and not _are_hidden.get() and not plt.isinteractive():
        plt.figure(pages[0])  # So that `plt.savefig` saves them all.
    return list(pages)


def new_panels(
    names: Sequence[str],
    xlabel: str,
    ylabel: str,
    *,
    is_tall: bool = False,
    most_across: int = _ACROSS,
    under_each: float = 0,
    **scales: Any,
) -> "list[Axes]":
    """A small panel for each name, on as many pages as they need. All share their `scales`.

    These must include `xlim` and `ylim`: Matplotlib takes minutes to find them for many panels.
    `under_each` is the room in inches that long labels need.
    """
    across = max(1, min(2 if len(names) == 4 else len(names), most_across))
    row_height = under_each + {1: 1.6, 2: 2.1, 3: 1.9}.get(across, 1.35)
    if len(names) == 1:
        row_height = under_each / 2 + (4.3 if is_tall else 3.0)
    per_page = across * min(_DOWN, int((HEIGHT - 0.9) // (under_each + _LOWEST_PANEL)))
    by_page = [names[i : i + per_page] for i in range(0, len(names), per_page)]
    rows = [math.ceil(len(on_page) / across) for on_page in by_page]
    pages = new_pages([min(0.9 + row_height * down, HEIGHT) for down in rows])
    font, letters = as_text([*names, xlabel, ylabel]), 96 // across
    panels: list[Axes] = []
    for page, on_page, down in zip(pages, by_page, rows, strict=True):
        for number, name in enumerate(on_page):
            shared = {"sharex": panels[0], "sharey": panels[0]} if panels else scales
            ax = page.add_subplot(down, across, number + 1, **shared)
            title = textwrap.fill(shortened(name, 2 * letters - 8), letters) or name
            ax.set_title(title, size=SMALL, pad=3, **font)
            ax.tick_params(labelleft=number % across == 0)
            tidy(ax)
            panels.append(ax)
        page.supxlabel(xlabel, size=NORMAL, **font)
        # A longer line would reach into the note in the corner.
        wrapped = textwrap.fill(ylabel, int(12 * page.get_figheight()))
        page.supylabel(wrapped, size=NORMAL, ma="center", **font)
    return panels


def tidy(ax: "Axes") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL, length=2)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)


def styles() -> Iterator[Style]:
    pairs = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
    return ({"color": colour, "marker": marker} for colour, marker in pairs)


def line_styles() -> Iterator[Style]:
    """For lines that lie over each other, which their dashes tell apart in grey."""
    pairs = zip(styles(), itertools.cycle(_DASHES))
    return (style | {"linestyle": dashes} for style, dashes in pairs)


def add_legend(owner: Any, marks: Iterable[Any], labels: Sequence[str], **place: Any) -> Any:
    """A legend with as many columns as fit the page, unless `place` says otherwise."""
    fitting = max(1, 90 // (max(map(len, labels)) + 7))
    look = {"ncols": fitting, "frameon": False, "fontsize": SMALL, "columnspacing": 1.2}
    legend, font = owner.legend(list(marks), labels, **look | place), as_text(labels)
    for text in legend.get_texts():
        text.set(**font)
    return legend


def add_note(page: Any, note: str) -> None:
    """What the marks mean, in small letters in the lower left corner."""
    note = textwrap.fill(shortened(note, 70), 38)
    page.text(0.005, 0.04 / page.get_figheight(), note, size=6.5, color="0.35", **as_text([note]))


def as_text(texts: Iterable[str]) -> dict[str, Any]:
    """Matplotlib's options to show these texts as they are: not as TeX, and in any script."""
    from matplotlib import rcParams

    from deplen.draw.fonts import further_fonts, warn_if_unshaped, warn_of_missing

    further, missing = further_fonts(text := "".join(texts))
    warn_of_missing(missing)
    warn_if_unshaped(text)
    return {"parse_math": False, "usetex": False, "family": [*rcParams["font.family"], *further]}


def shortened(name: str, most: int = 50) -> str:
    """Without its middle, as the names of files differ at their ends."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def with_usual_names(table: pd.DataFrame, by: str) -> tuple[pd.DataFrame, str]:
    """The table and its key, renamed if the key has taken the name of a column such as `length`."""
    if not {by, f"{by}_"} <= set(getattr(table, "columns", ())):
        return table, by
    return table.rename(columns={by: f"{by} (group)", f"{by}_": by}), f"{by} (group)"


def series_of(columns: Series, table: pd.DataFrame, keys: list[str]) -> tuple[dict[str, str], str]:
    """The label of each column and of their axis, for a table with one row for each key."""
    if not isinstance(table, pd.DataFrame):
        raise ConfigError(
            "A plot takes a table, not a result's folder. Make one with `analysis.summary`, "
            "`relations` or `distances`."
        )
    given, names = (dict(columns), ()) if isinstance(columns, Mapping) else ({}, columns)
    labels = given or {column: series_label(str(column)) for column in listed(names)}
    if not labels:
        raise ConfigError("Name at least one column to plot.")
    require_columns(table.columns, [*keys, *labels])
    if table.duplicated(keys).any():
        raise ConfigError(
            f"The plot needs one row for each {' and '.join(keys)}. Select those rows, or pass "
            f"a table that was made with by={keys}."
        )
    return labels, next(iter(given.values())) if len(given) == 1 else axis_label(*map(str, labels))
