"""The treebank files in tar and zip archives, without unpacking them."""

import collections
import io
import re
import sys
import tarfile
import zipfile
from collections.abc import Generator
from typing import Any, BinaryIO, cast

from deplen.errors import InputError
from deplen.inputs import streams, unread
from deplen.inputs.names import (
    OTHER_KINDS,
    ending_of,
    is_archive,
    is_passed_over,
    printable,
    treebank_ending,
)

Members = Generator[tuple[str, BinaryIO | None], None, None]
_STEP_BYTES = 1 << 20
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}


class Listing:
    """Sorts the members of an archive, as they are met, into treebank files and others.

    If it `takes_candidates`, then transcripts, tables and JSON count as treebank files.
    """

    def __init__(self, archive: str, takes_candidates: bool = False) -> None:
        self._archive, self._takes_candidates = archive, takes_candidates
        self._treebanks = collections.defaultdict[str, list[str]](list)  # By folder.
        self._others = collections.defaultdict[str, list[str]](list)

    def add(self, name: str) -> str | None:
        """A member's name in the results, if it is a treebank file."""
        if not (parts := _parts_of(name)):
            return None
        is_treebank = treebank_ending(parts[-1]) or (
            self._takes_candidates
            and ending_of(parts[-1]) in OTHER_KINDS
            and unread.may_be_data("", parts[-1:], [])
        )
        (self._treebanks if is_treebank else self._others)["/".join(parts[:-1])].append(parts[-1])
        return "/".join(parts) if is_treebank else None

    def passed_over(self) -> list[str]:
        """The other members that may be data."""
        return [
            f"{folder}/{name}".lstrip("/")
            for folder, others in self._others.items()
            for name in unread.may_be_data(
                folder.rpartition("/")[2] or self._archive, others, self._treebanks[folder]
            )
        ]


class _ForwardReader(io.RawIOBase):
    """The first `size` bytes of a stream, in which one can seek forwards."""

    def __init__(self, stream: Any, size: int = sys.maxsize) -> None:
        self._stream, self._size, self._position = stream, size, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._stream.readinto(memoryview(buffer)[: self._size - self._position])
        self._position += count
        return count

    def tell(self) -> int:
        return self._position

    def seek(self, position: int, whence: int = 0) -> int:
        while self._position < position and self.read(min(position - self._position, _STEP_BYTES)):
            pass
        return self._position


def tar_members(stream: BinaryIO, listing: Listing, inside: str = "") -> Members:
    """The treebank files of a tar stream, by name. A link or sparse file has no content.

    Tarfile only reads the headers: its own reader would copy every byte several times.
    """
    with (
        streams.read_ahead(stream) as ahead,
        tarfile.open(
            fileobj=cast(BinaryIO, forward := _ForwardReader(ahead)), mode="r:"
        ) as archive,
    ):
        while (member := archive.next()) is not None:
            archive.members.clear()  # type: ignore[attr-defined]
            if not member.isdir() and (name := listing.add(inside + member.name)):
                is_plain = member.isfile() and not member.issparse()
                yield (
                    name,
                    io.BufferedReader(_ForwardReader(forward, member.size)) if is_plain else None,
                )
        # Tarfile ends quietly at a damaged header, and leaves the checksum of the rest unread.
        while rest := forward.read(_STEP_BYTES):
            if rest.strip(b"\0"):
                raise tarfile.ReadError("a member's header is damaged")
        if forward.tell() < archive.offset + tarfile.BLOCKSIZE:
            raise tarfile.ReadError("the end is missing")


def zip_members(file: BinaryIO, listing: Listing) -> Members:
    """The treebank files of a zip file, by name, and those of a release that is packed in it."""
    with zipfile.ZipFile(file) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and _parts_of(m.filename)]
        has_treebanks = any(treebank_ending(member.filename) for member in members)
        for member in members:
            if _is_release(member.filename, has_treebanks):
                with _open(archive, member) as content:
                    inner = streams.decompressed(content)
                    yield from tar_members(inner, listing, f"{member.filename}/")
            elif name := listing.add(member.filename):
                with _open(archive, member) as content:
                    yield name, content


def _is_release(path: str, beside_treebanks: bool) -> bool:
    """UD's download holds ud-treebanks-v2.6.tgz, and tools and documents with sample files.

    Any other tar file beside treebanks may be their backup.
    """
    name = _parts_of(path)[-1].lower()
    if not is_archive(name) or name.endswith(".zip") or not unread.may_be_data("", [name], []):
        return False
    return "ud-treebanks" in name or not beside_treebanks


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> BinaryIO:
    again = "Unpack it with another program, such as 7-Zip, and measure the folder."
    if member.flag_bits & 1:
        raise InputError(f"The zip file is protected by a password. {again}")
    if (method := member.compress_type) not in _ZIP_METHODS:
        raise InputError(
            f"The zip file uses the compression method {_OTHER_METHODS.get(method, method)}, which "
            f"deplen cannot read. {again}"
        )
    return cast(BinaryIO, archive.open(member))


def _parts_of(name: str) -> list[str]:
    """The parts of a member's name, or none if it is hidden."""
    parts = [part for part in re.split(r"[/\\]", printable(name)) if part.strip(".")]
    return [] if is_passed_over(parts) else parts
