"""A study's page: its verdict, findings, protocol and references, in one HTML file."""

from pathlib import Path

import pandas as pd
from _verdict import Comparison, tally
from matplotlib.axes import Axes

from deplen.analysis.report import html

TEMPLATE = Path(__file__).with_suffix(".html")


class Page:
    def __init__(self, docstring: str) -> None:
        self._docstring = docstring
        self._findings: list[tuple[str, str]] = []  # Each with its kind.
        self.warnings: list[str] = []
        self.tables: list[str] = []  # Where the published figures come from.
        self.runs: list[dict[str, str]] = []

    def add_text(self, text: str) -> None:
        self._findings.append(("text", text.strip()))

    def add_table(self, title: str, table: pd.DataFrame, digits: int) -> None:
        self._findings += [("title", title), ("markup", _table(table, digits))]

    def add_figure(self, axes: Axes | list[Axes], caption: str) -> None:
        self._findings.append(("markup", html.figure(axes, caption)))

    def write(self, path: Path, verdict: str, comparisons: list[Comparison]) -> None:
        protocol, _, references = self._docstring.strip().partition("\n\nReferences.\n\n")
        title, *steps = protocol.split("\n\n")
        html.write(
            path,
            TEMPLATE,
            title=title,
            verdict=verdict,
            warnings=self.warnings,
            tally=_table(tally(comparisons), 6),
            comparisons=[(own, _table(own.rows, own.digits)) for own in comparisons],
            tables=self.tables,
            findings=self._findings,
            steps=[step.split(". ", 1) for step in steps],
            runs=_table(pd.DataFrame(self.runs), 0) if self.runs else None,
            references=references.split("\n\n"),
        )


def _table(table: pd.DataFrame, digits: int) -> str:
    return html.table(table, formats=dict.fromkeys(table.select_dtypes(float), f",.{digits}f"))
