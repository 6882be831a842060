"""The parallel stage: measure whatever the ledger lacks, and list the files that were read."""

import contextlib
import itertools
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from deplen.engine.candidates import without_other_data
from deplen.engine.checkpoints import SpanKey
from deplen.engine.compile_ahead import compiling_ahead
from deplen.engine.files import File, files_of
from deplen.engine.job import Job
from deplen.engine.ledger import Ledger
from deplen.engine.naming import name_treebanks
from deplen.engine.plan import Task, span_bytes, span_key, tasks_of
from deplen.engine.progress import progress
from deplen.engine.threads import Threads, Workers
from deplen.inputs.discover import Input
from deplen.read.spans import Span, split_input


class Computed(NamedTuple):
    """What was read."""

    files: list[File]
    hashes: list[str | None]  # For each input. None if it changed or was not read to its end.
    bytes_read: int


def compute(
    job: Job, inputs: Sequence[Input], ledger: Ledger, shared: Sequence[str] = ()
) -> Computed:
    """Add the missing checkpoints to `ledger`. A cluster must see the paths in `shared`.

    A strict job raises `InputError` at a malformed sentence.
    """
    starts, bytes_read = _measure(job, inputs, ledger, shared)
    files, hashes = files_of(inputs, starts, ledger, job.strict)
    files = without_other_data(files, job.config.metadata.tables)
    name_treebanks(files)
    return Computed(files, hashes, bytes_read)


def _measure(
    job: Job, inputs: Sequence[Input], ledger: Ledger, shared: Sequence[str]
) -> tuple[dict[str, list[int]], int]:
    """Return the starts of the spans of each divided input by its version, and the bytes read."""
    spans: list[Span] = []
    divided, reading, size = [], job.reading, span_bytes()
    for input in inputs:
        if input.size > size and len(parts := split_input(input, reading, size)) > 1:
            divided.append(parts)
            spans += parts
        else:
            spans.append(Span(input, 0, input.size))
    spans = _unfinished(spans, ledger)
    bytes_read = Task(spans).size
    if spans:
        with (
            _workers(job, inputs, shared) as workers,
            progress(bytes_read) as advance,
            compiling_ahead(job),
        ):
            before = dict(_sentences_before(job, divided, ledger, workers))
            tasks = list(tasks_of(spans, workers.size, ledger, before))
            with contextlib.closing(workers.work(job, tasks, advance)) as results:
                for checkpoints in results:
                    for checkpoint in checkpoints:
                        ledger.add(checkpoint)
                    if job.strict and any(r.malformed for c in checkpoints for r in c.receipts):
                        break
    starts = {parts[0].input.version: [span.start for span in parts] for parts in divided}
    return starts, bytes_read


def _unfinished(spans: list[Span], ledger: Ledger) -> list[Span]:
    return [span for span in spans if not ledger.is_done(span_key(span))] if ledger else spans


def _workers(
    job: Job, inputs: Sequence[Input], shared: Sequence[str]
) -> contextlib.AbstractContextManager[Workers]:
    if not job.config.engine.scheduler:
        return contextlib.nullcontext(Threads(job.config.engine.jobs))
    from deplen.engine.cluster import connect

    readable = [input.path for input in inputs if os.access(input.path, os.R_OK)]
    return connect(job.config.engine.scheduler, [*readable, *shared])


def _sentences_before(
    job: Job, divided: Sequence[list[Span]], ledger: Ledger, workers: Workers
) -> Iterator[tuple[SpanKey, int]]:
    """For each span of a divided file, the number of sentences in the file's earlier spans.

    Random orders are seeded by a sentence's ordinal, so a job that draws them must count first.
    """
    if not job.needs_ordinals:
        return
    uncounted = _unfinished([span for spans in divided for span in spans[:-1]], ledger)
    found = workers.count(job, [Task([span]) for span in uncounted]) if uncounted else []
    counts = dict(zip(map(span_key, uncounted), found, strict=True))
    for spans in divided:
        keys = list(map(span_key, spans))
        sizes = (
            counts[key]
            if key in counts
            else sum(r.tally.sentences for r in ledger.receipts(key) if r.tally)
            for key in keys[:-1]
        )
        yield from zip(keys, itertools.accumulate(sizes, initial=0), strict=True)
