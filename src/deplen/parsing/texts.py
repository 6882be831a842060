"""Files of raw text: finding them, and cutting them into paragraphs for a parser."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from deplen.errors import ConfigError, InputError
from deplen.inputs.names import is_passed_over
from deplen.inputs.streams import wide_encoding

MAX_CHARACTERS = 20_000  # A parser's memory grows with the length of what it is given at once.
_PARAGRAPH_END = re.compile(r"\n[^\S\n]*\n|[\f\u2029]")
# Where a long paragraph is best cut: greedy, so each finds the last such place.
_CUTS = [
    re.compile(rf"(?s).*{end}")
    for end in (r"[.!?。！？؟।][\"'”’»]?\n", r"[.!?؟।]\s(?![a-z])|.*[。！？]", r"\n", r"\s", r".")
]


def find_texts(paths: Sequence[str]) -> tuple[dict[Path, Path], list[Path]]:
    """The texts, each with its path below the folder that holds them all; and the other files."""
    given = [Path(os.path.normpath(Path(path).expanduser().absolute())) for path in paths]
    texts: list[Path] = []
    others: list[Path] = []
    for path in given:
        if not path.exists():
            raise ConfigError(f"Nothing exists at {path}. Check the path.")
        for file in _files(path, ()) if path.is_dir() else [path]:
            (texts if file == path or file.suffix.lower() == ".txt" else others).append(file)
    if not texts:
        raise ConfigError(
            f"Found no .txt file in {', '.join(paths)} or below. Save the texts as plain text, or "
            "name files with another ending by their own paths."
        )
    root = os.path.commonpath([path if path.is_dir() else path.parent for path in given])
    return {text: text.relative_to(root) for text in texts}, others


def decode(content: bytes, encoding: str = "") -> str:
    """`encoding` is for text that is not in UTF-8, UTF-16 or UTF-32."""
    wide = wide_encoding(content) or ("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "")
    if content.startswith((b"%PDF", b"{\\rtf")) or (0 in content and not wide):
        raise InputError("This is not plain text. Save it as a .txt file in UTF-8.")
    try:
        return content.decode(wide or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeError:
        raise InputError(
            f"Line {line}: this is not {encoding or wide or 'UTF-8'}. Save the file as UTF-8, or "
            "name its code page, as in --encoding cp1252."
        ) from None


def paragraphs(text: str) -> Iterator[str]:
    """The text between blank lines, with single spaces for all white space.

    >>> list(paragraphs("A title\\r\\n\\r\\nIce  melts\\r\\nslowly. "))
    ['A title', 'Ice melts slowly.']
    """
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", text.replace("\ufeff", "")))
    for paragraph in _PARAGRAPH_END.split(text):
        start = 0
        while start < len(paragraph):
            end = start + MAX_CHARACTERS
            if end < len(paragraph):
                end = next(filter(None, (cut.match(paragraph, start, end) for cut in _CUTS))).end()
            if words := paragraph[start:end].split():
                yield " ".join(words)
            start = end


def _files(folder: Path, ancestors: tuple[Path, ...]) -> Iterator[Path]:
    real = folder.resolve()
    for path in [] if real in ancestors else sorted(folder.iterdir()):
        if not is_passed_over([path.name]):
            yield from _files(path, (*ancestors, real)) if path.is_dir() else [path]
