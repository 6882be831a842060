"""Lets a run hear when a kernel is not in the cache, so that it must wait for the compiler."""

import contextlib
from collections.abc import Callable, Iterator

# Called for each such kernel. What it returns is entered while that kernel is compiled.
Listener = Callable[[], contextlib.AbstractContextManager[object]]
_listeners: list[Listener] = []


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Hear of the kernels of all threads."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    with contextlib.ExitStack() as entered:
        for listener in tuple(_listeners):
            entered.enter_context(listener())
        yield
