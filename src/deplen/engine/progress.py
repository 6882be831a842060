"""The progress bar of a terminal or a notebook, or lines for the program that started deplen."""

import contextlib
import functools
import itertools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

from deplen.native.compile_events import listening

Advance = Callable[[int], None]
# With this environment variable set, standard error gets lines such as "Progress: 42".
AS_LINES, LINE_START, COMPILING = "DEPLEN_PROGRESS_LINES", "Progress: ", "compiling"
_TICK_SECONDS = 0.25


def no_progress(count: int) -> None:
    """The `Advance` for when nobody is watching."""


@contextlib.contextmanager
def progress(size: int) -> Iterator[Advance]:
    """A function that any thread may call with the number of bytes that it has read."""
    if os.environ.get(AS_LINES):
        with _as_lines(size) as report:
            yield report
        return
    in_notebook = "ipykernel" in sys.modules
    if not in_notebook and not (sys.stderr and sys.stderr.isatty()):
        yield no_progress
        return
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        _lock = threading.RLock()  # Tqdm's own lock is a semaphore, which Ctrl-C would leak.

    delay = 1.0 if in_notebook else 0.2
    with (
        Bar(total=size, unit="B", unit_scale=True, leave=False, delay=delay, miniters=0) as bar,
        listening(functools.partial(_showing_compilation, bar, itertools.count(1))),
    ):

        def advance(count: int) -> None:
            with Bar._lock:
                bar.update(count)

        yield advance


@contextlib.contextmanager
def _as_lines(size: int) -> Iterator[Advance]:
    """A line for each further percent, and one for each kernel that is compiled."""
    lock, done, told = threading.Lock(), 0, -1

    def tell(state: object) -> None:
        sys.stderr.write(f"{LINE_START}{state}\n")
        sys.stderr.flush()

    def advance(count: int) -> None:
        nonlocal done, told
        with lock:
            done += count
            if (percent := min(100 * done // max(size, 1), 100)) > told:
                tell(told := percent)

    @contextlib.contextmanager
    def compiling() -> Iterator[None]:
        tell(COMPILING)
        yield
        tell(told)

    advance(0)
    with listening(compiling):
        yield advance


@contextlib.contextmanager
def _showing_compilation(bar: Any, steps: Iterator[int]) -> Iterator[None]:
    """No bytes are read while a kernel is compiled, so the bar gives way to a running clock."""
    text = f"Compiling, step {next(steps)} [{{elapsed}}]"
    is_compiled = threading.Event()

    def tick() -> None:
        while not is_compiled.wait(_TICK_SECONDS):
            with bar.get_lock():
                bar.bar_format = text
                bar.update(0)
        bar.bar_format = None

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield
    finally:
        is_compiled.set()
        clock.join()
