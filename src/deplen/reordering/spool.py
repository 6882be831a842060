"""Where reordered sentences wait until all workers are done."""

import contextlib
import dataclasses
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import pyarrow as pa

FILE_BYTES = 16 << 20
_COPIED_AT_ONCE = 1 << 20
_ADDRESSES_PER_FILE = 1 << 48


@dataclasses.dataclass
class _SpoolFile:
    stream: IO[bytes]
    size: int = 0
    unread: int = 0


class Spool:
    """Temporary files, which the system deletes however the process ends.

    Any thread may append. Afterwards one thread takes each sentence once, and a file goes as soon
    as it is used up, so that the disk need not hold the treebank twice.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._files: list[_SpoolFile] = []
        # Each thread has its own file, since writers to one file would have to take turns.
        self._in_use: dict[int, int] = {}

    def append(self, content: pa.Buffer) -> int:
        """Return the address at which the content starts: one number for its file and byte."""
        with self._lock:
            # Each file is larger than the last, as a process may hold only so many open.
            number = self._in_use.get(threading.get_ident())
            if number is None or self._files[number].size > FILE_BYTES * 1.1**number:
                number = self._in_use[threading.get_ident()] = len(self._files)
                self._files.append(_SpoolFile(tempfile.TemporaryFile(dir=self._folder)))  # noqa: SIM115
        file = self._files[number]
        address = number * _ADDRESSES_PER_FILE + file.size
        file.stream.write(content)
        file.size += len(content)
        file.unread += len(content)
        return address

    def take(self, start: int, end: int) -> Iterator[bytes]:
        """What lies between two addresses in the same file."""
        number, at = divmod(start, _ADDRESSES_PER_FILE)
        file = self._files[number]
        file.stream.seek(at)
        for done in range(start, end, _COPIED_AT_ONCE):
            yield file.stream.read(min(_COPIED_AT_ONCE, end - done))
        file.unread -= end - start
        if not file.unread:
            file.stream.close()

    def close(self) -> None:
        for file in self._files:
            with contextlib.suppress(OSError):  # On a full disk, closing fails as writing did.
                file.stream.close()
