"""Printing. Names from the data are shown as text, and never steer the terminal."""

from collections.abc import Sequence

import click

from deplen.draw.diagram import display_width
from deplen.errors import visible


class Multiline(str):
    """Text whose line ends are meant, such as a table."""


def say(text: str) -> None:
    """To standard output. Plain text is one line, which may have a blank one in front."""
    if isinstance(text, Multiline):
        click.echo("\n".join(map(visible, text.split("\n"))))
    else:
        blank_line = "\n" if text.startswith("\n") else ""
        click.echo(blank_line + visible(text.removeprefix("\n")))


def tell(text: str) -> None:
    """One line to standard error."""
    click.echo(visible(text), err=True)


def warn(message: object) -> None:
    tell(f"Warning: {message}")


def table(
    header: Sequence[str], rows: Sequence[Sequence[object]], are_text: Sequence[bool] = (True,)
) -> Multiline:
    """Aligned columns: text to the left, and numbers to the right. By default the first is text."""
    are_text, columns = [*are_text, *[False] * len(header)], []
    for column, is_text in zip(zip(header, *rows, strict=True), are_text, strict=False):
        cells = list(map(_cell, column))
        widths = list(map(display_width, cells))
        widest = max(widths)
        pairs = zip(cells, (" " * (widest - width) for width in widths), strict=True)
        columns.append([cell + pad if is_text else pad + cell for cell, pad in pairs])
    return Multiline("\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True)))


def _cell(value: object) -> str:
    if value is None or value != value:
        return "-"
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"
    return visible(str(value))
