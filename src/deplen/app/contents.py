"""What lies in the folder: texts to choose from, spreadsheets, results and parsers' models."""

import collections
import itertools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from deplen.app.folder import StudyFolder
from deplen.app.uploads import RAW_ENDINGS, UPLOADS
from deplen.files import STATE
from deplen.inputs import unread
from deplen.inputs.names import (
    ENDINGS,
    JSON_ENDINGS,
    TABLE_ENDINGS,
    ending_of,
    is_archive,
    is_passed_over,
    printable,
)
from deplen.parsing.models import installed_models
from deplen.results.load import MANIFEST

PARSED, RAW, TABLE = "parsed file", "raw text", "table"
_KINDS = {
    **dict.fromkeys([*ENDINGS, ".vrt", ".vert"], PARSED),
    **dict.fromkeys(RAW_ENDINGS, RAW),
    **dict.fromkeys(TABLE_ENDINGS, TABLE),
    **dict.fromkeys(JSON_ENDINGS, "JSON file"),
    ".cha": "transcript",
}
_MOST_LOOKED_AT = 20_000  # The folder may be a whole home.
_MOST_FOR_A_LABEL = 2_000


class FolderEntry(NamedTuple):
    path: str
    name: str
    is_folder: bool
    about: str


def entries_in(folder: StudyFolder, directory: str) -> list[FolderEntry]:
    """The folders and data files in one folder. Results are no texts, and are left out."""
    entries = []
    for path in _children(folder, folder.inside(directory)):
        if path.is_dir():
            if not _is_result(path):
                entries.append(FolderEntry(folder.name_of(path), path.name, True, ""))
        elif kind := _kind_of(path):
            entries.append(FolderEntry(folder.name_of(path), path.name, False, kind))
    return sorted(entries, key=lambda entry: not entry.is_folder)


def about_folder(folder: StudyFolder, directory: str) -> str:
    """As in "36 parsed files, 1 table"."""
    paths = list(itertools.islice(_below(folder, [directory]), _MOST_FOR_A_LABEL))
    kinds = collections.Counter(filter(None, map(_kind_of, paths))).most_common()
    counts = ", ".join(f"{count:,} {kind}{'s' * (count > 1)}" for kind, count in kinds)
    if len(paths) == _MOST_FOR_A_LABEL:
        return f"at least {counts}" if counts else "many files"
    return counts or "no texts"


def are_raw(folder: StudyFolder, paths: list[str]) -> bool:
    """Whether these files and folders hold mostly raw text, and nothing that is parsed."""
    kinds = collections.Counter(map(_kind_of, _below(folder, paths)))
    del kinds[""]
    return not kinds[PARSED] and 2 * kinds[RAW] >= kinds.total() > 0


def tables_in(folder: StudyFolder) -> list[str]:
    """The nearest come first."""
    return [folder.name_of(path) for path in _below(folder, ["."]) if _kind_of(path) == TABLE]


def results_in(folder: StudyFolder) -> list[str]:
    """The folder itself if it is a result, or else those up to two levels below it."""
    if _is_result(folder.path):
        return ["."]
    children = [path for path in _children(folder, folder.path) if path.is_dir()]
    below = (path for child in children for path in _children(folder, child) if path.is_dir())
    found = (path for path in (*children, *below) if (path / MANIFEST).is_file())
    return list(map(folder.name_of, found))


def models_for(folder: StudyFolder) -> list[str]:
    """The installed models, and those that were put into the folder other than by the page."""
    uploads = os.path.realpath(folder.path / UPLOADS)

    def is_allowed(path: Path) -> bool:
        return folder.holds(path) and not Path(os.path.realpath(path)).is_relative_to(uploads)

    children = list(filter(is_allowed, _children(folder, folder.path)))
    below = (path for child in children for path in _children(folder, child))
    candidates = [
        path
        for path in (*children, *below)
        if (path.suffix.lower() == ".udpipe" or path.is_dir()) and is_allowed(path / "meta.json")
    ]
    return [
        f"./{folder.name_of(model)}" if Path(model).is_absolute() else model
        for model in installed_models(candidates)
    ]


def _below(folder: StudyFolder, paths: Iterable[str]) -> Iterator[Path]:
    """The files among and below some paths, level by level."""
    waiting, seen = collections.deque(map(folder.inside, paths)), set()
    for _ in range(_MOST_LOOKED_AT):
        if not waiting:
            return
        if not (path := waiting.popleft()).is_dir():
            yield path
        elif (real := os.path.realpath(path)) not in seen and not _is_result(path):
            seen.add(real)
            waiting += _children(folder, path)


def _children(folder: StudyFolder, directory: Path) -> list[Path]:
    """Without hidden names, links that lead out, and names that no address can hold."""
    try:
        with os.scandir(directory) as listing:
            entries = sorted(listing, key=lambda entry: entry.name.casefold())
    except OSError:
        return []
    return [
        Path(entry.path)
        for entry in entries
        if not is_passed_over([entry.name])
        and printable(entry.name) == entry.name
        and (entry.is_file(follow_symlinks=False) or folder.holds(entry.path))
    ]


def _kind_of(path: Path) -> str:
    kind = "archive" if is_archive(path.name) else _KINDS.get(ending_of(path.name), "")
    return kind if kind == PARSED or unread.may_be_data("", [path.name], []) else ""


def _is_result(path: Path) -> bool:
    return os.path.lexists(path / STATE) or os.path.lexists(path / MANIFEST)
