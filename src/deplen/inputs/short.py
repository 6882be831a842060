"""Reading many short files in one call.

In Python every system call hands the GIL to another thread, which costs more than the call.
"""

import contextlib
import io
import os
from collections.abc import Sequence

import numpy as np
from numba.types import ExternalFunction, int32, intp, uintp

from deplen.native.compiled import Array, bare_kernel

_HAS_POSIX_CALLS = os.name == "posix"
_open = ExternalFunction("open", int32(uintp, int32))
_read = ExternalFunction("read", intp(int32, uintp, uintp))
_close = ExternalFunction("close", int32(int32))


def read_together(paths: Sequence[str], sizes: Array, gap: int) -> tuple[Array, Array]:
    """One text that holds all the files with a gap after each, and each file's bounds in it.

    The bounds are empty for a file that cannot be read, or that does not have the given size.
    """
    ends = np.cumsum(sizes + gap) - gap
    text, bounds = np.empty(ends[-1] + gap, np.uint8), np.stack([ends - sizes, ends], axis=1)
    if _HAS_POSIX_CALLS:
        joined = bytearray(os.fsencode("\0".join(paths) + "\0"))
        _read_each(np.frombuffer(joined, np.uint8), text, bounds)
    else:
        _read_each_in_python(paths, text, bounds)
    return text, bounds


@bare_kernel
def _read_each(paths: Array, text: Array, bounds: Array) -> None:
    """Each path ends with a NUL. One byte too many is asked for, to show a file that has grown."""
    path = 0
    for i in range(len(bounds)):
        start, size, count = bounds[i, 0], bounds[i, 1] - bounds[i, 0], 0
        descriptor = _open(paths[path:].ctypes.data, os.O_RDONLY) if size else -1
        if descriptor >= 0:
            count = _read(descriptor, text[start:].ctypes.data, size + 1)
            _close(descriptor)
        if count != size:
            bounds[i, 1] = start
        while paths[path]:
            path += 1
        path += 1


def _read_each_in_python(paths: Sequence[str], text: Array, bounds: Array) -> None:
    """For Windows. This is still far quicker than a stream for each file."""
    for i, (start, end) in enumerate(bounds.tolist()):
        count = 0
        if start < end:
            with contextlib.suppress(OSError), io.FileIO(paths[i]) as file:
                count = file.readinto(text.data[start : end + 1])
        if count != end - start:
            bounds[i, 1] = start
