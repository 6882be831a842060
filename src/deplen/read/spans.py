"""Dividing an input into spans, and reading their pieces."""

import contextlib
import itertools
from collections.abc import Generator, Iterable, Iterator, Sequence

import msgspec
import numpy as np

from deplen.errors import InputError
from deplen.inputs import streams
from deplen.inputs.discover import Input
from deplen.inputs.hashing import HashingReader, digests_of
from deplen.inputs.names import is_archive
from deplen.inputs.opening import OPENING_BYTES, OpenFile, files_in, open_short
from deplen.inputs.short import read_together
from deplen.read.conllu import reader as lines
from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.read.conllu.cutting import SEARCH_BYTES, cut_pieces, quick_cut
from deplen.read.conllu.lines import PADDING
from deplen.read.conllu.plain import keep_plain
from deplen.read.reader import Piece, Reading
from deplen.read.readers import reader_for

_GROUP_BYTES = 3_000_000  # Of short files that are read at once: a little less than one scan takes.
_BYTES_PER_PIECE = 512  # What a piece counts for beyond its text, so that empty ones add up too.
_WORTH_COMPILING = 8  # A group with fewer short files is read without kernels.


class Span(msgspec.Struct, gc=False):
    """A whole input, or the bytes of a plain file from one sentence to another."""

    input: Input
    start: int
    end: int
    columns: str | None = None  # Of a divided file, whose later spans do not see its first lines.


SpanPiece = tuple[Span, int, Piece]  # A piece, with its span and its serial number there.


def split_input(input: Input, reading: Reading, size: int) -> list[Span]:
    """Spans of about `size` bytes. Only a plain file of lines can be divided."""
    whole = [Span(input, 0, input.size)]
    if input.objects is not None or is_archive(input.name):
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


def read_spans(spans: Sequence[Span], reading: Reading) -> Generator[list[SpanPiece], None, None]:
    """The spans' pieces in order: a large one alone, and small ones in lists to scan together.

    Trouble with an input is reported in the last piece of its span.
    """
    limit = reading.piece_bytes * 3 // 4
    for group in _groups(spans):
        gathered: list[SpanPiece] = []
        room = limit
        for span, pieces in zip(group, _read_group(group, reading), strict=True):
            for serial, piece in enumerate(pieces):
                gathered.append((span, serial, piece))
                room -= len(piece.text or b"") + _BYTES_PER_PIECE
                if room <= 0 or piece.is_transient:
                    yield gathered
                    gathered, room = [], limit
        if gathered:
            yield gathered


def _groups(spans: Sequence[Span]) -> Iterator[Sequence[Span]]:
    """Neighbouring spans whose short files take about `_GROUP_BYTES` together."""
    sizes = np.minimum([span.end for span in spans], OPENING_BYTES) + _BYTES_PER_PIECE
    starts = np.flatnonzero(np.diff(sizes.cumsum() // _GROUP_BYTES, prepend=-1)).tolist()
    return (spans[start:end] for start, end in itertools.pairwise([*starts, len(spans)]))


def _read_group(spans: Sequence[Span], reading: Reading) -> Iterator[Iterable[Piece]]:
    """Each span's pieces. Short files are read at once, and plain CoNLL-U then needs no reader."""
    sizes = np.array([s.end if s.columns is None and s.input.objects is None else 0 for s in spans])
    sizes[sizes >= OPENING_BYTES] = 0
    if np.count_nonzero(sizes) < _WORTH_COMPILING:
        yield from (_read_span(span, reading) for span in spans)
        return
    text, bounds = read_together([span.input.path for span in spans], sizes, PADDING)
    are_plain = np.array([span.input.name.endswith(".conllu") for span in spans])
    are_plain &= sizes < reading.piece_bytes
    are_plain &= not (reading.settings.columns or reading.settings.encoding)
    keep_plain(text, bounds, are_plain)
    view, (starts, ends) = text.data, bounds.T.tolist()
    for span, start, end, is_plain in zip(spans, starts, ends, are_plain.tolist(), strict=True):
        content = view[start:end]
        if is_plain:
            piece = Piece(content, CONLLU_COLUMNS, buffer=text, start=start)
            piece.digests, piece.bytes_read = digests_of(content), end - start
            yield (piece,)
        else:  # A file that could not be read is opened again, so that the stream tells why.
            yield _read_span(span, reading, b"" if is_archive(span.input.name) else bytes(content))


def _read_span(span: Span, reading: Reading, content: bytes = b"") -> Iterator[Piece]:
    """The pieces that a reader makes of a span. `content` is the whole input, if it is at hand."""
    input, unread_bytes = span.input, span.end - span.start
    passed_over: list[str] = []
    try:
        if input.objects is not None:
            yield from _pieces(OpenFile(input.name, objects=input.objects), reading)
            digests = b""
        elif content:
            digests = digests_of(content)
            pieces = _pieces(open_short(input, content, reading.settings.encoding), reading)
            if isinstance(pieces, list):  # The last piece is known, so it can end the span itself.
                pieces[-1].digests, pieces[-1].bytes_read = digests, unread_bytes
                yield from pieces
                return
            yield from pieces
        else:
            with input.open() as raw:
                hashed = HashingReader(raw, span.start, None if span.columns is None else span.end)
                pieces = _read_stream(span, raw, hashed, reading, passed_over)
                with contextlib.closing(pieces):
                    for piece in pieces:
                        piece.bytes_read = unread_bytes - max(span.end - raw.tell(), 0)
                        unread_bytes -= piece.bytes_read
                        yield piece
                raw.seek(hashed.position)
                digests = hashed.finish()
    except streams.UNREADABLE as error:
        yield Piece(refusal=streams.explain(error), digests=b"", bytes_read=unread_bytes)
    else:
        yield Piece(digests=digests, passed_over=tuple(passed_over), bytes_read=unread_bytes)


def _read_stream(
    span: Span, raw: streams.Stream, hashed: HashingReader, reading: Reading, passed_over: list[str]
) -> Generator[Piece, None, None]:
    if span.columns is not None:
        yield from cut_pieces(hashed, span.columns, reading.piece_bytes)  # type: ignore[arg-type]
        return
    files = files_in(span.input, raw, hashed, reading.settings.encoding, passed_over)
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
