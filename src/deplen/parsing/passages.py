"""Cutting a text into passages, which a parser is given one by one: paragraphs, or lines."""

import itertools
import re
import unicodedata
from collections.abc import Iterator

from deplen.draw.diagram import display_width
from deplen.errors import InputError

MAX_CHARACTERS = 20_000  # A parser's memory grows with the length of what it is given at once.
_PARAGRAPH_END = re.compile(r"\n[^\S\n]*\n|[\f\u2029]")
# Where a long paragraph is best cut: greedy, so each finds the last such cut.
_CUTS = [
    re.compile(rf"(?s).*{end}")
    for end in (r"[.!?。！？؟।][\"'”’»]?\n", r"[.!?؟।]\s(?![a-z])|.*[。！？]", r"\n", r"\s", r".")
]
_FINAL_STOP = re.compile(r"[.!?…。！？؟۔।॥።։]\W*$")
_NARROWEST_PAGE, _LONGEST_WORD = 40, 15  # In characters.


def paragraphs(text: str) -> Iterator[str]:
    """The text between blank lines, with single spaces for all white space.

    >>> list(paragraphs("A title\\r\\n\\r\\nIce  melts\\r\\nslowly. "))
    ['A title', 'Ice melts slowly.']
    """
    for paragraph in _PARAGRAPH_END.split(_normalised(text)):
        start = 0
        while start < len(paragraph):
            end = start + MAX_CHARACTERS
            if end < len(paragraph):
                end = next(filter(None, (cut.match(paragraph, start, end) for cut in _CUTS))).end()
            if words := paragraph[start:end].split():
                yield " ".join(words)
            start = end


def lines(text: str) -> dict[int, str]:
    """The lines that are not blank, by their numbers, with single spaces for all white space.

    >>> lines("more  juice\\r\\n\\r\\nall gone")
    {1: 'more juice', 3: 'all gone'}
    """
    found = {}
    for number, line in enumerate(_normalised(text).split("\n"), 1):
        if len(line) > MAX_CHARACTERS:
            raise InputError(
                f"Line {number} has {len(line):,} characters, which is too long for one sentence. "
                "Break it into sentences, or leave out --lines."
            )
        if words := line.split():
            found[number] = " ".join(words)
    return found


def looks_like_lines(text: str) -> bool:
    """Whether most lines seem to end an utterance with nothing but the line break.

    Lines of wrapped prose end without a stop too, but only when the next word would not fit.

    >>> looks_like_lines("more juice\\nall gone\\nwhere is it?\\nmine\\nno more\\nup")
    True
    """
    stripped = [line.strip() for line in _normalised(text).split("\n")]
    widths = sorted(_width(line) for line in stripped if line)
    page = widths[len(widths) * 9 // 10] if widths else 0
    stops = len(re.findall(r"[.!?…؟۔।॥።։](?!\w)|[。！？]", text))
    may_be_wrapped = page >= _NARROWEST_PAGE and stops >= len(widths) / 10

    def is_full(line: str, following: str) -> bool:
        next_word = min(_width(following.split()[0]), _LONGEST_WORD)
        # Letters differ in width, so a full line of print may have a fifth fewer than another.
        return may_be_wrapped and _width(line) + next_word >= 0.8 * page

    unmarked_ends = sum(
        not _FINAL_STOP.search(line[-10:]) and not is_full(line, following)
        for line, following in itertools.pairwise(stripped)
        if line and following
    )
    return unmarked_ends >= max(3, 0.4 * len(widths))


def _width(text: str) -> int:
    return len(text) if text.isascii() else display_width(text[:200])


def _normalised(text: str) -> str:
    return re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", text.replace("\ufeff", "")))
