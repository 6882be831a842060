"""The progress bar, on a terminal or in a notebook only."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator

Advance = Callable[[int], None]


def no_progress(count: int) -> None:
    """The `Advance` for when nobody is watching."""


@contextlib.contextmanager
def progress(size: int) -> Iterator[Advance]:
    """A function that any thread may call with the number of bytes that it has read."""
    in_notebook = "ipykernel" in sys.modules
    if not in_notebook and not (sys.stderr and sys.stderr.isatty()):
        yield no_progress
        return
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        _lock = threading.RLock()  # Tqdm's own lock is a semaphore, which Ctrl-C would leak.

    delay = 1.0 if in_notebook else 0.2
    with Bar(total=size, unit="B", unit_scale=True, leave=False, delay=delay) as bar:

        def advance(count: int) -> None:
            with Bar._lock:
                bar.update(count)

        yield advance
