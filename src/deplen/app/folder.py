"""The folder that the page was started in, and outside of which it reads and writes nothing."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from deplen.config import Config
from deplen.errors import InputError
from deplen.inputs.names import printable

_SCRATCH = ".deplen-app"


class OutsideFolder(InputError):
    """A path, or a link on its way, leads out of the page's folder."""


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))

    def inside(self, path: str | Path) -> Path:
        """The absolute path, with its links as they are. A relative one starts at the folder."""
        absolute = Path(os.path.normpath(self.path / path))
        # Merely to look at a share of another computer, Windows would log in there.
        is_remote = absolute.drive.startswith("\\\\") and absolute.drive != self.path.drive
        if "\0" in str(path) or is_remote or not self._really_holds(absolute):
            raise OutsideFolder(
                f"{printable(str(path))} lies outside {self.path}, or is a link that leads out "
                "of it, and the page keeps to that folder. Copy it there, or start `deplen app` "
                "in a folder that holds both."
            )
        return absolute

    def holds(self, path: str | Path) -> bool:
        try:
            self.inside(path)
        except OutsideFolder:
            return False
        return True

    def name_of(self, path: str | Path) -> str:
        """A path within the folder, as a config or a command there would have it."""
        absolute = self.inside(path)
        if not absolute.is_relative_to(self.path):  # It is reached through a link from outside.
            absolute = Path(os.path.realpath(absolute))
        name = absolute.relative_to(self.path).as_posix()
        return f"./{name}" if name.startswith(("~", "-")) else name  # No home, and no flag.

    def scratch(self) -> Path:
        """A hidden folder for the page's own files."""
        path = self.check_tree(_SCRATCH, with_hidden=True)
        path.mkdir(exist_ok=True)
        return path

    def check_tree(self, path: str | Path, *, with_hidden: bool = False) -> Path:
        """As `inside`, also for all that lies below. Inputs are searched without hidden names."""
        waiting, seen = [top := self.inside(path)], set()
        while waiting:
            if (real := os.path.realpath(waiting.pop())) in seen:
                continue
            seen.add(real)
            for entry in _entries(real):
                if with_hidden or not entry.name.startswith("."):
                    # On Windows, a junction is a link that passes for a plain folder.
                    if entry.is_symlink() or entry.is_dir():
                        self.inside(entry.path)
                    if entry.is_dir():
                        waiting.append(Path(entry.path))
        return top

    def check_input(self, pattern: str | Path) -> None:
        """A file, a folder or a pattern. Each wildcard is checked before the next is followed."""
        path = self.inside(pattern)
        root = next(step for step in (path, *path.parents) if os.path.lexists(step))
        matches = [self.inside(root)]
        for part in path.relative_to(root).parts:
            if part == "**":
                for match in matches:
                    self.check_tree(match)
            matches = [
                self.inside(match / name)
                for match in matches
                for name in ["."] * (part == "**") + glob.glob(part, root_dir=match, recursive=True)  # noqa: PTH207
            ]
        for match in filter(Path.is_dir, matches):
            self.check_tree(match)

    def check_config(self, config: Config) -> None:
        """Every path that a run of this config reads or writes."""
        if config.engine.scheduler:
            raise OutsideFolder(
                "engine.scheduler sends the work to other computers, which the page never does. "
                "Take that key out, or use `deplen run`."
            )
        for patterns in (config.inputs, *config.treebanks.values()):
            for pattern in patterns:
                self.check_input(pattern)
        for table in config.metadata.tables:
            self.inside(table)
        self.check_tree(config.output, with_hidden=True)

    def _really_holds(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.path)


def _entries(folder: str) -> Iterable[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as listing:
            return list(listing)
    except OSError:  # A file, or a folder that a run cannot list either.
        return []
