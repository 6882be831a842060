"""Undoing compression and wide encodings as the bytes go by."""

import bz2
import codecs
import concurrent.futures
import contextlib
import io
import itertools
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, TypeAlias, cast

import pyarrow as pa

from deplen.errors import InputError

# What unreadable input raises. Zipfile uses RuntimeError for features that it lacks.
UNREADABLE: tuple[type[Exception], ...] = (
    *(InputError, OSError, EOFError, UnicodeError, RuntimeError),
    *(zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, pa.ArrowException),
)
try:
    from isal import igzip as gzip
    from isal import isal_zlib

    UNREADABLE += (isal_zlib.error,)  # type: ignore[operator]
except ImportError:  # ISA-L is the faster, but does not exist for every processor.
    import gzip

Stream: TypeAlias = Any  # Of bytes. The classes of io, gzip, lzma and Arrow share no base.
_CHUNK_BYTES, _CHUNKS_AHEAD = 4 << 20, 8
_PACKED_BYTES = 64 << 10
_GZIP, _XZ = b"\x1f\x8b", b"\xfd7zXZ"
_BZIP2 = re.compile(rb"BZh[1-9]")
_ZSTD = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")
_NOT_PLAIN = re.compile(b"|".join([_GZIP, _XZ, _BZIP2.pattern, _ZSTD.pattern, rb"(?s:.{0,7}\0)"]))


def is_plain(opening: bytes) -> bool:
    """Whether these first bytes are surely neither compressed nor in a wide encoding."""
    return not _NOT_PLAIN.match(opening)


def decompressed(stream: Any) -> BinaryIO:
    """The content of a stream that can `peek`. Its first bytes tell the compression."""
    magic = stream.peek(6)
    if magic.startswith(_GZIP):
        return cast(BinaryIO, gzip.open(stream, "rb"))
    if magic.startswith(_XZ):
        stream = _stream_of(_all_members(stream, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ)))
    elif _BZIP2.match(magic):
        stream = _stream_of(_all_members(stream, bz2.BZ2Decompressor))
    elif _ZSTD.match(magic):
        stream = pa.CompressedInputStream(stream, "zstd")
    return cast(BinaryIO, stream)


def _all_members(stream: Stream, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """The content of compressed streams that follow each other, with zero bytes between them.

    Python's `LZMAFile` and `BZ2File` end in silence at such padding, or at a damaged later stream.
    """
    packed = b""
    while packed := packed or stream.read(_PACKED_BYTES):
        if not (packed := packed.lstrip(b"\0")):
            continue
        decompressor = new_decompressor()
        while not decompressor.eof:
            if decompressor.needs_input and not (packed := packed or stream.read(_PACKED_BYTES)):
                raise EOFError("it ends within a compressed stream")
            yield decompressor.decompress(packed, _CHUNK_BYTES)
            packed = b""
        packed = decompressor.unused_data


def wide_encoding(opening: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by where ASCII has its zero bytes."""
    if 0 in opening[:8]:
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            if re.match(r"\ufeff|[\t\n\r -~]{2}", opening[:8].decode(encoding, errors="replace")):
                return encoding
    return None


def rejoined(opening: bytes, rest: Stream) -> Stream:
    """A stream with the bytes that were read from it put back in front."""
    return _stream_of(itertools.chain([opening], _chunks(rest)))


def recoded(stream: Stream, encoding: str) -> Stream:
    """A stream in another encoding, as UTF-8.

    A byte that a code page lacks stays as it is, for the scanner to notice.
    """
    is_wide = codecs.lookup(encoding).name.startswith(("utf-16", "utf-32"))
    texts = codecs.iterdecode(
        _chunks(stream), encoding, "replace" if is_wide else "surrogateescape"
    )
    first = next(texts, "").removeprefix("\ufeff")
    return _stream_of(
        text.encode(errors="surrogateescape") for text in itertools.chain([first], texts)
    )


@contextlib.contextmanager
def read_ahead(stream: Stream) -> Iterator[Stream]:
    """The same bytes, read by a thread of its own, which goes on while the workers measure."""
    thread = concurrent.futures.ThreadPoolExecutor(1)

    def chunks() -> Iterator[bytes]:
        pending_reads = [thread.submit(stream.read, _CHUNK_BYTES) for _ in range(_CHUNKS_AHEAD)]
        while chunk := pending_reads.pop(0).result():
            pending_reads.append(thread.submit(stream.read, _CHUNK_BYTES))
            yield chunk

    try:
        yield _stream_of(chunks())
    finally:
        thread.shutdown(cancel_futures=True)


def _chunks(stream: Stream) -> Iterator[bytes]:
    return iter(lambda: stream.read(_CHUNK_BYTES), b"")


def _stream_of(parts: Iterator[bytes]) -> Stream:
    return io.BufferedReader(_ChunkStream(parts))


class _ChunkStream(io.RawIOBase):
    """Successive chunks of bytes, read as one file."""

    def __init__(self, parts: Iterator[bytes]) -> None:
        self._parts, self._ready = parts, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._ready.readinto(buffer)):
            if (part := next(self._parts, None)) is None:
                break
            self._ready = io.BytesIO(part)
        return count


def explain(error: Exception) -> str:
    """Why an input could not be read, and what to do."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.errno and error.filename:
        return f"It cannot be opened: {error.strerror}. Check the file and its permissions."
    return f"It is truncated or corrupt ({error}). Download or copy it again."
