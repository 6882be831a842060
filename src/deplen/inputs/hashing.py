"""The content hash of an input, which workers compute between them while they read.

It is the XXH3-128 of the XXH3-64 digests of the file's successive MiB, so it does not depend on
who read which part.
"""

import io
from pathlib import Path
from typing import Any, BinaryIO

import xxhash

_MIB = 1 << 20


class HashingReader(io.RawIOBase):
    """Reads a file from `start` to `end`, and digests each MiB that begins in between."""

    def __init__(self, file: BinaryIO, start: int = 0, end: int | None = None) -> None:
        self._file, self._end = file, end
        self._first_mib = -(-start // _MIB) * _MIB
        self._mib = xxhash.xxh3_64()
        self._digests = bytearray()
        self.position = file.seek(start)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        if self._end is not None:
            view = view[: self._end - self.position]
        count: int = self._file.readinto(view)  # type: ignore[attr-defined]
        self._digest(view[:count])
        return count

    def finish(self) -> bytes:
        """Read what is left, and return the digests."""
        last = float("inf") if self._end is None else -(-self._end // _MIB) * _MIB
        while rest := self._file.read(int(min(last - self.position, _MIB // 16))):
            self._digest(memoryview(rest))
        if self.position > self._first_mib and self.position % _MIB:
            self._digests += self._mib.digest()
        return bytes(self._digests)

    def _digest(self, data: memoryview) -> None:
        while data:
            room = _MIB - self.position % _MIB
            part, data = data[:room], data[room:]
            if self.position >= self._first_mib:
                self._mib.update(part)
                if len(part) == room:
                    self._digests += self._mib.digest()
                    self._mib.reset()
            self.position += len(part)


def digests_of(content: bytes | memoryview) -> bytes:
    """What `HashingReader.finish` gives for a whole file of up to one MiB."""
    return xxhash.xxh3_64_digest(content) if content else b""


def content_hash(digests: bytes) -> str:
    """The hash of a file whose successive MiB have these digests."""
    return xxhash.xxh3_128_hexdigest(digests)


def hash_file(path: str) -> str:
    """The content hash, in a pass of its own."""
    with Path(path).open("rb", buffering=0) as file:
        return content_hash(HashingReader(file).finish())
