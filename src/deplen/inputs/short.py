"""Reading many short files in one call.

In Python every system call hands the GIL to another thread, which costs more than the call.
"""

import os
from collections.abc import Iterator, Sequence

import numpy as np
from numba.types import ExternalFunction, int32, intp, uintp

from deplen.inputs.discover import Input
from deplen.inputs.names import is_archive
from deplen.inputs.opening import OPENING_BYTES
from deplen.native.compiled import Array, bare_kernel

_AT_ONCE = 64
_WORTH_COMPILING = 8
_HAS_POSIX_CALLS = os.name == "posix"
_open = ExternalFunction("open", int32(uintp, int32))
_read = ExternalFunction("read", intp(int32, uintp, uintp))
_close = ExternalFunction("close", int32(int32))


def contents_of(inputs: Sequence[Input]) -> Iterator[bytes | None]:
    """All bytes of each input, or None for one that must be opened as a stream.

    None also stands for a file that cannot be read here, so that the stream reports the cause.
    """
    for first in range(0, len(inputs), _AT_ONCE):
        own = inputs[first : first + _AT_ONCE]
        sizes = [0 if i.size >= OPENING_BYTES or is_archive(i.name) else i.size for i in own]
        if len(sizes) - sizes.count(0) < _WORTH_COMPILING:
            yield from [None] * len(own)
            continue
        if not _HAS_POSIX_CALLS:
            yield from map(_read_in_python, own, sizes)
            continue
        paths = bytearray(os.fsencode("\0".join([input.path for input in own]) + "\0"))
        found, text = np.array(sizes, np.int64), np.empty(sum(sizes) + 1, np.uint8)
        _read_each(np.frombuffer(paths, np.uint8), found, text)
        view, at = text.data, 0
        for size, count in zip(sizes, found.tolist(), strict=True):
            yield view[at : at + size].tobytes() if 0 < count == size else None
            at += size


def _read_in_python(input: Input, size: int) -> bytes | None:
    """For Windows. This is still far quicker than a stream."""
    if not size:
        return None
    try:
        with input.open() as file:
            content = file.read(size + 1)
    except OSError:
        return None
    return content if len(content) == size else None


@bare_kernel
def _read_each(paths: Array, sizes: Array, text: Array) -> None:
    """Lay the files end to end in `text`, and replace each size by the number of bytes found.

    One more byte is asked for, which shows a file that has grown.
    """
    path = at = 0
    for i, size in enumerate(sizes):
        descriptor = _open(paths[path:].ctypes.data, os.O_RDONLY) if size else -1
        sizes[i] = -1
        if descriptor >= 0:
            sizes[i] = _read(descriptor, text[at:].ctypes.data, size + 1)
            _close(descriptor)
        at += size
        while paths[path]:
            path += 1
        path += 1
