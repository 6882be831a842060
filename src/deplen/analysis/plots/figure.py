"""The figure on which plots are drawn."""

import os
import sys
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from deplen.draw.fonts import TRUETYPE, quietly
from deplen.errors import warn_user


class Page(Figure):
    """One of a plot's `pages`. Saving the first saves them all, and never with Type 3 fonts."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.pages = [self]

    def savefig(self, fname: Any, **options: Any) -> None:
        pages = self.pages if self is self.pages[0] else [self]
        if isinstance(fname, PdfPages):  # It embeds its fonts later, under its owner's settings.
            for page in pages:
                Figure.savefig(page, fname, **options)  # type: ignore[arg-type]
            return
        path = Path(fname) if isinstance(fname, str | os.PathLike) else None
        kind = options.get("format") or (path.suffix[1:] if path else "")
        with mpl.rc_context(TRUETYPE), quietly():
            if len(pages) > 1 and kind.lower() == "pdf":
                with PdfPages(fname, metadata=options.pop("metadata", None)) as document:
                    self.savefig(document, **options | {"format": "pdf"})
                return
            super().savefig(fname, **options)
            plt = sys.modules.get("matplotlib.pyplot")
            if len(self.pages) > len(pages) and plt and plt.get_fignums() and self is plt.gcf():
                _warn_of_one(self.pages, "Save the first, `ax.figure`, to get them all.")
            elif path:
                for number, page in enumerate(pages[1:], 2):
                    Figure.savefig(page, path.with_stem(f"{path.stem}-{number}"), **options)
            elif len(pages) > 1:
                _warn_of_one(pages, "The others are in figure.pages.")


def _warn_of_one(pages: list[Page], advice: str) -> None:
    warn_user(f"This saved 1 of {len(pages)} pages. {advice}")
