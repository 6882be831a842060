"""Dividing the inputs into tasks of a similar size."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from deplen.batch import Wanted
from deplen.config import Config
from deplen.engine.checkpoints import SpanKey
from deplen.engine.ledger import Ledger
from deplen.inputs.names import is_packed
from deplen.read.spans import Span

PIECE_BYTES = 4 << 20  # A piece of this size stays in the processor's cache while it is scanned.
_PIECES_PER_SPAN = 8
_PACKING_RATIO = 8  # About how many times larger a compressed treebank is once unpacked.


class Task(NamedTuple):
    """The spans that one worker reads in a row."""

    spans: Sequence[Span]
    done: Mapping[SpanKey, frozenset[int]] = {}  # The pieces that an earlier run finished.
    sentences_before: Mapping[SpanKey, int] = {}  # In the earlier spans of the same file.

    @property
    def size(self) -> int:
        return sum([span.end - span.start for span in self.spans])


def span_key(span: Span) -> SpanKey:
    return span.input.version, span.start


def span_bytes() -> int:
    """The size of a span. No setting changes it, so a resumed run finds the same spans."""
    return _PIECES_PER_SPAN * PIECE_BYTES


def piece_bytes(config: Config) -> int:
    """The size of a piece.

    Sampled orders make a piece slow, so it shrinks with their number. All cores then get work, and
    Ctrl-C is answered soon.
    """
    draws = config.baselines.samples * len(config.baselines.orders)
    return min(PIECE_BYTES, max(PIECE_BYTES // 512, PIECE_BYTES * 25 // max(draws, 1)))


def batch_bytes(config: Config, wanted: Wanted) -> int:
    """A batch takes pieces until it is past this size.

    Large batches keep Python's overhead small. They are smaller when further columns or the words'
    text make each sentence take more memory.
    """
    is_heavy = config.columns or config.baselines.orders
    pieces = 1 if wanted.needs_text else 4 if is_heavy else _PIECES_PER_SPAN
    return int((pieces + 0.5) * piece_bytes(config))


def tasks_of(
    spans: Sequence[Span], workers: int, ledger: Ledger, sentences_before: Mapping[SpanKey, int]
) -> Iterator[Task]:
    for group in _grouped(spans, workers):
        keys = list(map(span_key, group)) if ledger or sentences_before else []
        yield Task(
            group,
            {key: done for key in keys if (done := ledger.serials(key))},
            {key: sentences_before[key] for key in keys if key in sentences_before},
        )


def _grouped(spans: Sequence[Span], workers: int) -> Iterator[Sequence[Span]]:
    """Neighbouring small spans share a task, as long as every worker still gets several."""
    weights = [
        (s.end - s.start) * (_PACKING_RATIO if is_packed(s.input.name) else 1) for s in spans
    ]
    target = min(span_bytes(), sum(weights) // (4 * workers))
    first = total = 0
    for i, weight in enumerate(weights):
        if i > first and total + weight > target:
            yield spans[first:i]
            first, total = i, 0
        total += weight
    if spans:
        yield spans[first:]
