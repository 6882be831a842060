"""The parallel stage: measure whatever the ledger lacks, and list the files that were read."""

import contextlib
import itertools
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from deplen.engine.checkpoints import SpanKey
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
    files: list[File]
    hashes: list[str | None]  # For each input that was read to its end and did not change.
    bytes_read: int


def compute(
    job: Job, inputs: Sequence[Input], ledger: Ledger, shared: Sequence[str] = ()
) -> Computed:
    """Add the missing checkpoints to `ledger`. `shared` are paths that workers must see.

    A strict job raises `InputError` at a malformed sentence.
    """
    reading, size = job.reading, span_bytes()
    plans = [split_input(input, reading, size) for input in inputs]
    spans = _remaining([span for plan in plans for span in plan], ledger)
    bytes_read = Task(spans).size
    if spans:
        with _engine(job, inputs, shared) as engine, progress(bytes_read) as advance:
            before = dict(_sentences_before(job, plans, ledger, engine))
            tasks = list(tasks_of(spans, engine.workers, ledger, before))
            with contextlib.closing(engine.work(job, tasks, advance)) as results:
                for checkpoints in results:
                    for checkpoint in checkpoints:
                        ledger.add(checkpoint)
                    if job.strict and any(r.malformed for c in checkpoints for r in c.receipts):
                        break

    computed = Computed([], [], bytes_read)
    for plan in plans:
        files, content_hash = files_of(plan, ledger, job.strict)
        computed.files.extend(files)
        computed.hashes.append(content_hash)
    name_treebanks(computed.files)
    return computed


def _remaining(spans: list[Span], ledger: Ledger) -> list[Span]:
    return [span for span in spans if not ledger.is_done(span_key(span))] if ledger else spans


def _engine(
    job: Job, inputs: Sequence[Input], shared: Sequence[str]
) -> contextlib.AbstractContextManager[Workers]:
    if not job.config.engine.scheduler:
        return contextlib.nullcontext(Threads(job.config.engine.jobs))
    from deplen.engine.cluster import connect

    readable = [input.path for input in inputs if os.access(input.path, os.R_OK)]
    return connect(job.config.engine.scheduler, [*readable, *shared])


def _sentences_before(
    job: Job, plans: Sequence[list[Span]], ledger: Ledger, engine: Workers
) -> Iterator[tuple[SpanKey, int]]:
    """Random orders are seeded by ordinal, so a divided file's sentences are counted first."""
    divided = [plan for plan in plans if len(plan) > 1] if job.needs_ordinals else []
    uncounted = _remaining([span for plan in divided for span in plan[:-1]], ledger)
    found = engine.count(job, [Task([span]) for span in uncounted]) if uncounted else []
    counts = dict(zip(map(span_key, uncounted), found, strict=True))
    for plan in divided:
        keys = list(map(span_key, plan))
        sizes = (
            counts[key]
            if key in counts
            else sum(r.tally.sentences for r in ledger.receipts(key) if r.tally)
            for key in keys[:-1]
        )
        yield from zip(keys, itertools.accumulate(sizes, initial=0), strict=True)
