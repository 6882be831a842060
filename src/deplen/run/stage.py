"""The parallel stage: measure whatever the ledger lacks, and tell which files came out."""

import contextlib
import itertools
import os
import warnings
from collections.abc import Iterator, Sequence

from deplen.run.engines import Engine, Threads
from deplen.run.plan import Work, group, remaining
from deplen.run.progress import progress
from deplen.run.records import Ledger
from deplen.run.worker import Job


def compute(
    job: Job, plans: Sequence[list[Work]], ledger: Ledger, shared: Sequence[str] = ()
) -> int:
    """Add the missing records to `ledger`, and return the number of bytes that were read.

    A strict job ends early at a malformed sentence. `shared` are paths that workers must see.
    """
    works = [work for plan in plans for work in plan]
    size = sum(work.span.size for work in remaining(works, ledger))
    if all(ledger.is_done(work.key) for work in works):
        return 0
    with _engine(job, plans, shared) as engine, progress(size) as advance:
        if job.config.baselines.orders:
            works = [work for plan in _with_ordinals(job, plans, ledger, engine) for work in plan]
        tasks = list(group(remaining(works, ledger), engine.workers))
        with contextlib.closing(engine.work(job, tasks, advance)) as results:
            for records in results:
                ledger.add(records)
                if job.strict and any(record.malformed for record in records):
                    with warnings.catch_warnings(action="ignore"):  # Joblib's, of unused results.
                        results.close()
    return size


def _engine(
    job: Job, plans: Sequence[list[Work]], shared: Sequence[str]
) -> contextlib.AbstractContextManager[Engine]:
    if not job.config.engine.scheduler:
        return contextlib.nullcontext(Threads(job.config.engine.jobs))
    from deplen.run.cluster import connect

    inputs = [str(plan[0].span.input.path) for plan in plans]
    readable = [path for path in inputs if os.access(path, os.R_OK)]
    return connect(job.config.engine.scheduler, [*readable, *shared])


def _with_ordinals(
    job: Job, plans: Sequence[list[Work]], ledger: Ledger, engine: Engine
) -> Iterator[list[Work]]:
    """Random orders are seeded by ordinal, so a cut file's sentences are counted first."""
    uncounted = remaining([work for plan in plans for work in plan[:-1]], ledger)
    found = engine.count(job, [(work,) for work in uncounted])
    counts = {work.key: count for work, count in zip(uncounted, found, strict=True)}
    for plan in plans:
        sizes = (
            counts[work.key]
            if work.key in counts
            else sum(r.tally.sentences for r in ledger.records(work.key) if r.tally)
            for work in plan[:-1]
        )
        before = itertools.accumulate(sizes, initial=0)
        yield [work._replace(sentences_before=n) for work, n in zip(plan, before, strict=True)]
