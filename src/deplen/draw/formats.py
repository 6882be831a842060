"""The kinds of file in which diagrams can be saved."""

from collections.abc import Sequence

from deplen.draw.diagram import Diagram

FORMATS = ("pdf", "svg", "png", "tex")


def file_content(diagrams: Sequence[Diagram], kind: str) -> bytes:
    """The diagrams in one of `FORMATS`."""
    # Imported only now, since they load Matplotlib.
    from deplen.draw.latex import latex
    from deplen.draw.picture import picture

    return latex(diagrams).encode() if kind == "tex" else picture(diagrams, kind)
