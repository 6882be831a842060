"""Opening the files of an input: unpacked, decompressed, and in UTF-8 if they are text."""

import codecs
import contextlib
import io
import re
from collections.abc import Generator
from typing import Any

import msgspec

from deplen.errors import InputError
from deplen.inputs import archives, streams, unread
from deplen.inputs.discover import Input
from deplen.inputs.hashing import HashingReader
from deplen.inputs.names import ENDINGS, OTHER_KINDS, ending_of, is_archive, is_packed
from deplen.inputs.streams import Stream

OPENING_BYTES = 64 << 10
NO_MEMBER = (0, "")  # In place of the number and name that a file has within an archive.
WORKBOOK, PARQUET = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), b"PAR1"  # How such files begin.
_NOT_TO_RECODE = (b"\xef\xbb\xbf", *WORKBOOK, PARQUET)  # Marked as UTF-8, or not text.
_PAGE_BYTES = 1024
_WEB_PAGE = re.compile(rb"(?is)(\xef\xbb\xbf|\s)*(<[?!].*)?<(!doctype html|html|head|body)\b")


class OpenFile(msgspec.Struct, gc=False):
    """One file of an input, for a reader."""

    name: str
    opening: bytes = b""  # The first 64 KiB.
    rest: Stream | None = None  # None if the opening is all.
    path: str = ""  # Where the same bytes lie on disk, if they do.
    member: tuple[int, str] = NO_MEMBER
    was_wide: bool = False  # Recoded from UTF-16 or UTF-32.
    refusal: str = ""
    objects: Any = None  # In place of bytes: what was handed over in memory.

    def stream(self, *, after_opening: bool = False) -> Stream:
        """The content, which can be read once."""
        rest = self.rest or io.BytesIO()
        return rest if after_opening else streams.rejoined(self.opening, rest)


def open_short(input: Input, content: bytes, encoding: str) -> OpenFile:
    """A file whose bytes are all at hand."""
    if content and not encoding and streams.is_plain(content) and not is_packed(input.name):
        return OpenFile(input.name, content, None, input.path)
    return _open(input.name, io.BufferedReader(io.BytesIO(content)), encoding, input.path)


def files_in(
    input: Input, raw: Stream, hashed: HashingReader, encoding: str, others: list[str]
) -> Generator[OpenFile, None, None]:
    """The input itself, or the members of an archive. `hashed` reads from `raw`.

    At the end, `others` gets the members that were not read and may be data.
    """
    stream = io.BufferedReader(hashed)
    if not is_archive(input.name):
        yield _open(input.name, stream, encoding, input.path)
        return
    _refuse_web_page(stream.peek(_PAGE_BYTES))
    listing = archives.Listing(input.name)
    count = yield from _members_of(input, raw, stream, listing, encoding)
    if not count and any(ending_of(name) in OTHER_KINDS for name in listing.passed_over()):
        # Only the end of a tar file shows that it has no treebank files, so it is read again.
        listing = archives.Listing(input.name, takes_candidates=True)
        with io.BufferedReader(input.open()) as again:  # type: ignore[type-var]
            count = yield from _members_of(input, again, again, listing, encoding)
    others += listing.passed_over()
    if not count:
        looked_for = f"Looked for {', '.join([*ENDINGS, *OTHER_KINDS])}."
        raise InputError(
            f"The archive holds no treebank. {unread.describe(others) if others else looked_for}"
        )


def _members_of(
    input: Input, raw: Stream, stream: Stream, listing: archives.Listing, encoding: str
) -> Generator[OpenFile, None, int]:
    """The members that `listing` takes. Returns their number."""
    if input.name.lower().endswith(".zip"):
        members = archives.zip_members(raw, listing)
    else:
        members = archives.tar_members(streams.decompressed(stream), listing)
    number = 0
    with contextlib.closing(members):  # Its thread must stop before the file is closed.
        for number, (name, content) in enumerate(members, 1):
            if input.members is not None and name not in input.members:
                continue
            if content is None:
                file = OpenFile(
                    name, refusal="It is a link or a sparse file. Unpack the archive first."
                )
            else:
                file = _open(name, content, encoding)
            file.member = (number, name)
            yield file
    return number


def _is_utf8(opening: bytes, encoding: str) -> bool:
    """Whether a file is in UTF-8 although `encoding` is named, as for others beside it.

    In a code page with two bytes to a letter, a few letters can be valid UTF-8 by chance.
    """
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(opening)
    except UnicodeDecodeError:
        return False
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    has_byte_per_letter = len(opening.decode(encoding, "replace")) == len(opening)
    return beyond_ascii >= (1 if has_byte_per_letter else 8)


def _refuse_web_page(opening: bytes) -> None:
    if _WEB_PAGE.match(opening, 0, _PAGE_BYTES):
        raise InputError(
            "This is an HTML page, not an archive: the download saved a login, licence or error "
            "page. Download it again in a browser, or use `deplen fetch`."
        )


def _open(name: str, stream: Stream, encoding: str, path: str = "") -> OpenFile:
    content = streams.decompressed(stream)
    opening = content.read(OPENING_BYTES)
    if content is stream and is_packed(name):
        _refuse_web_page(opening)
        if not opening:
            raise EOFError("it is empty")
    wide = streams.wide_encoding(opening)
    is_legacy = encoding and not (opening.startswith(_NOT_TO_RECODE) or _is_utf8(opening, encoding))
    if wide or is_legacy:
        content = streams.recoded(streams.rejoined(opening, content), wide or encoding)
        opening = content.read(OPENING_BYTES)
    return OpenFile(
        name,
        opening,
        content if len(opening) == OPENING_BYTES else None,
        path if content is stream else "",
        was_wide=bool(wide) and not encoding,
    )
