"""Fonts for words in any script."""

import contextlib
import logging
import re
import unicodedata
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib import font_manager

from deplen.errors import warn_user

# Matplotlib's default is Type 3 fonts, which many journals refuse.
TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
BASE_FONT = "DejaVu Sans"  # Matplotlib ships this font.
# From Hebrew and Arabic to the scripts of India; Tibetan and Burmese; Khmer and Mongolian.
_NEEDS_SHAPING = re.compile("[\u0590-\u0dff\u0f00-\u109f\u1780-\u18af]+")


def further_fonts(text: str) -> tuple[list[str], str]:
    """Installed fonts for the letters that the base font lacks, and the letters that none has."""
    missing = {ord(c) for c in text if unicodedata.category(c) not in ("Cc", "Cf")}
    missing -= _letters_in(font_manager.findfont(BASE_FONT))
    fonts = []
    if missing:
        covered = {name: missing & _letters_in(path) for name, path in _installed().items()}
        while missing & covered[best := max(covered, key=lambda n: len(missing & covered[n]))]:
            fonts.append(best)
            missing -= covered[best]
    return fonts, "".join(map(chr, sorted(missing)))


def warn_of_missing(letters: str) -> None:
    if letters:
        warn_user(
            f"No installed font has the letters {letters[:10]}. Install one, such as a Noto font, "
            "or write an SVG, which leaves the fonts to its viewer."
        )


def warn_if_unshaped(text: str) -> None:
    """Before 3.11, Matplotlib sets letters one by one from the left, and joins none."""
    if matplotlib.__version_info__[:2] < (3, 11) and (found := _NEEDS_SHAPING.search(text)):
        warn_user(
            f"Matplotlib {matplotlib.__version__} draws scripts such as that of {found[0][:10]} "
            "with their letters unjoined or in the wrong order. Upgrade it with "
            "`pip install --upgrade matplotlib`, and start Python again."
        )


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Matplotlib warns of each letter that it lacks, and of each font that has no bold."""
    log = logging.getLogger(font_manager.__name__)
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            yield
    finally:
        log.setLevel(level)


def _installed() -> dict[str, str]:
    """The file of each family's regular font. Sans serif families come first, to win a tie."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts once, and would never see one that was installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    regular = [font for font in manager.ttflist if font.style == "normal" and font.weight == 400]
    regular.sort(key=lambda font: ("Sans" not in font.name, len(font.name), font.name))
    return {font.name: font.fname for font in regular if "Last Resort" not in font.name}


def _letters_in(path: str) -> set[int]:
    try:
        return set(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # The font is damaged, or was removed after it was listed.
        return set()
