"""Using a second core for the compiling of a first run.

Numba compiles one kernel at a time in a process. So while a run compiles the scanner, a helper
process measures a made-up sentence, which leaves the run's later kernels in the cache on disk. The
run needs nothing else from the helper, and compiles whatever it does not find there.
"""

import contextlib
import itertools
import pickle
import subprocess
import sys
from collections.abc import Iterator

import msgspec
import numpy as np

from deplen.batch import Batch, Tags
from deplen.config import Config
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.measures.tables import SKIPPED
from deplen.measures.values import Origin, Values
from deplen.native.compile_events import listening
from deplen.parallel import local_workers
from deplen.prepare.steps import prepare


@contextlib.contextmanager
def compiling_ahead(job: Job) -> Iterator[None]:
    """Start the helper if the job has to compile, and end it with the job."""
    engine, missing = job.config.engine, itertools.count(1)
    with contextlib.ExitStack() as helper:

        def on_missing_kernel() -> contextlib.AbstractContextManager[None]:
            # A single kernel is compiled before another Python has started.
            if next(missing) == 2 and min(local_workers(engine.jobs), local_workers(0)) > 1:
                with contextlib.suppress(OSError):
                    helper.enter_context(_helper(job.config))
            return contextlib.nullcontext()

        if not (job.has_own_tables or engine.scheduler):
            helper.enter_context(listening(on_missing_kernel))
        yield


@contextlib.contextmanager
def _helper(config: Config) -> Iterator[None]:
    command = [sys.executable, "-P", "-m", __name__]  # -P: import nothing from the user's folder.
    silent = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent) as process:
        try:
            assert process.stdin
            process.stdin.write(pickle.dumps(msgspec.structs.replace(config, inputs=())))
            process.stdin.close()
            yield
        finally:
            process.kill()


def call_kernels(config: Config) -> None:
    """Prepare and measure one sentence, whose arrays have the same types as the scanner's."""
    row, tags = np.zeros(1, np.int64), np.array([0, 1, 0, 2], np.int32)
    batch = Batch(
        piece=row,
        ordinal=row + 1,
        line=np.ones(1, np.int32),
        comments={},
        rows=row,
        offsets=np.array([0, 4]),
        n_read=np.array([4], np.int32),
        heads=np.array([2, 0, 2, 2], np.int32),
        is_punctuation=tags == 2,
        labels={
            "UPOS": Tags(tags, ("NOUN", "VERB", "PUNCT")),
            "DEPREL": Tags(tags, ("dep", "root", "punct")),
        },
        ids=np.arange(1, 5),
    )
    any_length = msgspec.structs.replace(config.prepare, min_words=1, max_words=4)
    values = Values(prepare(batch, any_length), config, [Origin("", None, 0)])
    by_table = Job(config, MemoryCheckpoints()).columns
    columns = [column for table in by_table if table != SKIPPED.name for column in by_table[table]]
    # The run starts with the first column, so the two processes meet in the middle.
    for column in reversed(columns):
        if not (column.needs.needs_text or column.needs.comments or column.needs.unprepared):
            column(values)


if __name__ == "__main__":
    call_kernels(pickle.load(sys.stdin.buffer))
