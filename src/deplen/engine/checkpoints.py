"""Where the rows of a batch wait until the run assembles its tables: on disk, or in memory."""

import contextlib
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Protocol

import msgspec
import pyarrow as pa
import xxhash

from deplen.inputs.opening import NO_MEMBER
from deplen.read.findings import Tally

SpanKey = tuple[str, int]  # The input's version, and the span's start.
Tables = dict[str, pa.Table]
_SUFFIX = ".checkpoint"
_SHORT_TEXT_BYTES = 16  # For each row, with the 4 bytes of its offset.


class Receipt(msgspec.Struct, array_like=True, omit_defaults=True, gc=False):
    """The record that a piece is done, with all that the run needs of it besides its rows.

    The fields that most pieces leave as they are come last, where they need not be saved.
    """

    span: SpanKey
    serial: int  # The piece's number in the span.
    digests: bytes | None  # The hashes of the span's bytes. Only its last receipt has them.
    index: int = -1  # The piece's number among the checkpoint's pieces that have text.
    tally: Tally | None = None  # None for a piece without text.
    documents: int = 0  # The number of documents that start in the piece.
    has_document: bool = False  # Whether it starts a document, or has a comment about one.
    parser: str = ""
    malformed: tuple[int, str] | None = None  # Line and fault of the first malformed sentence.
    holds: dict[str, str | None] | None = None  # The document id and comments at the piece's end.
    member: tuple[int, str] = NO_MEMBER
    refusal: str = ""  # Why the file cannot be read.
    passed_over: tuple[str, ...] = ()  # The members of an archive that were not read.
    checkpoint: str = ""  # The name of the checkpoint that holds the piece's rows.


class Checkpoint(msgspec.Struct):
    """What is saved of a batch besides its tables."""

    receipts: list[Receipt]
    name: str = msgspec.field(default_factory=lambda: uuid.uuid4().hex + _SUFFIX)
    bounds: dict[str, list[int]] = {}  # For each table, where each piece's rows start, and the end.
    counts: list[tuple[str, str, list[int]]] = []  # Topic, label, and an amount for each piece.


class Checkpoints(Protocol):
    """A store of checkpoints."""

    def save(self, checkpoint: Checkpoint, tables: Tables) -> None: ...

    def table(self, checkpoint: str, name: str) -> pa.Table: ...


class MemoryCheckpoints:
    def __init__(self) -> None:
        self._tables: dict[str, Tables] = {}

    def save(self, checkpoint: Checkpoint, tables: Tables) -> None:
        self._tables[checkpoint.name] = tables

    def table(self, checkpoint: str, name: str) -> pa.Table:
        return self._tables[checkpoint][name]


class _Header(msgspec.Struct):
    checkpoint: msgspec.Raw
    tables: dict[str, tuple[int, int, bytes]]  # Start after the header, length and checksum.


class DiskCheckpoints:
    """A file for each checkpoint: a header, then its tables as Arrow streams.

    Checksums make a file that a crash or power cut left incomplete count as absent.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def save(self, checkpoint: Checkpoint, tables: Tables) -> None:
        # The receipt of an input that failed to open is not saved, so the next run tries it again.
        receipts = [r for r in checkpoint.receipts if r.digests is None or not r.refusal]
        kept = msgspec.msgpack.encode(msgspec.structs.replace(checkpoint, receipts=receipts))
        streams = {name: self._serialise(table) for name, table in tables.items()}
        header, start = _Header(msgspec.Raw(kept), {}), 0
        for name, stream in streams.items():
            header.tables[name] = (start, len(stream), xxhash.xxh3_64_digest(stream))
            start += len(stream)
        encoded = msgspec.msgpack.encode(header)
        with (self.folder / checkpoint.name).open("wb") as file:
            file.write(xxhash.xxh3_64_digest(encoded) + len(encoded).to_bytes(4) + encoded)
            file.writelines(streams.values())

    def table(self, checkpoint: str, name: str) -> pa.Table:
        [stream] = _read(self.folder / checkpoint, [name])[1]
        options = pa.ipc.IpcReadOptions(use_threads=False)
        return pa.ipc.open_stream(stream, options=options).read_all()

    def __iter__(self) -> Iterator[Checkpoint]:
        """The checkpoints that are undamaged. Those of another release may fail to decode."""
        for path in self.folder.glob(f"*{_SUFFIX}"):
            with contextlib.suppress(OSError, msgspec.DecodeError):
                checkpoint = msgspec.msgpack.decode(_read(path)[0].checkpoint, type=Checkpoint)
                if checkpoint.name == path.name:  # Its tables are read by that name.
                    yield checkpoint

    def keep_only(self, names: Collection[str]) -> None:
        for path in self.folder.glob(f"*{_SUFFIX}"):
            if path.name not in names:
                path.unlink(missing_ok=True)

    def _serialise(self, table: pa.Table) -> memoryview:
        sink = pa.BufferOutputStream()
        # Numbers and single words shrink too little to be worth the time. Longer text does.
        sizes = [column.nbytes for column in table.columns if column.type == pa.string()]
        text = sum(size for size in sizes if size > _SHORT_TEXT_BYTES * len(table))
        compression = "lz4" if 2 * text > table.nbytes else None
        options = pa.ipc.IpcWriteOptions(compression=compression, use_threads=False)
        with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
            writer.write_table(table)
        return memoryview(sink.getvalue())


def _read(path: Path, tables: list[str] | None = None) -> tuple[_Header, list[bytes]]:
    """The header, and the streams of some or all tables."""
    size = path.stat().st_size
    with path.open("rb") as file:

        def checked(length: int, checksum: bytes) -> bytes:
            content = file.read(min(length, size))
            if xxhash.xxh3_64_digest(content) != checksum:
                raise OSError(f"the checkpoint {path} is damaged")
            return content

        opening = file.read(12)
        encoded = checked(int.from_bytes(opening[8:]), opening[:8])
        header, streams = msgspec.msgpack.decode(encoded, type=_Header), []
        for name in tables or header.tables:
            start, length, checksum = header.tables[name]
            file.seek(len(opening) + len(encoded) + start)
            streams.append(checked(length, checksum))
    return header, streams
