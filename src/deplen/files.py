"""Writing a file so that it is whole or not there."""

import contextlib
import errno
import functools
import itertools
import os
import platform
import re
import shutil
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from deplen.errors import ConfigError, DeplenError

STATE = ".deplen"  # In an output folder, the folder of everything but the result itself.
_RENAME_PAUSES = (0.01, 0.05, 0.1, 0.25, 0.5, 1, 1, 2)
_open_drafts: set[Path] = set()  # The drafts that this process has yet to delete.
_draft_numbers = itertools.count()
_DRAFT_NAME = re.compile(r"(?s)\..*\.deplen-([0-9a-f]{8})-([0-9]{1,9})-[0-9]+\.[a-z]+")
_ENTRIES_PER_DRAFT = 200  # A folder with more entries is not searched for every new draft.
_drafts_until_search: dict[Path, int] = {}  # By folder.


def rename_patiently(source: Path, target: Path) -> None:
    """Rename, replacing a file. Windows refuses while a reader or virus scanner holds one."""
    for pause in _RENAME_PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


def draft_beside(path: Path, ending: str = "draft") -> contextlib.AbstractContextManager[Path]:
    """A hidden path beside `path`. The file or folder made there is deleted at the end.

    Its name tells which process made it, so that a later one can delete it if this one is killed.
    """
    _delete_abandoned_drafts(path)
    owner = f"deplen-{_machine()}-{os.getpid()}-{next(_draft_numbers)}"
    return deleted_afterwards(path.with_name(f".{path.name[:48]}.{owner}.{ending}"))


@contextlib.contextmanager
def deleted_afterwards(draft: Path) -> Iterator[Path]:
    """Delete a file or folder at the end, also on Ctrl-C, when the command line exits at once."""
    _open_drafts.add(draft)
    try:
        yield draft
    finally:
        _delete(draft)
        _open_drafts.discard(draft)


def delete_drafts() -> None:
    """Delete this process's drafts, before it exits without running `finally` clauses."""
    for draft in list(_open_drafts):
        _delete(draft)


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Replace a file in one step."""
    with writing_whole(path) as file:
        file.writelines([content] if isinstance(content, bytes) else content)


@contextlib.contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` at the end, unless there is an error."""
    with draft_beside(path) as draft:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        rename_patiently(draft, path)


@contextlib.contextmanager
def writing_for_user(path: Path, raising: type[DeplenError] = ConfigError) -> Iterator[Path]:
    """The real place of a file that the user has named, in a folder that now exists.

    A failure to write it is raised with its remedy.
    """
    try:
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        yield target
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        remedy = "Free some space" if is_full else "Close it if it is open in another program"
        raise raising(
            f"Cannot write {path}: {error.strerror or error}. {remedy}, or name another place."
        ) from None


def _delete_abandoned_drafts(path: Path) -> None:
    """Delete the drafts in the folder of `path` whose process has ended."""
    folder = path.absolute().parent
    if remaining := _drafts_until_search.pop(folder, 0):
        _drafts_until_search[folder] = remaining - 1
        return
    try:
        names = os.listdir(folder)  # noqa: PTH208
    except OSError:
        return
    _drafts_until_search[folder] = len(names) // _ENTRIES_PER_DRAFT
    for name in names:
        if name.startswith(".") and (pid := _owner_of(name, path)) and not _is_running(pid):
            _delete(folder / name)


def _owner_of(name: str, path: Path) -> int | None:
    """The id of the process that made a draft, if it is one and was made on this machine."""
    if draft := _DRAFT_NAME.fullmatch(name):
        return int(draft[2]) if draft[1] == _machine() else None
    # Earlier releases named drafts as a user might name a file, so only those of `path` count.
    ending = name.removeprefix(f".{path.name}.")
    draft = re.fullmatch(r"([0-9]{1,9})\.(?:draft|scratch|checkpoints)", ending)
    return int(draft[1]) if draft else None


@functools.cache
def _machine() -> str:
    """Tells apart the computers and containers that share a folder, but not their process ids."""
    name = platform.node()
    with contextlib.suppress(OSError):
        name += str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(name.encode(errors='replace')):08x}"


def _is_running(pid: int) -> bool:
    """True also if the system will not tell."""
    if sys.platform == "win32":  # There, `os.kill` would interrupt the process.
        import _winapi

        try:
            process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
        except OSError as error:
            return error.winerror != 87  # ERROR_INVALID_PARAMETER: there is no such process.
        has_ended = _winapi.WaitForSingleObject(process, 0) == _winapi.WAIT_OBJECT_0
        _winapi.CloseHandle(process)
        return not has_ended
    try:
        os.kill(pid, 0)
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


def _delete(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        path.unlink()


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as a user typed it. A leading ~ or ~NAME stands for a home folder, if there is one.

    For a name such as ~draft.conllu, `Path.expanduser` raises, or on Windows makes up a user.
    """
    path = Path(path)
    if str(path).startswith("~"):
        home = Path(os.path.expanduser(path.parts[0]))  # noqa: PTH111
        if path.parts[0] == "~" or home.is_dir():
            return home.joinpath(*path.parts[1:])
    return path
