"""Files of raw text: finding them, and reading them."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from deplen.errors import ConfigError, InputError
from deplen.files import user_path
from deplen.inputs.names import is_passed_over
from deplen.inputs.streams import wide_encoding
from deplen.parsing.word_files import word_paragraphs


class FoundTexts(NamedTuple):
    names: dict[Path, Path]  # Each text, and its path below the folder that holds them all.
    others: list[Path]  # The files in the folders that are not read.
    folders: list[Path]  # The folders that were searched.


def find_texts(paths: Sequence[str]) -> FoundTexts:
    """The files that are named, and the texts in and below the folders that are named."""
    given = [match for path in paths for match in _matches(path)]
    texts: list[Path] = []
    others: list[Path] = []
    for path in given:
        if not path.is_dir():
            texts.append(path)
            continue
        files = list(_files(path, ()))
        plain = {file.with_suffix("") for file in files if file.suffix.lower() == ".txt"}
        for file in files:
            # Beside a Word file, the plain text of the same name is a copy, perhaps a cleaned one.
            is_only_copy = _is_word(file) and file.with_suffix("") not in plain
            (texts if file.suffix.lower() == ".txt" or is_only_copy else others).append(file)
    if not texts:
        raise ConfigError(
            f"Found no .txt file or .docx file in {', '.join(paths)} or below. Save the texts as "
            "plain text, or name files with another ending by their own paths."
        )
    root = os.path.commonpath([path if path.is_dir() else path.parent for path in given])
    names = {text: text.relative_to(root) for text in texts}
    return FoundTexts(names, others, [path for path in given if path.is_dir()])


def read_text(path: Path, encoding: str, lines: bool) -> str:
    """A file's text. The paragraphs of a Word file become paragraphs, or `lines`, of plain text."""
    if _is_word(path):
        return ("\n" if lines else "\n\n").join(word_paragraphs(path.read_bytes()))
    return decode(path.read_bytes(), encoding)


def decode(content: bytes, encoding: str = "") -> str:
    """`encoding` is for text that is not in UTF-8, UTF-16 or UTF-32."""
    wide = wide_encoding(content) or ("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "")
    if content.startswith((b"%PDF", b"{\\rtf")) or (0 in content and not wide):
        raise InputError("This is not plain text. Save it as .docx, or as .txt in UTF-8.")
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


def _matches(pattern: str) -> list[Path]:
    """The path if it exists, or else what its wildcards match. No Windows shell expands them."""
    path = Path(os.path.abspath(user_path(pattern)))  # noqa: PTH100
    if path.exists():
        return [path]
    root = next((folder for folder in path.parents if folder.exists()), path)
    found = glob.glob(str(path.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    if not (
        matches := [root / name for name in sorted(found) if not is_passed_over(Path(name).parts)]
    ):
        raise ConfigError(f"Nothing exists at {path}. Check the path.")
    return matches


def _is_word(path: Path) -> bool:
    return path.suffix.lower() == ".docx"


def _files(folder: Path, ancestors: tuple[Path, ...]) -> Iterator[Path]:
    real = folder.resolve()
    for path in [] if real in ancestors else sorted(folder.iterdir()):
        if not is_passed_over([path.name]):
            yield from _files(path, (*ancestors, real)) if path.is_dir() else [path]
