"""The interface that every reader meets: an open file in, pieces for the scanner out."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import msgspec

from deplen.batch import Wanted
from deplen.config import Read
from deplen.inputs.opening import NO_MEMBER, OpenFile
from deplen.native.compiled import Array
from deplen.read.findings import Remarks


class Piece(msgspec.Struct, gc=False):
    """Whole sentences of one file, as UTF-8 lines. One without `text` ends or refuses it."""

    text: bytes | memoryview | None = None
    columns: str = ""  # Their names, as in `global.columns`. "" stands for head vectors.
    rows: Array | None = None  # If converted: the row or line behind each line, from 1 in the file.
    unit: str = "line"  # Or "row": what `rows` counts.
    remarks: Remarks | None = None
    buffer: Array | None = None  # An array that holds `text`, with room for its padding.
    start: int = 0  # Where `text` starts in `buffer`.
    is_transient: bool = False  # Whether the thread's next piece overwrites `buffer`.
    lost_lines: int = 0  # The lines cut out of its first sentence, which was too large to hold.

    # `read_spans` fills in the rest.
    member: tuple[int, str] = NO_MEMBER
    was_wide: bool = False
    refusal: str = ""
    digests: bytes | None = None  # The last piece of a span has them, and no other.
    passed_over: tuple[str, ...] = ()  # Likewise: an archive's unread members that may be data.
    bytes_read: int = 0  # Of the span as it is on disk, since the piece before.


class Reading(NamedTuple):
    """What a run asks of a reader."""

    settings: Read
    wanted: Wanted
    piece_bytes: int


class Reader(NamedTuple):
    """One kind of input.

    `read` gives at least one piece, the same ones every time, or raises `InputError`, which
    refuses the file.
    """

    claims: Callable[[OpenFile, Reading], bool]
    read: Callable[[OpenFile, Reading], Iterable[Piece]]
