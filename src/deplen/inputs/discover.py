"""From the paths, folders and patterns that a user names to the files to read."""

import glob
import os
import stat
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import msgspec

from deplen.errors import ConfigError
from deplen.files import STATE
from deplen.inputs import unread
from deplen.inputs.names import (
    ENDINGS,
    OTHER_KINDS,
    OWNER_FILE,
    ending_of,
    is_archive,
    is_passed_over,
    printable,
    treebank_ending,
)
from deplen.inputs.sources import Folder, Parts, source_folders


class Input(msgspec.Struct, gc=False):
    """A treebank file or an archive. Paths are strings, which cost far less with many files."""

    path: str
    name: str  # The last part of the path.
    source: str  # Its name in the results.
    # A hash of its size, times and inode when it was found, or None if those could not be read.
    stamp: int | None = None
    size: int = 0
    objects: Any = None  # For sentences that were handed over in memory.
    folder: str = ""  # The name of the folder that it is in.
    treebank: str = ""  # The name that the user gave it, if any.
    # On the first input of a folder or pattern: the files there that may be data, but are not read.
    passed_over: Sequence[str] = ()
    members: frozenset[str] | None = None  # Of an archive, if only some are to be read.
    version: str = ""  # The key under which checkpoints hold work on the input's present content.
    modified: int = 0  # The time of its last modification when it was found, in nanoseconds.
    is_candidate: bool = False  # Found for lack of treebank files, so it may hold anything.

    def source_of(self, member: str) -> str:
        return f"{self.source}/{member}" if member else self.source

    def names(self, member: str = "") -> tuple[str, str]:
        """The names of the folder and the file, also for a member of the archive."""
        if not member:
            return self.folder, self.name
        folders, _, name = member.rpartition("/")
        return folders.rpartition("/")[2] or self.name, name

    @property
    def directory(self) -> str:
        """The path before the name, with its last separator."""
        return self.path.removesuffix(self.name)

    def parts(self) -> Parts:
        """The parts of the path, as they would stand in a name."""
        return _parts(self.path)

    def open(self) -> BinaryIO:
        return open(self.path, "rb", buffering=0)

    def has_changed(self) -> bool:
        """Whether its size or time of modification is no longer what it was found with."""
        if self.objects is not None:
            return False
        try:
            status = os.stat(self.path)
        except OSError:
            return self.stamp is not None
        return (status.st_size, status.st_mtime_ns) != (self.size, self.modified)


def discover(patterns: Sequence[str], treebanks: Mapping[str, Sequence[str]] = {}) -> list[Input]:
    """The files behind absolute paths and patterns, each once, in the order given.

    `treebanks` are further ones, under names of the user's.
    """
    if not patterns and not treebanks:
        raise ConfigError('No inputs are given. Name some, as in inputs = ["UD_English-PUD"].')
    found: dict[Hashable, Input] = {}
    passed_over: list[tuple[Input, list[str]]] = []
    roots: dict[str, str] = {}
    for treebank, given in {"": patterns, **treebanks}.items():
        # A shell's *.xlsx brings Excel's owner files along.
        wanted = [path for path in given if not os.path.basename(path).startswith(OWNER_FILE)]
        for pattern in wanted or given:
            search = _Search(pattern)
            inputs = [found.setdefault(_examine(input), input) for input in search.inputs]
            for input in inputs if treebank else ():
                if input.treebank not in ("", treebank):
                    raise ConfigError(
                        f"{input.path} is in both {input.treebank!r} and {treebank!r} of "
                        "[treebanks]. Give each file to one of them."
                    )
                input.treebank = treebank
            for folder in search.folders:
                roots[folder] = min(roots.get(folder, search.root), search.root, key=len)
            if search.others:
                passed_over.append((inputs[0], search.others))
    inputs = list(found.values())
    read = {input.path for input in inputs} if passed_over else set()
    for input, others in passed_over:
        input.passed_over = [*input.passed_over, *(path for path in others if path not in read)]
    if len(patterns) + sum(map(len, treebanks.values())) > 1:
        _name_sources(inputs, roots)
    return inputs


