"""Dividing an input into spans, and reading the pieces of one."""

import contextlib
import itertools
import re
from collections.abc import Generator, Iterable, Iterator

import msgspec

from deplen.errors import InputError
from deplen.inputs import streams
from deplen.inputs.discover import Input
from deplen.inputs.hashing import HashingReader, digests_of
from deplen.inputs.names import is_archive
from deplen.inputs.opening import OpenFile, files_in, open_short
from deplen.read.conllu import reader as lines
from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.read.conllu.cutting import SEARCH_BYTES, cut_pieces, quick_cut
from deplen.read.reader import Piece, Reading
from deplen.read.readers import reader_for

_TO_FIRST_WORD = re.compile(rb"(?:#[^\r\n]*+\r?\n)*+1[\t-]")


class Span(msgspec.Struct, gc=False):
    """A whole input, or the bytes of a plain file from one sentence to another."""

    input: Input
    start: int
    end: int
    columns: str | None = None  # Of a divided file, whose later spans do not see its first lines.


def split_input(input: Input, reading: Reading, size: int) -> list[Span]:
    """Spans of about `size` bytes. Only a plain file of lines can be divided."""
    whole = [Span(input, 0, input.size)]
    if input.size <= size or input.objects is not None or is_archive(input.name):
        return whole
    try:
        with input.open() as raw:
            file = next(files_in(input, raw, HashingReader(raw), reading.settings.encoding, []))
            if not file.path or reader_for(file, reading) is not lines.READER:
                return whole
            columns, cuts = lines.columns_in(file, reading), {0, input.size}
            for offset in range(size, input.size, size):
                raw.seek(offset)
                if cut := quick_cut(raw.read(SEARCH_BYTES), columns):
                    cuts.add(offset + cut)
    except streams.UNREADABLE:
        return whole  # Reading it fails again, and is then reported.
    return [Span(input, start, end, columns) for start, end in itertools.pairwise(sorted(cuts))]


def read_span(span: Span, reading: Reading, content: bytes | None = None) -> Iterable[Piece]:
    """The pieces of a span. Trouble with the input is reported in the last one.

    `content` is that of the whole input, if it has been read.
    """
    if content and span.columns is None and _is_plain_conllu(span.input.name, content, reading):
        return [Piece(content, CONLLU_COLUMNS, digests=digests_of(content), bytes_read=span.end)]
    return _read_with_reader(span, reading, content)


def _is_plain_conllu(name: str, content: bytes, reading: Reading) -> bool:
    """Whether the readers would surely take a short file as one piece of ordinary CoNLL-U.

    Asking them takes longer than scanning ten sentences.
    """
    settings = reading.settings
    if not name.endswith(".conllu") or settings.columns or settings.encoding:
        return False
    if len(content) >= reading.piece_bytes or not (start := _TO_FIRST_WORD.match(content)):
        return False
    return 0 not in content and content.find(b"global.columns", 0, start.end()) < 0


def _read_with_reader(
    span: Span, reading: Reading, content: bytes | None
) -> Generator[Piece, None, None]:
    input, size = span.input, span.end - span.start
    others: list[str] = []
    try:
        if input.objects is not None:
            yield from _pieces(OpenFile(input.name, objects=input.objects), reading)
            digests = b""
        elif content is not None and span.columns is None:
            digests = digests_of(content)
            pieces = _pieces(open_short(input, content, reading.settings.encoding), reading)
            if isinstance(pieces, list):  # The last piece is known, so it can end the span itself.
                pieces[-1].digests, pieces[-1].bytes_read = digests, size
                yield from pieces
                return
            yield from pieces
        else:
            with input.open() as raw:
                hashed = HashingReader(raw, span.start, None if span.columns is None else span.end)
                with contextlib.closing(_read_long(span, raw, hashed, reading, others)) as own:
                    for piece in own:
                        piece.bytes_read = min(raw.tell() - span.start, size)
                        yield piece
                raw.seek(hashed.position)
                digests = hashed.finish()
    except streams.UNREADABLE as error:
        yield Piece(refusal=streams.explain(error), digests=b"", bytes_read=size)
    else:
        yield Piece(digests=digests, passed_over=tuple(others), bytes_read=size)


def _read_long(
    span: Span, raw: streams.Stream, hashed: HashingReader, reading: Reading, others: list[str]
) -> Generator[Piece, None, None]:
    if span.columns is not None:
        yield from cut_pieces(hashed, span.columns, reading.piece_bytes)  # type: ignore[arg-type]
        return
    files = files_in(span.input, raw, hashed, reading.settings.encoding, others)
    with contextlib.closing(files):
        for file in files:
            try:
                yield from _pieces(file, reading)
            except InputError as error:
                if not file.member[0]:
                    raise
                yield Piece(member=file.member, refusal=str(error))


def _pieces(file: OpenFile, reading: Reading) -> Iterable[Piece]:
    if file.refusal:
        raise InputError(file.refusal)
    pieces = reader_for(file, reading).read(file, reading)
    return _marked(pieces, file) if file.member[0] or file.was_wide else pieces


def _marked(pieces: Iterable[Piece], file: OpenFile) -> Iterator[Piece]:
    for piece in pieces:
        piece.member, piece.was_wide = file.member, file.was_wide
        yield piece
