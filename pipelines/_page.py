"""A study's page: its verdict, findings, protocol and references, in one HTML file."""

import base64
import io
import warnings
from pathlib import Path
from typing import Any

import jinja2
import matplotlib as mpl
import pandas as pd
from _verdict import Comparison, tally
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import deplen

TEMPLATE = Path(__file__).with_suffix(".html")


class Page:
    def __init__(self, docstring: str) -> None:
        self._docstring = docstring
        self._findings: list[tuple[str, str, Any]] = []  # Each a kind, a text and what it shows.
        self.warnings: list[str] = []
        self.tables: list[str] = []  # Where the published figures come from.
        self.runs: list[dict[str, str]] = []

    def add_text(self, text: str) -> None:
        self._findings.append(("text", text.strip(), None))

    def add_table(self, title: str, table: pd.DataFrame, digits: int) -> None:
        self._findings.append(("table", title, _table(table, digits)))

    def add_figure(self, ax: Axes, caption: str) -> None:
        pages = getattr(ax.figure, "pages", [ax.figure])
        self._findings.append(("figure", caption, [_svg(page) for page in pages]))

    def write(self, path: Path, verdict: str, comparisons: list[Comparison]) -> None:
        protocol, _, references = self._docstring.strip().partition("\n\nReferences.\n\n")
        title, *steps = protocol.split("\n\n")
        jinja = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        page = jinja.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
            version=deplen.__version__,
            title=title,
            verdict=verdict,
            warnings=self.warnings,
            tally=_table(tally(comparisons), 6),
            comparisons=[(found, _table(found.rows, found.digits)) for found in comparisons],
            tables=self.tables,
            findings=self._findings,
            steps=[step.split(". ", 1) for step in steps],
            runs=_table(pd.DataFrame(self.runs), 0) if self.runs else None,
            references=references.split("\n\n"),
        )
        path.write_bytes(page.encode(errors="replace"))


def _table(table: pd.DataFrame, digits: int) -> list[tuple[str, str, list[str]]]:
    """Each column's heading, its kind, and its cells as text."""
    columns = []
    for name, values in table.items():
        if pd.api.types.is_bool_dtype(values):
            values = values.map({True: "yes", False: "no"})
        is_number = pd.api.types.is_numeric_dtype(values)
        spec = (
            "," if pd.api.types.is_integer_dtype(values) else f"z,.{digits}f" if is_number else ""
        )
        cells = ["–" if pd.isna(value) else format(value, spec) for value in values.tolist()]
        columns.append((str(name), "number" if is_number else "text", cells))
    return columns


def _svg(figure: Figure) -> str:
    """In base 64. The browser sets the text, so Matplotlib's fonts need not have its letters."""
    style = {"svg.fonttype": "none", "svg.hashsalt": "deplen"}
    with mpl.rc_context(style), warnings.catch_warnings(), io.BytesIO() as svg:
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        Figure.savefig(figure, svg, format="svg", dpi=200, metadata={"Date": None})
        return base64.b64encode(svg.getvalue()).decode()
