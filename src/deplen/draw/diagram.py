"""An arc diagram, apart from how it is drawn."""

import unicodedata
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, Self

MOST_WORDS = 300


class Arc(NamedTuple):
    """An arc between two positions, from 0. It is higher than every arc that it spans."""

    head: int
    dependent: int
    height: int
    is_crossed: bool
    label: str

    @property
    def left(self) -> int:
        return min(self.head, self.dependent)

    @property
    def right(self) -> int:
        return max(self.head, self.dependent)


class Diagram(NamedTuple):
    """One sentence: its words in the order of reading, and its arcs from short to long."""

    title: str
    words: list[str]
    root: int
    arcs: list[Arc]

    @property
    def text(self) -> str:
        """All the text that the diagram shows."""
        return "".join([self.title, *self.words, *(arc.label for arc in self.arcs)])

    @property
    def is_right_to_left(self) -> bool:
        """Whether more of its words are in a script like Arabic or Hebrew than in another."""
        return sum(map(direction, self.words)) < 0

    def from_the_left(self) -> Self:
        """The diagram with its words in the order in which they stand on the page."""
        if not self.is_right_to_left:
            return self
        last = len(self.words) - 1
        arcs = [a._replace(head=last - a.head, dependent=last - a.dependent) for a in self.arcs]
        return self._replace(words=self.words[::-1], root=last - self.root, arcs=arcs)


def diagram_of(
    heads: Sequence[int], words: Sequence[Hashable], name: str = "", labels: Sequence[str] = ()
) -> Diagram:
    """The diagram of a tree as it stands, titled with its length and its crossings.

    `labels` has one for each word, which goes on the arc from its head.
    """
    spans = [(min(h - 1, d), max(h - 1, d), h - 1, d) for d, h in enumerate(heads) if h]
    height_at = [0] * len(heads)  # Of the highest arc so far over the gap after each word.
    arcs, crossings = [], 0
    for left, right, head, dependent in sorted(spans, key=lambda span: span[1] - span[0]):
        height = max(height_at[left:right]) + 1
        height_at[left:right] = [height] * (right - left)
        crossed = sum(a < left < b < right or left < a < right < b for a, b, _, _ in spans)
        label = drawable(labels[dependent]) if labels else ""
        arcs.append(Arc(head, dependent, height, crossed > 0, label))
        crossings += crossed
    crossings //= 2
    facts = (
        f"length {sum(right - left for left, right, _, _ in spans)}, "
        f"{crossings or 'no'} crossing{'s' * (crossings != 1)}"
    )
    shown = [drawable(str(word)) for word in words]
    return Diagram(f"{name}: {facts}" if name else facts, shown, list(heads).index(0), arcs)


def gaps_for_labels(
    diagram: Diagram, widths: Sequence[float], room_for: Callable[[str], float]
) -> list[float]:
    """The space to add after each of these words, so that every arc is as wide as its label."""
    gaps = [0.0] * len(widths)
    for arc in diagram.arcs:
        under = range(arc.left, arc.right)
        width = sum((widths[i] + widths[i + 1]) / 2 + gaps[i] for i in under)
        lacking = max(room_for(arc.label) - width, 0) if arc.label else 0
        for i in under:
            gaps[i] += lacking / len(under)
    return gaps


def direction(word: str) -> int:
    """By a word's first letter: 1 for left to right, -1 for right to left, 0 without letters."""
    signs = {"L": 1, "R": -1, "AL": -1}
    return next((signs[kind] for kind in map(unicodedata.bidirectional, word) if kind in signs), 0)


def display_width(word: str) -> int:
    """The number of terminal cells that a word takes."""
    if word.isascii():
        return len(word)
    letters = (c for c in word if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in letters)


def drawable(text: str) -> str:
    """The text with `?` for each control character, and without marks of writing direction."""
    unprintable = ("Cc", "Cs", "Cn", "Zl", "Zp")
    turning = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")
    kept = (c for c in text if unicodedata.bidirectional(c) not in turning)
    return "".join("?" if unicodedata.category(c) in unprintable else c for c in kept)