class _Search:
    """The inputs behind one path or pattern, and the other files there that may be data."""

    def __init__(self, pattern: str) -> None:
        self.inputs: list[Input] = []
        self.others: list[str] = []
        self.folders: set[str] = set()  # The `directory` of each input.
        # Sources start below `root`. What exists is taken as written, even with brackets in it.
        self.root = pattern
        if os.path.isdir(pattern):
            self._walk(pattern)
        elif os.path.lexists(pattern):
            self.root = os.path.dirname(pattern)
            self._take(self.root, [os.path.basename(pattern)])
        else:
            existing = filter(os.path.lexists, Path(pattern).parents)
            self.root = str(next(existing, pattern))
            self._match(os.path.relpath(pattern, self.root))
        if not self.inputs:
            self._take_candidates()
        if not self.inputs:
            raise ConfigError(self._nothing_found(pattern))

    def _take_candidates(self) -> None:
        """Transcripts, tables and JSON. Beside treebank files they could be copies of those."""
        for path in sorted(set(self.others)):
            if ending_of(os.path.basename(path)) in OTHER_KINDS:
                self._take(os.path.dirname(path), [os.path.basename(path)])
                self.inputs[-1].is_candidate = True

    def _match(self, pattern: str) -> None:
        for match in sorted(glob.glob(pattern, root_dir=self.root, recursive=True)):
            path = os.path.normpath(os.path.join(self.root, match))
            folder, name = os.path.split(path)
            if is_passed_over(match.split(os.sep)):
                continue
            if os.path.isdir(path):
                self._walk(path)
            elif not pattern.endswith("*") or treebank_ending(name) or is_archive(name):
                self._take(folder, [name])
            elif not pattern.endswith("**"):  # Its folder was a match too.
                beside = [input.name for input in self.inputs[-3:]]
                self._pass_over(folder, [name], beside)

    def _walk(self, folder: str, ancestors: tuple[str, ...] = (), in_result: bool = False) -> None:
        real = os.path.realpath(folder)
        if real in ancestors:  # A link back up.
            return
        try:
            with os.scandir(folder) as listing:
                is_folder = {entry.name: entry.is_dir() for entry in listing}
        except OSError:  # Reading it fails again, and is then reported.
            self._take(os.path.dirname(folder), [os.path.basename(folder)])
            return
        is_result = STATE in is_folder
        files: list[str] = []
        others: list[str] = []
        taken = 0
        for name in sorted(is_folder):
            if not is_folder[name]:
                if not name.startswith((".", OWNER_FILE)):
                    is_treebank = name.endswith(ENDINGS) or treebank_ending(name)
                    (files if is_treebank else others).append(name)
            elif not is_passed_over([name]):
                self._take(folder, files[taken:])
                taken = len(files)
                self._walk(os.path.join(folder, name), (*ancestors, real), is_result)
        self._take(folder, files[taken:])
        if is_result or in_result:  # deplen's output needs no warning.
            others = [n for n in others if n != "run.json" and not n.startswith("deplen-")]
        self._pass_over(folder, others, files)

    def _take(self, folder: str, names: Sequence[str]) -> None:
        start, folder_name = os.path.join(folder, ""), os.path.basename(folder)
        below = start[len(os.path.join(self.root, "")) :].replace(os.sep, "/")
        if names:
            self.folders.add(start)
        self.inputs += [
            Input(start + name, name, printable(below + name), folder=folder_name) for name in names
        ]

    def _pass_over(self, folder: str, others: list[str], treebanks: list[str]) -> None:
        names = unread.may_be_data(os.path.basename(folder), others, treebanks)
        self.others += [os.path.join(folder, name) for name in names]

    def _nothing_found(self, pattern: str) -> str:
        if not self.others and not os.path.isdir(pattern):
            return (
                f"Nothing exists at {pattern}. Check the path, or get treebanks with "
                "`deplen fetch`."
            )
        return f"Found no treebank in {pattern} or below. " + (
            unread.describe([printable(os.path.relpath(path, self.root)) for path in self.others])
            if self.others
            else f"Looked for {', '.join([*ENDINGS, *OTHER_KINDS])}, also compressed."
        )


def _examine(input: Input) -> Hashable:
    """Stamp an input, and tell what makes two paths the same file."""
    try:
        status = os.stat(input.path)
    except OSError:
        return input.path
    if not stat.S_ISREG(status.st_mode) and not stat.S_ISDIR(status.st_mode):
        raise ConfigError(f"{input.path} is a pipe or a device. Save its contents to a file first.")
    input.size, input.modified, inode = status.st_size, status.st_mtime_ns, status.st_ino
    input.stamp = hash((input.size, input.modified, status.st_ctime_ns, inode))
    has_one_name = status.st_nlink == 1 and inode
    return (status.st_dev, inode) if has_one_name else os.path.realpath(input.path)


def _name_sources(inputs: list[Input], roots: Mapping[str, str]) -> None:
    """`roots` has, for each folder with inputs, the outermost named folder that it was found in."""
    paths = {folder: _parts(folder) for folder in roots}
    folders = {paths[folder]: Folder(len(_parts(root)), []) for folder, root in roots.items()}
    input_paths = [paths[input.directory] for input in inputs]
    for input, path in zip(inputs, input_paths, strict=True):
        folders[path].files.append(input.name)
    ends = source_folders({path: folder for path, folder in folders.items() if folder.files})
    for input, path in zip(inputs, input_paths, strict=True):
        input.source = "/".join([*ends[path], printable(input.name)])


def _parts(path: str) -> Parts:
    drive, rest = os.path.splitdrive(path)
    return (drive.strip(":\\/") or "root", *filter(None, printable(rest).split(os.sep)))
