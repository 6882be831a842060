"""The parallel stage on a Dask cluster whose workers share this machine's files."""

import collections
import contextlib
import logging
import os
import pickle
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any

from deplen.engine.checkpoints import Checkpoint
from deplen.engine.job import Job
from deplen.engine.plan import Task
from deplen.engine.progress import Advance
from deplen.engine.worker import count_task, work_alone
from deplen.errors import ConfigError, DeplenError, notify
from deplen.version import __version__, code_digest

CONNECT_SECONDS = 10
_AGAIN = "Run the same command again to go on from the finished pieces."


@contextlib.contextmanager
def connect(address: str, paths: Sequence[str]) -> Iterator["Cluster"]:
    """A cluster whose workers must all run this deplen and see all of `paths`."""
    try:
        import distributed
    except ImportError:
        raise ConfigError(
            'engine.scheduler needs Dask. In deplen\'s folder, run: pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # We report it ourselves.
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConfigError(
            f"Cannot reach the Dask scheduler at {address} ({error}). Start `dask scheduler`, "
            "and set engine.scheduler to the address that it prints."
        ) from None
    with client:
        yield Cluster(client, address, paths)


def _checked_call() -> Callable[..., tuple[str, str, Any]]:
    """The function that a worker runs. It returns the worker's address, any fault, and the result.

    A worker may lack deplen, and must still be able to say so. So the function is local, which has
    Dask send its code, and the real call is unpickled only after the checks.
    """
    version, digest = __version__, code_digest()

    def checked(paths: list[str], call: bytes = b"") -> tuple[str, str, Any]:
        import distributed

        worker = distributed.get_worker().address if call else ""
        remedy = "Install this same deplen on every worker, and restart them."
        try:
            import deplen.version as installed
        except ImportError:
            return worker, f"has no deplen. {remedy}", None
        if installed.__version__ != version:
            return worker, f"has deplen {installed.__version__}, not {version}. {remedy}", None
        if not hasattr(installed, "code_digest") or installed.code_digest() != digest:
            return worker, f"has other code under the same version, {version}. {remedy}", None
        if unseen := [path for path in paths if not os.access(path, os.R_OK)]:
            remedy = "Put the inputs and the output where all workers have them at the same paths."
            return worker, f"cannot see {unseen[0]}. {remedy}", None
        if not call:
            return worker, "", None
        function, *arguments = pickle.loads(call)
        return worker, "", function(*arguments)

    return checked


class Cluster:
    """Workers are checked at the start, and again with each task, as more may join at any time."""

    def __init__(self, client: Any, address: str, paths: Sequence[str]) -> None:
        self._client, self._address, self._paths = client, address, set(paths)
        self._checked, self._had_workers = _checked_call(), True
        for worker, (_, fault, _) in client.run(self._checked, list(paths)).items():
            _raise_if(fault, worker)
        # This only decides the size of the tasks. Workers that join later should find tasks too.
        self.size = max(2, sum(client.nthreads().values()))

    def count(self, job: Job, tasks: Sequence[Task]) -> list[int]:
        return list(self._map(count_task, job, tasks))

    def work(
        self, job: Job, tasks: Sequence[Task], advance: Advance
    ) -> Generator[list[Checkpoint], None, None]:
        for task, checkpoints in zip(tasks, self._map(work_alone, job, tasks), strict=True):
            advance(task.size)
            yield checkpoints

    def _map(
        self, function: Callable[[Job, Task], Any], job: Job, tasks: Sequence[Task]
    ) -> Iterator[Any]:
        """Submit all tasks at once, since an adaptive cluster starts workers for waiting tasks."""
        needs = [
            [job.config.output, *self._paths.intersection(span.input.path for span in task.spans)]
            for task in tasks
        ]
        calls = [pickle.dumps((function, job, task)) for task in tasks]
        futures = collections.deque(self._client.map(self._checked, needs, calls, pure=False))
        while futures:
            worker, fault, result = self._result(futures.popleft())
            _raise_if(fault, worker)
            yield result

    def _result(self, future: Any) -> Any:
        try:
            while self._client.status == "running":
                try:
                    return future.result(timeout=1)
                except TimeoutError:
                    if future.done():  # The task's own error.
                        return future.result()
                    self._tell_if_waiting()
        except Exception as error:
            if self._client.status == "running" and future.status == "error":
                raise DeplenError(f"A worker failed: {error!r}. {_AGAIN}") from error
        raise DeplenError(f"The connection to the Dask scheduler was lost. {_AGAIN}")

    def _tell_if_waiting(self) -> None:
        has_workers = bool(self._client.nthreads())
        if self._had_workers and not has_workers:
            notify(
                "The Dask scheduler has no worker. Waiting for one, however long that takes. "
                f"Unless a queue will start some, run `dask worker {self._address}`."
            )
        self._had_workers = has_workers


def _raise_if(fault: str, worker: str) -> None:
    if fault:
        raise DeplenError(f"The worker {worker} {fault}")
