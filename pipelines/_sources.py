"""Where a study's treebanks and published tables come from."""

import contextlib
import hashlib
import math
import shlex
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import deplen

SCHEMES = ("UD_", "SUD_")


class Treebanks(NamedTuple):
    """What a study runs on, unless it is given other data."""

    names: str  # As `deplen fetch` takes them.
    release: str
    megabytes: int  # Of the download, rounded up.
    members: tuple[str, ...] = ()  # What a name such as "pud" stands for.

    @property
    def description(self) -> str:
        return f"UD {self.release}"


class AuthorsTable(NamedTuple):
    """A file in its authors' repository."""

    path: str  # owner/repository/commit/file
    sha256: str

    @property
    def description(self) -> str:
        owner, repository, commit, file = self.path.split("/", 3)
        return f"{file} of {owner}/{repository} at commit {commit[:7]}"


class Sources:
    def __init__(
        self, usual: Treebanks | AuthorsTable, data: Path | None, out: Path, mirror: str | None
    ) -> None:
        self.usual, self._data, self._out, self._mirror = usual, data, out, mirror
        self.unpacked = out / ".unpacked"
        self._is_offline = False
        self._temporary = contextlib.ExitStack()

    def everything(self) -> list[Path]:
        """All treebanks, as inputs of a run. An archive stays packed."""
        return [self._data] if self._data and self._data.is_file() else self.treebanks()

    def treebanks(self, pattern: str = "*") -> list[Path]:
        """The folders of the treebanks whose names match: of UD, or failing that of SUD."""
        if self._data is None:
            return self._fetch()
        data = self._unpack(pattern) if self._data.is_file() else self._data.resolve()
        folders = sorted(filter(files_in, [data, *data.glob("*"), *data.glob("[!.]*/*")]))
        by_scheme = ([f for f in folders if f.match(scheme + pattern)] for scheme in SCHEMES)
        if not (found := next(filter(None, by_scheme), None)):
            if archives := sorted(self._data.glob("*ud-treebanks-v*.tgz")):
                raise deplen.ConfigError(f"Name the release itself as --data: {archives[-1]}")
            quote = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
            to = quote([str(self._data.parent if self._data.is_file() else self._data)])
            error = deplen.ConfigError(
                f"{self._data} holds no treebank folder named UD_{pattern}. Leave out --data, or "
                "get the data with:"
            )
            names, release, *_ = self.usual
            error.add_note(f"deplen fetch {names} --release {release} --to {to}")
            raise error
        if len(places := sorted({str(path.parent) for path in found})) > 1:
            raise deplen.ConfigError(
                f"Treebanks lie in several folders, perhaps of different releases: "
                f"{', '.join(places)}. Put those to study in a folder of their own, and give that "
                "as --data."
            )
        return found

    def corpus(self) -> Path:
        """The one file of a study whose usual data are not UD's."""
        if self._data is None:
            print(f"Fetching {self.usual.description}.", flush=True)
            return deplen.download_published(*self.usual, mirror=self._mirror)
        if self._data.is_file():
            return self._data
        name = Path(self.usual.path).name
        found = sorted(self._data.rglob(name))
        if len(found) > 1:
            raise deplen.ConfigError(f"Both {found[0]} and {found[1]} exist. Name one as --data.")
        if not found:
            raise deplen.ConfigError(f"{self._data} holds no {name}. Leave out --data to fetch it.")
        return found[0]

    def table(self, table: AuthorsTable) -> Path | None:
        name = table.path.split("/", 3)[-1]
        found = self._try(name, lambda: deplen.download_published(*table, mirror=self._mirror))
        if not found and (copy := self.beside_data(table.path)):
            if hashlib.sha256(copy.read_bytes()).hexdigest() == table.sha256:
                return copy
            warn(f"{copy} has another SHA-256 hash than the published one, and is not used.")
        return found

    def languages(self) -> Path | None:
        """The table of families."""
        found = self._try("UD's families", lambda: self._download("languages", self._out))
        return found or self.beside_data("languages.csv")

    def beside_data(self, name: str) -> Path | None:
        """A table in the data folder, or in a folder `published` there or up to two levels above.

        This serves a machine without a network. An author's file is found under its whole path,
        owner/repository/commit/file.
        """
        if self._data is None:
            return None
        data = self._data.resolve()
        data = data.parent if data.is_file() else data
        places = [data, *(folder / "published" for folder in (data, *data.parents[:2]))]
        places += [folder for folder in data.parents if folder.name == "published"]
        return next((place / name for place in places if (place / name).is_file()), None)

    def clear_up(self) -> None:
        self._temporary.close()

    def _unpack(self, pattern: str) -> Path:
        shutil.rmtree(self.unpacked, ignore_errors=True)  # A killed study leaves it.
        folders = [scheme + pattern for scheme in SCHEMES]
        with contextlib.suppress(deplen.ConfigError):  # A file that is no archive has no folders.
            self._temporary.enter_context(deplen.unpacked(self._data, folders, to=self.unpacked))
        return self.unpacked

    def _fetch(self) -> list[Path]:
        names, release, megabytes, members = self.usual
        names, to = members or names.split(), self._out / "data"
        if missing := sum(not (to / f"UD_{name}").exists() for name in names):
            size = math.ceil(megabytes * missing / len(names))
            print(
                f"Fetching {missing} treebank{'s' * (missing > 1)} of UD {release} into {to}. "
                f"That is about {size} MB to download, and {5 * size} MB on disk.",
                flush=True,
            )
        found = []
        for name in names:
            try:
                found.append(self._download(name, to, release))
            except ConnectionError:
                raise
            except deplen.InputError as error:
                warn(f"{name} could not be fetched, and the study goes on without it. {error}")
        if not found:
            raise deplen.InputError("No treebank could be fetched. Name your own with --data.")
        return found

    def _download(self, name: str, to: Path, release: str | None = None) -> Path:
        return deplen.download(name, release=release, to=to, mirror=self._mirror)[0]

    def _try(self, what: str, download: Callable[[], Path]) -> Path | None:
        reason = "The server did not answer before."
        if not self._is_offline:
            try:
                return download()
            except (deplen.InputError, OSError) as error:
                self._is_offline, reason = isinstance(error, ConnectionError), error
        warn(f"Could not download {what}, but the study goes on. {reason}")
        return None


def files_in(treebank: Path) -> list[Path]:
    return sorted(treebank.glob("[!.]*.conllu*"))


def train_files(treebank: Path) -> list[Path]:
    return [file for file in files_in(treebank) if "ud-train" in file.name]


def warn(message: str) -> None:
    warnings.warn(message, deplen.DeplenWarning, stacklevel=2)
