"""Parsed files whose text was moved, renamed or deleted, and which `measure` would still count.

Several commands may fill one output folder, so a file is not stale just because this command did
not write it. An index in the folder tells which text each file was parsed from.
"""

import contextlib
import os
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import msgspec

from deplen.files import write_whole
from deplen.inputs.names import is_passed_over, printable
from deplen.parsing.parsed_files import is_uncorrected, stored_origin

INDEX = ".deplen-texts.json"


class Leftovers(msgspec.Struct):
    """What became of the CoNLL-U files in the output folder that are not this command's."""

    removed: list[Path] = []
    corrected: list[Path] = []  # Stale, but kept for the work that is in them.
    of_other_texts: list[Path] = []  # Kept, since their texts exist elsewhere.
    unknown: list[Path] = []  # Kept, since deplen did not write them or cannot trace their text.


def update_index(out: Path, targets: Mapping[Path, Path]) -> dict[Path, Path]:
    """Record the target of each text, and return the text of every file that is on record."""
    try:
        index = msgspec.json.decode((out / INDEX).read_bytes(), type=dict[str, str])
    except (OSError, ValueError):  # Without a record, stale files are named rather than removed.
        index = {}
    current = {name: text for name, text in index.items() if (out / name).exists()}
    home = out.absolute()
    for text, target in targets.items():
        name, path = target.relative_to(out).as_posix(), _relative(text, home)
        if printable(name + path) == name + path:  # JSON cannot hold a name that is not Unicode.
            current[name] = path
    if current != index:
        out.mkdir(parents=True, exist_ok=True)
        write_whole(out / INDEX, msgspec.json.encode(current))
    return {out / name: Path(os.path.normpath(home / text)) for name, text in current.items()}


def clear_stale(
    out: Path,
    text_of: Mapping[Path, Path],
    targets: Mapping[Path, Path],
    folders: Sequence[Path],
    origins: Collection[str],
) -> Leftovers:
    """Remove the stale files that nobody has corrected.

    `text_of` is from `update_index`. `targets` and `folders` are this command's, and `origins` are
    those of its files that are now up to date.
    """
    leftovers = Leftovers()
    for path in _other_files(out, targets.values()):
        text = text_of.get(path)
        if text and text not in targets and text.exists():
            leftovers.of_other_texts.append(path)
            continue
        # A text that is missing with its whole folder may only be on a drive that is unplugged.
        is_traced = text and (text.parent.is_dir() or any(map(text.is_relative_to, folders)))
        try:
            origin = stored_origin(path)
            if not origin or not (is_traced or origin in origins) or _has_own_index(path, out):
                leftovers.unknown.append(path)
            elif not is_uncorrected(path):
                leftovers.corrected.append(path)
            else:
                _remove(path, out)
                leftovers.removed.append(path)
        except OSError:
            leftovers.unknown.append(path)
    return leftovers


def _relative(text: Path, home: Path) -> str:
    """A relative path stays true when the texts and the output folder are moved together."""
    try:
        return Path(os.path.relpath(text, home)).as_posix()
    except ValueError:  # They are on different drives of Windows.
        return str(text)


def _other_files(out: Path, targets: Collection[Path]) -> Iterator[Path]:
    """The CoNLL-U files in and below `out` that are not targets. Links are not followed."""
    by_spelling = {_spelling(target): target for target in targets}
    for folder, below, names in os.walk(out):
        below[:] = sorted(name for name in below if not is_passed_over([name]))
        for name in sorted(names):
            path = Path(folder, name)
            if path.suffix == ".conllu" and not is_passed_over([name]):
                target = by_spelling.get(_spelling(path))
                if not (target and (target == path or _is_same_file(target, path))):
                    yield path


def _spelling(path: Path) -> str:
    """On Windows and macOS, a file keeps its old spelling when it is opened by a similar one."""
    return unicodedata.normalize("NFC", str(path)).casefold()


def _is_same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _has_own_index(path: Path, out: Path) -> bool:
    """Whether the file is in another output folder, which lies within this one."""
    return any((out / folder / INDEX).exists() for folder in path.relative_to(out).parents[:-1])


def _remove(path: Path, out: Path) -> None:
    path.unlink()
    with contextlib.suppress(OSError):  # Stop at the first folder that holds something else.
        for folder in path.relative_to(out).parents[:-1]:
            (out / folder).rmdir()
