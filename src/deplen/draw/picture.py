"""Arc diagrams as SVG, PNG or PDF, no wider than the text of a journal's page."""

import io
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from deplen.draw import fonts
from deplen.draw.diagram import Arc, Diagram, gaps_for_labels

# In points, before the picture is shrunk to fit.
_FONT, _LABEL_FONT, _GAP, _STEP, _MARGIN, _TITLE, _WORDS = 10, 8, 6, 11, 4, 18, 26
_PAGE_WIDTH = 6.5 * 72
_LEAST_SCALE = 0.65  # A sentence that would need smaller letters is folded into several lines.
_INK, _CROSSED = "#33415c", "#d1495b"


class _Line(NamedTuple):
    """Some words of a diagram. `edges` has the borders between all its words, from the left."""

    title: str
    diagram: Diagram
    edges: list[float]
    words: range
    is_right_to_left: bool

    @property
    def width(self) -> float:
        return self.edges[self.words.stop] - self.edges[self.words.start]

    @property
    def arcs(self) -> list[Arc]:
        first, last = self.words[0], self.words[-1]
        return [arc for arc in self.diagram.arcs if arc.left <= last and arc.right >= first]

    @property
    def height(self) -> float:
        levels = max((arc.height for arc in self.arcs), default=0)
        return _TITLE * bool(self.title) + _STEP * (levels + 1) + _WORDS


def picture(diagrams: Sequence[Diagram], kind: str, page_width: float = _PAGE_WIDTH) -> bytes:
    """Diagrams, one below the other. Crossing arcs are red, and the root is bold.

    `page_width` is in points.
    """
    text = "".join(diagram.text for diagram in diagrams)
    further, missing = fonts.further_fonts(text)
    if kind != "svg":
        fonts.warn_of_missing(missing)
        fonts.warn_if_unshaped(text)
    style: Any = fonts.TRUETYPE | {
        "font.family": [fonts.BASE_FONT, *further, "sans-serif"],
        "svg.fonttype": "none",
        "svg.hashsalt": "deplen",
        "text.parse_math": False,
        "text.usetex": False,
        "savefig.bbox": None,
    }
    image = io.BytesIO()
    with mpl.rc_context(style), fonts.quietly():
        lines = [line for diagram in diagrams for line in _lines(diagram, page_width)]
        figure = _figure(lines, page_width)
        dpi = min(300, 20_000 / figure.get_figheight())
        undated = {"CreationDate" if kind == "pdf" else "Date": None}
        figure.savefig(image, format=kind, dpi=dpi, metadata=undated)
    return image.getvalue()


def _width(text: str, size: float, weight: Any = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def _lines(diagram: Diagram, page_width: float) -> list[_Line]:
    """The diagram, folded into as few lines of about equal width as fit the page."""
    is_right_to_left, diagram = diagram.is_right_to_left, diagram.from_the_left()
    widths = [
        max(_width(word, _FONT, "bold" if i == diagram.root else "normal"), _FONT) + _GAP
        for i, word in enumerate(diagram.words)
    ]
    gaps = gaps_for_labels(diagram, widths, lambda label: _width(label, _LABEL_FONT) + 3 * _GAP)
    # A word stands in the middle of its cell, so a gap widens the cells on both sides of it.
    cells = [width + max(gaps[i - 1], gaps[i]) for i, width in enumerate(widths)]
    edges = [0.0, *itertools.accumulate(cells)]
    line_width = edges[-1] / math.ceil(edges[-1] * _LEAST_SCALE / page_width)
    folds = itertools.groupby(range(len(cells)), lambda i: (edges[i] + cells[i] / 2) // line_width)
    parts = [range(words[0], words[-1] + 1) for words in (list(fold) for _, fold in folds)]
    return [
        _Line("" if number else diagram.title, diagram, edges, words, is_right_to_left)
        for number, words in enumerate(parts[::-1] if is_right_to_left else parts)
    ]


def _figure(lines: list[_Line], page_width: float) -> Figure:
    width = max(max(line.width, _width(line.title, _FONT, "bold")) for line in lines)
    height = sum(line.height for line in lines)
    scale = min(1, page_width / (width + 2 * _MARGIN))
    size = ((width + 2 * _MARGIN) * scale / 72, height * scale / 72)
    figure = Figure(figsize=size, facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, width + _MARGIN), ylim=(-height, 0))
    axes.set_axis_off()
    top = 0.0
    for line in lines:
        if line.title:
            axes.text(0, top - _TITLE + 2, line.title, size=_FONT * scale, weight="bold")
        top -= line.height
        _draw(axes, line, (width - line.width) * line.is_right_to_left, top + _WORDS, scale)
    return figure


def _draw(axes: Axes, line: _Line, left: float, base: float, scale: float) -> None:
    """The arcs stand on `base`. Those that go on in another line are cut off at the ends."""
    diagram = line.diagram
    edges = [edge - line.edges[line.words.start] + left for edge in line.edges]
    middles = [(a + b) / 2 for a, b in itertools.pairwise(edges)]
    for i in line.words:
        font: Any = {"size": _FONT * scale, "weight": "bold" if i == diagram.root else "normal"}
        axes.text(middles[i], base - _FONT - 1, diagram.words[i], ha="center", **font)
    window = Rectangle((left, base - _WORDS), line.width, line.height, transform=axes.transData)
    for arc in line.arcs:
        start, end = (
            middles[i] + _shift(diagram, arc, i, edges[i + 1] - edges[i]) for i in arc[:2]
        )
        top, colour = base + _STEP * arc.height + 2, _CROSSED if arc.is_crossed else _INK
        look: Any = {"arrowstyle": "-|>", "mutation_scale": 6.5 * scale, "linewidth": 0.8 * scale}
        arrow = FancyArrowPatch(path=_arch(start, end, base, top), color=colour, **look)
        axes.add_artist(arrow).set_clip_path(window)
        if arc.label and arc.dependent in line.words:
            middle = (min(max(start, left), left + line.width) + end) / 2
            look = {"size": _LABEL_FONT * scale, "ha": "center", "va": "center_baseline"}
            blank = {"facecolor": "white", "linewidth": 0, "pad": 0.6 * scale}
            axes.text(middle, top, arc.label, color=colour, bbox=blank, **look)


def _arch(start: float, end: float, base: float, top: float) -> Path:
    radius = min(_STEP / 2, abs(end - start) / 2)
    turn = math.copysign(radius, end - start)
    points = [(start, base), (start, top - radius), (start, top), (start + turn, top)]
    points += [(end - turn, top), (end, top), (end, top - radius), (end, base)]
    side = [Path.LINETO, Path.CURVE3, Path.CURVE3]
    return Path(points, [Path.MOVETO, *side, *side, Path.LINETO])


def _shift(diagram: Diagram, arc: Arc, word: int, room: float) -> float:
    """How far from a word's middle an arc ends. Higher arcs end nearer, so that none cross."""

    def left_to_right(other: Arc) -> tuple[bool, int]:
        goes_right = other.right > word
        return goes_right, -other.height if goes_right else other.height

    meeting = sorted((other for other in diagram.arcs if word in other[:2]), key=left_to_right)
    return (meeting.index(arc) - (len(meeting) - 1) / 2) * min(3.5, room / (len(meeting) + 2))
