"""An answer: sentences and tables, which a terminal, a file or the page then shows."""

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import pandas as pd

from deplen.analysis.labels import group_name
from deplen.analysis.query.selection import Selection

if TYPE_CHECKING:
    from deplen.analysis.plots.figure import Page

# Who reads the answer: a person at a terminal, a program that takes `--csv`, or the reader of a
# paper, as of a file or the page.
Audience: TypeAlias = Literal["terminal", "program", "paper"]
P_VALUE = "p"


class ShownColumn(NamedTuple):
    """`spec` is one of `format`, such as ".2f", or `P_VALUE`. Text has none.

    With `ends`, the column shows the interval between these two columns, and `name` is unused.
    """

    name: str
    heading: str
    spec: str = ""
    ends: tuple[str, str] | None = None

    def with_interval(self) -> "list[ShownColumn]":
        ends = f"{self.name}_low", f"{self.name}_high"
        return [self, ShownColumn("", "95% interval", self.spec, ends)]


class ShownTable(NamedTuple):
    """`keys` name the rows, and are all shown. Of `values`, people see only `columns`, rounded."""

    title: str
    keys: pd.DataFrame
    values: pd.DataFrame
    columns: Sequence[ShownColumn]

    @property
    def header(self) -> list[str]:
        return [*map(str, self.keys), *(column.heading for column in self.columns)]

    @property
    def are_text(self) -> list[bool]:
        return [True] * self.keys.shape[1] + [not column.spec for column in self.columns]

    def cells(self, null: str = "–") -> list[tuple[str, ...]]:
        """The rows as people see them."""

        def texts(values: pd.Series, spec: str) -> list[str]:
            cells = zip(values.tolist(), values.isna().tolist(), strict=True)
            return [null if is_null else formatted(cell, spec) for cell, is_null in cells]

        shown = [texts(self.keys.iloc[:, number], "") for number in range(self.keys.shape[1])]
        for name, _, spec, ends in self.columns:
            if ends:
                pairs = zip(*(texts(self.values[end], spec) for end in ends), strict=True)
                shown.append([null if low == null else f"{low} to {high}" for low, high in pairs])
            else:
                shown.append(texts(self.values[name], spec))
        return list(zip(*shown, strict=True))


class MarkedText(str):
    """A sentence with brackets around some words. `pieces` has its text and each piece's role."""

    pieces: list[tuple[str, str]]


class Conclusion(str):
    """A paragraph that says what was found. The page shows these before the tables."""


@dataclasses.dataclass
class Answer:
    """`blocks` are paragraphs and tables. `data` is the one unrounded table that CSV holds."""

    selection: Selection
    blocks: list[str | ShownTable]
    data: pd.DataFrame | None = None
    draw: "Callable[[], Page] | None" = None
    # For a file that is no table or figure. It returns anything more that is to be said.
    write: Callable[[Path], list[str]] | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)


def formatted(value: Any, spec: str) -> str:
    """A value for people to read.

    >>> formatted(0.0004, P_VALUE), formatted(0.25, P_VALUE), formatted(-0.001, ".2f")
    ('< 0.001', '0.250', '0.00')
    """
    if spec == P_VALUE:
        return "< 0.001" if value < 0.001 else f"{value:.3f}"
    if not spec:
        return value if isinstance(value, str) else group_name(value)
    return format(value, spec if spec.endswith("d") or "z" in spec else f"z{spec}")


def about_the_rows(selection: Selection) -> list[str]:
    """The lines that end every answer: which rows were counted, and how their trees were made."""
    manifest = selection.source.manifest
    return [f"Counted: {selection.describe()}.", f"Trees: {(manifest or {})['preparation']}."]
