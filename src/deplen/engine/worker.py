"""What a worker does with a task: read, scan, prepare, measure, and save a checkpoint.

Every command that reads trees goes this way.
"""

import threading
from collections.abc import Generator

from deplen.engine.checkpoints import Checkpoint, Receipt
from deplen.engine.job import Job
from deplen.engine.plan import Task, batch_bytes, span_key
from deplen.engine.progress import Advance, no_progress
from deplen.engine.tabulate import tabulate
from deplen.inputs.names import seed_names
from deplen.inputs.short import contents_of
from deplen.measures.values import Origin, Values
from deplen.prepare.steps import prepare
from deplen.read.conllu.scanner import Scanner, count_sentences
from deplen.read.reader import Piece
from deplen.read.spans import Span, read_span

_MOST_PIECES_PER_BATCH = 4000

DrawnPieces = list[tuple[Piece, Receipt, Origin | None]]


class PieceQueue:
    """The pieces of a task, in order. Several threads may draw from it."""

    def __init__(self, job: Job, task: Task, advance: Advance = no_progress) -> None:
        self.job = job
        self.is_closed = False  # True once the pieces have run out, or the run is stopped.
        self._task, self._advance, self._bytes_read = task, advance, 0
        self._pieces = self._read()
        self._lock = threading.Lock()

    def draw(self) -> DrawnPieces:
        """One large piece, or small ones that are worth scanning together."""
        drawn: DrawnPieces = []
        with self._lock:
            room, before = self.job.piece_bytes * 3 // 4, self._bytes_read
            for item in () if self.is_closed else self._pieces:
                drawn.append(item)
                piece = item[0]
                room -= len(piece.text or b"") + 512
                if room <= 0 or piece.buffer is not None:
                    break
            else:
                self.is_closed = True
                self._pieces.close()
            self._advance(self._bytes_read - before)
        return drawn

    def _read(self) -> Generator[tuple[Piece, Receipt, Origin | None], None, None]:
        reading, needs_ordinals = self.job.reading, self.job.needs_ordinals
        contents = contents_of([span.input for span in self._task.spans])
        for span, content in zip(self._task.spans, contents, strict=True):
            key, origin, member = span_key(span), None, None
            done, bytes_before = self._task.done.get(key, ()), self._bytes_read
            for serial, piece in enumerate(read_span(span, reading, content)):
                if piece.bytes_read:
                    self._bytes_read = bytes_before + piece.bytes_read
                if needs_ordinals and piece.text is not None:
                    if piece.member != member:
                        member, before = piece.member, self._task.sentences_before.get(key, 0)
                    origin = _origin(span, piece, before)
                    before += count_sentences(piece)
                if serial not in done or piece.digests is not None:
                    receipt = Receipt(
                        key, serial, piece.member, piece.refusal, piece.digests, piece.passed_over
                    )
                    yield piece, receipt, origin
                elif self.is_closed:
                    return


def work_on(queue: PieceQueue) -> list[Checkpoint]:
    """Measure pieces until the queue has no more."""
    job, finished = queue.job, []
    while not queue.is_closed:
        receipts, scanner, origins = _scan_next_batch(queue)
        if not receipts:
            break
        checkpoint, tables = Checkpoint(receipts), {}
        if scanner.tallies:
            batch = scanner.batch()
            if job.reading.wanted.unprepared:
                batch = batch.keeping_unprepared()
            batch = prepare(batch, job.config.prepare)
            if job.last_step:
                batch = job.last_step(Values(batch, job.config, origins))
            tables = tabulate(job, Values(batch, job.config, origins), checkpoint)
        job.checkpoints.save(checkpoint, tables)
        finished.append(checkpoint)
        if job.strict and any(receipt.malformed for receipt in receipts):
            queue.is_closed = True
    return finished


def work_alone(job: Job, task: Task) -> list[Checkpoint]:
    """Measure a whole task. This is what a cluster's worker calls."""
    return work_on(PieceQueue(job, task))


def count_task(job: Job, task: Task) -> int:
    """The number of sentences in a task's spans."""
    pieces = (piece for span in task.spans for piece in read_span(span, job.reading))
    return sum(count_sentences(piece) for piece in pieces if piece.text is not None)


def _scan_next_batch(queue: PieceQueue) -> tuple[list[Receipt], Scanner, list[Origin]]:
    """Scan a batch's worth of pieces."""
    wanted = queue.job.reading.wanted
    room = batch_bytes(queue.job.config, wanted)
    scanner = Scanner(wanted, room + queue.job.piece_bytes)
    receipts: list[Receipt] = []
    origins: list[Origin] = []
    while scanner.weight <= room and len(receipts) < _MOST_PIECES_PER_BATCH and not queue.is_closed:
        drawn = queue.draw()
        receipts += [receipt for _, receipt, _ in drawn]
        drawn = [item for item in drawn if item[0].text is not None]
        first = len(scanner.tallies)
        scanner.scan([piece for piece, _, _ in drawn])
        for index, (_, receipt, origin) in enumerate(drawn, first):
            receipt.index, receipt.tally = index, scanner.tallies[index]
            if origin:
                origins.append(origin)
    return receipts, scanner, origins


def _origin(span: Span, piece: Piece, sentences_before: int) -> Origin:
    return Origin(*seed_names(*span.input.names(piece.member[1])), sentences_before)
