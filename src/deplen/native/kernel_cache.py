"""Compiled code on disk: one file per kernel, named after everything that its code depends on.

Numba's own cache misses an edit to a kernel that is called from another file, and two processes can
mix up the entries of its index. This one rests on private parts of Numba, so those are imported
only inside functions. Where they fail, kernels are compiled in every run.
"""

import contextlib
import functools
import os
import pickle
import sys
import uuid
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
import xxhash

from deplen.errors import notify
from deplen.native.compile_events import compiling

LONGEST_WAIT = 60  # Seconds to wait for another process that compiles, since it may be suspended.


class KernelCache:
    """Becomes the cache of a dispatcher, which calls `load_overload` and `save_overload`."""

    def __init__(self, dispatcher: Any, sources_digest: str) -> None:
        function, processor = dispatcher.py_func, dispatcher.targetctx.codegen().magic_tuple()
        self._name = function.__name__
        self._causes = (function.__module__, sources_digest, processor)
        dispatcher._cache = self

    @contextlib.contextmanager
    def turn_to_compile(self, signature: Any) -> Iterator[None]:
        """Wait while another process compiles this kernel, so that its code can be loaded."""
        path = self._path(signature)
        with contextlib.ExitStack() as turn:
            # Without the lock, or after its timeout, a kernel is at worst compiled twice.
            with contextlib.suppress(OSError, NotImplementedError):
                if not path.exists():
                    import filelock

                    _announce_compiling()
                    turn.enter_context(compiling())
                    path.parent.mkdir(parents=True, exist_ok=True)
                    turn.enter_context(filelock.FileLock(path.with_suffix(".lock"), LONGEST_WAIT))
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            stored = self._path(signature).read_bytes()
        except OSError:
            stored = b""
        checksum, code = stored[:8], stored[8:]
        if checksum != xxhash.xxh3_64_digest(code):
            _announce_compiling()
            return None
        try:
            return _from_bytes(code, context)
        except Exception:
            _warn_of_no_cache()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            if compiled.library.has_dynamic_globals:
                return
            code = _to_bytes(compiled)
        except Exception:
            _warn_of_no_cache()
            return
        path = self._path(signature)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        with contextlib.suppress(OSError):  # Without a cache deplen is slow to start, not wrong.
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(xxhash.xxh3_64_digest(code) + code)
            draft.replace(path)

    def _path(self, signature: Any) -> Path:
        versions = (numba.__version__, np.__version__, sys.version)
        causes = (self._causes, str(signature), versions, numba.config.BOUNDSCHECK)
        folder = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("deplen")
        name = f"{self._name}-{xxhash.xxh3_128_hexdigest(repr(causes).encode())}.bin"
        return Path(folder, "kernels", name)


def _to_bytes(compiled: Any) -> bytes:
    from numba.core.serialize import dumps

    library, *rest = compiled._reduce()
    with contextlib.suppress(Exception):  # The whole library is only slower to load.
        library = _without_bitcode(library)
    return bytes(dumps((library, *rest)))


def _without_bitcode(library: Any) -> Any:
    """Replace a library's bitcode, which takes half the time of loading, by only its names.

    Numba keeps the bitcode for other kernels to link, but no kernel calls a cached one.
    """
    import llvmlite.binding as llvm

    name, kind, (machine_code, bitcode) = library
    module = llvm.parse_bitcode(bitcode)
    defined = [
        v.name for v in (*module.functions, *module.global_variables) if not v.is_declaration
    ]
    names = llvm.parse_assembly("\n".join(f'@"{name}" = global i8 0' for name in defined if name))
    return name, kind, (machine_code, names.as_bitcode())


def _from_bytes(code: bytes, context: Any) -> Any:
    from numba.core.compiler import CompileResult
    from numba.core.runtime import rtsys

    # Numba would refresh the whole context here, which imports SciPy and is only needed to
    # compile. Loaded code needs no more than the allocator, and a bare kernel not even that.
    if b"NRT_" in code:
        rtsys.initialize(context)
    return CompileResult._rebuild(context, *pickle.loads(code))


@functools.cache
def _announce_compiling() -> None:
    notify(
        "Compiling for this computer. This happens once for each feature, and takes some seconds."
    )


def _warn_of_no_cache() -> None:
    warnings.warn(
        f"deplen cannot keep the code that Numba {numba.__version__} compiles, so every run "
        "compiles again. The results are the same. Upgrade deplen, or install an older Numba.",
        RuntimeWarning,
        stacklevel=1,  # Python then shows it once, and not once for each kernel.
    )
