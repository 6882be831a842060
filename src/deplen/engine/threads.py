"""Workers on this machine. They are threads, as the kernels release the GIL."""

import functools
from collections.abc import Generator, Sequence
from typing import Protocol

from deplen.engine.checkpoints import Checkpoint
from deplen.engine.job import Job
from deplen.engine.plan import Task
from deplen.engine.progress import Advance
from deplen.engine.worker import PieceQueue, count_task, work_on
from deplen.parallel import in_threads, local_workers


class Workers(Protocol):
    """What runs the tasks: `Threads` on this machine, or a Dask `Cluster`."""

    size: int  # How many tasks can run at once.

    def count(self, job: Job, tasks: Sequence[Task]) -> list[int]:
        """The number of sentences in each task."""

    def work(
        self, job: Job, tasks: Sequence[Task], advance: Advance
    ) -> Generator[list[Checkpoint], None, None]:
        """The tasks' checkpoints, in the order of the tasks if the job is strict."""


class Threads:
    def __init__(self, jobs: int) -> None:
        self.size = local_workers(jobs)

    def count(self, job: Job, tasks: Sequence[Task]) -> list[int]:
        return list(in_threads([functools.partial(count_task, job, t) for t in tasks], self.size))

    def work(
        self, job: Job, tasks: Sequence[Task], advance: Advance
    ) -> Generator[list[Checkpoint], None, None]:
        queues = [PieceQueue(job, task, advance) for task in tasks]

        def stop() -> None:
            for queue in queues:
                queue.is_closed = True

        def join_open_queues() -> list[Checkpoint]:
            return [checkpoint for queue in queues for checkpoint in work_on(queue)]

        # Each queue gets one thread. Threads that fall idle then join the queues that still have
        # pieces, such as that of one big archive.
        calls = [functools.partial(work_on, queue) for queue in queues]
        helpers = [join_open_queues] * (0 if job.strict else self.size - 1)
        return in_threads([*calls, *helpers], self.size, stop)
