"""Parallel work on one machine, by joblib.

Kernels and Arrow release the GIL, so they run in threads and share memory. Work that is done in
Python holds the GIL, so it runs in processes.
"""

import contextlib
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from multiprocessing import resource_tracker
from typing import Any, TypeVar

import joblib

Result = TypeVar("Result")


def local_workers(jobs: int) -> int:
    """The workers for `--jobs`: 0 stands for all cores that a container or scheduler allows."""
    return jobs or int(joblib.cpu_count())


def in_threads(
    calls: Iterable[Callable[[], Result]], workers: int, stop: Callable[[], None] = lambda: None
) -> Generator[Result, None, None]:
    """The results of the calls, in order. No call is still running when the generator ends.

    Threads cannot be killed, so after an error or Ctrl-C, `stop` should make running calls return.
    """
    running, is_cancelled = threading.Semaphore(workers), False

    def unless_cancelled(call: Callable[[], Result]) -> Result | None:
        with running:
            return None if is_cancelled else call()

    # With n_jobs=1 joblib would use the main thread, which hears no Ctrl-C while it is in a kernel.
    # So a single worker is a pool of two that is given one call at a time.
    pool = _pool("threading", max(workers, 2), pre_dispatch="all" if workers > 1 else 1)
    results = pool(joblib.delayed(unless_cancelled)(call) for call in calls)
    try:
        for result in results:  # noqa: UP028  `yield from` would close joblib's before `stop`.
            yield result
    finally:
        is_cancelled = True
        stop()
        for _ in range(workers):  # Joblib does not wait, and a late call might still write a file.
            running.acquire()
        running.release(workers)
        _abandon(results)


def in_processes(
    calls: Iterable[Callable[[], Result]], workers: int
) -> Generator[Result, None, None]:
    """The results of the calls, in order. Lambdas and a notebook's functions can be sent too.

    One worker is this process itself. The others are killed after an error or Ctrl-C.
    """
    with _holding_back_ctrl_c() if workers > 1 else contextlib.nullcontext():
        results = _pool("loky", workers, max_nbytes=None)(joblib.delayed(call)() for call in calls)
    try:
        for result in results:  # noqa: UP028  `yield from` would close joblib's with a warning.
            yield result
    finally:
        _abandon(results)


@contextlib.contextmanager
def _holding_back_ctrl_c() -> Iterator[None]:
    """Processes that start meanwhile never hear Ctrl-C, at which each would print a traceback."""
    if sys.platform == "win32":
        yield
        return
    # Loky would start this helper of Python's, which lets Ctrl-C through again when it starts.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _pool(backend: str, workers: int, **options: Any) -> Any:
    return joblib.Parallel(workers, backend, return_as="generator", batch_size=1, **options)


def _abandon(results: Generator[Any, None, None]) -> None:
    """Joblib warns of results that nobody asked for, which is no news after an error."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ tasks .*(not used|cancelled)", UserWarning)
        results.close()
