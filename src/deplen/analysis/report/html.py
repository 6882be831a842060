"""The report's frame, tables and figures, as HTML."""

import base64
import io
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from deplen.analysis.frames import interval_of
from deplen.analysis.labels import group_name, series_label
from deplen.analysis.report.scales import Scale
from deplen.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIRST_ROWS = 500  # A browser is slow to lay out more, so they are shown on request.


def page(contents: Mapping[str, Any]) -> bytes:
    """The whole report."""
    return _environment.get_template("report.html").render(contents).encode(errors="replace")


def figure(ax: "Axes", caption: str) -> Markup:
    """A plot of one page, as an image within the report. The browser sets its text."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    from deplen.draw.fonts import quietly

    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "deplen"}
    with mpl.rc_context(style), quietly(), io.BytesIO() as svg:
        Figure.savefig(ax.figure, svg, format="svg", dpi=200, metadata={"Date": None})  # type: ignore[arg-type]
        return _part("figure", base64.b64encode(svg.getvalue()).decode(), caption)


def table(
    rows: pd.DataFrame,
    headings: Mapping[str, str] = {},
    formats: Mapping[str, str] = {},
    charted: Collection[str] = (),
) -> Markup:
    """A table that sorts and filters. `formats` are those of `format`, such as ".1%".

    `x_low` and `x_high` become one column after `x`. A `charted` column is also drawn as dots.
    """
    header: list[dict[str, Any]] = []
    columns = []
    ends = {f"{name}_{end}" for name in rows for end in ("low", "high") if interval_of(rows, name)}
    for name in (name for name in rows if name not in ends):
        values, heading = rows[name], headings.get(name, series_label(str(name)))
        if not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
            header.append({"heading": heading, "kind": "text"})
            columns.append([f"<td class=text>{escape(_text(value))}" for value in values.tolist()])
            continue
        spec = formats.get(name, ",.0f" if pd.api.types.is_integer_dtype(values) else ",.3f")
        header.append({"heading": heading, "kind": "number"})
        columns.append([f"<td>{shown(value, spec)}" for value in values.tolist()])
        low, high = interval_of(rows, name) or (values, values)
        if low is not values:
            header.append({"heading": "95% interval", "kind": "number"})
            columns.append([_interval(*pair, spec) for pair in zip(low, high, strict=True)])
        if name in charted and values.notna().any():
            scale = _scale(values, low, high)
            header.append({"ticks": scale.ticks, "kind": "chart"})
            columns.append([_dot(scale, *row) for row in zip(values, low, high, strict=True)])
    # End tags are optional, and would be a third of a long table.
    body = Markup("\n".join("<tr>" + "".join(cells) for cells in zip(*columns, strict=True)))
    return _part("table", header, body, len(rows))


def shown(value: Any, spec: str = ",.0f") -> str:
    return "–" if pd.isna(value) else format(value, f"z{spec}")


def _text(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else group_name(value)


def _interval(low: float, high: float, spec: str) -> str:
    return "<td>–" if pd.isna(low) else f"<td>{shown(low, spec)} to {shown(high, spec)}"


def _scale(values: pd.Series, low: pd.Series, high: pd.Series) -> Scale:
    """Covers every value. A few very wide intervals run off the ends, rather than squeeze all."""
    widths = (high - low).dropna()
    margin = 0 if widths.empty else min(widths.median() / 2, values.abs().max())
    return Scale.covering(values.min() - margin, values.max() + margin, least_step=0.01)


def _dot(scale: Scale, value: float, low: float, high: float) -> str:
    """The ticks stand in the middles of equal parts of the cell. Places are in percent of it."""
    if pd.isna(value):
        return "<td>"
    parts = len(scale.ticks)
    a, m, b = (
        min(max((scale.share(x) * (parts - 1) + 0.5) / parts, 0), 1) * 100
        for x in ((value,) * 3 if pd.isna(low) else (low, value, high))
    )
    return f'<td class=dot style="--a:{a:.1f}%;--m:{m:.1f}%;--b:{b:.1f}%">'


def _part(macro: str, *arguments: Any) -> Markup:
    return Markup(getattr(_environment.get_template("parts.html").module, macro)(*arguments))


_environment = jinja2.Environment(
    loader=jinja2.PackageLoader("deplen.analysis.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters["shown"] = shown
_environment.filters["counted"] = lambda count, noun: f"{count:,} {noun}{'s' * int(count != 1)}"
_environment.tests["known"] = pd.notna
_environment.globals |= {"version": __version__, "first_rows": FIRST_ROWS}
