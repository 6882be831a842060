"""Writing a file so that it is whole or not there."""

import contextlib
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

STATE = ".deplen"  # In an output folder, the folder of everything but the result itself.
_RENAME_PAUSES = (0.01, 0.05, 0.1, 0.25, 0.5, 1, 1, 2)
_open_drafts: set[Path] = set()  # The drafts that this process has yet to delete.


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
    """A hidden path beside `path`. The file or folder made there is deleted at the end."""
    return deleted_afterwards(path.with_name(f".{path.name}.{os.getpid()}.{ending}"))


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


def _delete(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        path.unlink()
