"""What a worker does with a task: read, scan, prepare, measure, and save a checkpoint.

Every command that reads trees goes this way.
"""

import threading
from collections.abc import Iterator

from deplen.engine.checkpoints import Checkpoint, Receipt, SpanKey
from deplen.engine.job import Job
from deplen.engine.plan import Task, batch_bytes, span_key
from deplen.engine.progress import Advance, no_progress
from deplen.engine.tabulate import tabulate
from deplen.inputs.names import seed_names
from deplen.measures.values import Origin, Values
from deplen.prepare.steps import prepare
from deplen.read.conllu.scanner import Scanner, count_sentences
from deplen.read.reader import Piece
from deplen.read.spans import Span, SpanPiece, read_spans

_MOST_PIECES_PER_BATCH = 4000


class PieceQueue:
    """The pieces of a task that are not yet done, in order. Several threads may draw from it."""

    def __init__(self, job: Job, task: Task, advance: Advance = no_progress) -> None:
        self.job = job
        self.is_closed = False  # True once the pieces have run out, or the run is stopped.
        self._task, self._advance = task, advance
        self._pieces = read_spans(task.spans, job.reading)
        self._lock = threading.Lock()
        # The span and archive member of the last piece, and the file's sentences up to its end.
        self._last_file: tuple[SpanKey, tuple[int, str]] | None = None
        self._sentences = 0

    def draw(self) -> tuple[list[SpanPiece], list[Origin]]:
        """Pieces to scan together, and the origins of those with text if the job needs them."""
        with self._lock:
            drawn = [] if self.is_closed else next(self._pieces, [])
            if not drawn:
                self.is_closed = True
                self._pieces.close()
            self._advance(sum([piece.bytes_read for _, _, piece in drawn]))
            origins = list(self._origins(drawn)) if self.job.needs_ordinals else []
        if self._task.done:
            drawn = [item for item in drawn if not self._is_done(*item)]
        return drawn, origins

    def _is_done(self, span: Span, serial: int, piece: Piece) -> bool:
        """Whether an earlier run finished the piece. The last of a span is always taken again."""
        return piece.digests is None and serial in self._task.done.get(span_key(span), ())

    def _origins(self, drawn: list[SpanPiece]) -> Iterator[Origin]:
        for span, serial, piece in drawn:
            if piece.text is None:
                continue
            if (file := (span_key(span), piece.member)) != self._last_file:
                self._last_file = file
                self._sentences = self._task.sentences_before.get(span_key(span), 0)
            if not self._is_done(span, serial, piece):
                yield Origin(*seed_names(*span.input.names(piece.member[1])), self._sentences)
            if piece.digests is None:  # Otherwise no piece follows that would need the count.
                self._sentences += count_sentences(piece)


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
    pieces = (piece for drawn in read_spans(task.spans, job.reading) for _, _, piece in drawn)
    return sum(count_sentences(piece) for piece in pieces if piece.text is not None)


def _scan_next_batch(queue: PieceQueue) -> tuple[list[Receipt], Scanner, list[Origin]]:
    """Scan a batch's worth of pieces."""
    wanted = queue.job.reading.wanted
    room = batch_bytes(queue.job.config, wanted)
    scanner = Scanner(wanted, room + queue.job.piece_bytes)
    receipts: list[Receipt] = []
    origins: list[Origin] = []
    while scanner.weight <= room and len(receipts) < _MOST_PIECES_PER_BATCH and not queue.is_closed:
        drawn, drawn_origins = queue.draw()
        origins += drawn_origins
        index = len(scanner.tallies)
        scanner.scan([piece for _, _, piece in drawn if piece.text is not None])
        for span, serial, piece in drawn:
            receipt = Receipt(span_key(span), serial, piece.digests, member=piece.member)
            receipt.refusal, receipt.passed_over = piece.refusal, piece.passed_over
            if piece.text is not None:
                receipt.index, receipt.tally = index, scanner.tallies[index]
                index += 1
            receipts.append(receipt)
    return receipts, scanner, origins
