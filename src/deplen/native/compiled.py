"""Numba's settings and the disk cache of compiled code, for every kernel in the package."""

import contextlib
import functools
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt
import platformdirs
import xxhash
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from deplen.errors import notify

if numba.config.DISABLE_JIT:  # Some kernels are machine instructions, which Python cannot run.
    notify("deplen needs Numba's compiler, so NUMBA_DISABLE_JIT is switched off in this process.")
    os.environ["NUMBA_DISABLE_JIT"] = "0"
    numba.config.DISABLE_JIT = 0

Array: TypeAlias = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# A cast for kernels. Numba would turn a sum of signed and unsigned integers into a float.
int64 = cast(Callable[[Any], int], np.int64)

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"\nfrom deplen([.\w]*) import (\([^)]*\)|.*)")


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, without the GIL, and keep the code on disk."""
    return cast(Function, _Kernel(function, _nrt=True))


def bare_kernel(function: Function) -> Function:
    """A kernel that neither makes nor returns arrays.

    It runs without reference counts, which would cost more than the work on a short sentence.
    """
    return cast(Function, _Kernel(function, _nrt=False))


def inlined(function: Function) -> Function:
    """A small bare kernel that is merged into the kernels that call it."""
    return cast(Function, _Kernel(function, _nrt=False, forceinline=True))


class _Kernel:
    """A function that Python or other kernels call. Numba first hears of it when they do."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        functools.update_wrapper(self, function)
        self._function, self._options, self._cache = function, options, _DiskCache(function)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._for_python(*arguments, **keywords)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when it meets the name in another kernel."""
        return numba.types.Dispatcher(self._for_kernels)

    @functools.cached_property
    def _for_python(self) -> Any:
        dispatcher = self._dispatcher()
        dispatcher._cache = self._cache
        # It would search all installed packages for extensions of Numba, and we use none.
        dispatcher._compilation_chain_init_hook = lambda: None
        return dispatcher

    @functools.cached_property
    def _for_kernels(self) -> Any:
        if _CalleeCompiler.suits_this_numba():
            dispatcher = self._dispatcher(no_cpython_wrapper=True, pipeline_class=_CalleeCompiler)
            dispatcher._insert = lambda *_: None  # Python cannot call it.
        else:
            dispatcher = self._dispatcher()
        # Numba would compile a callee once more for each constant that is passed to it.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda arguments, keywords: template(
            [numba.types.unliteral(argument) for argument in arguments], keywords
        )
        return dispatcher

    def _dispatcher(self, **options: Any) -> Any:
        options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return numba.njit(self._function, **options, **self._options)


class _CalleeCompiler(compiler.Compiler):  # type: ignore[misc]
    """Stops at LLVM's intermediate code, for a kernel that another kernel calls.

    The caller optimises its own copy and turns it into machine code. Numba would first do both for
    the callee alone, and wrap it for Python, which takes over half of all compile time.
    """

    @classmethod
    @functools.cache
    def suits_this_numba(cls) -> bool:
        """It leans on Numba's private parts. Without them compiling is slower, and no more."""
        try:
            trial = numba.njit(lambda: 1, no_cpython_wrapper=True, pipeline_class=cls)
            trial._insert = lambda *_: None
            return bool(numba.njit(lambda: trial() + 1, no_cfunc_wrapper=True)() == 2)
        except Exception:
            return False

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.flags.no_compile = True
        library = state.library = state.targetctx.codegen().create_library(function.__name__)
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        compiled = super().compile_extra(function)
        compiled.target_context.insert_user_function(library, compiled.fndesc, [library])
        return compiled._replace(entry_point=library)


class _DiskCache(caching.NullCache):  # type: ignore[misc]
    """One file per compiled function, named after everything that its code depends on.

    Numba's own cache misses an edit to a kernel that is called from another file, and two
    processes can mix up the entries of its index.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = function.__module__
        self._name = function.__name__
        # Read now: the files may be edited or upgraded while this process still runs the old code.
        self._sources = sources_digest(self._module)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            stored = b""
        if stored[:8] != xxhash.xxh3_64_digest(stored[8:]):
            _announce_compiling()
            return None
        # Numba would refresh the whole context here, which imports SciPy and is only needed to
        # compile. Loaded code needs no more than the allocator, and a bare kernel not even that.
        if b"NRT_" in stored:
            rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(stored[8:]))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return
        code = serialize.dumps(compiled._reduce())
        path = self._path(signature, compiled.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        with contextlib.suppress(OSError):  # Without a cache deplen is slow to start, not wrong.
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(xxhash.xxh3_64_digest(code) + code)
            draft.replace(path)

    def _path(self, signature: Any, codegen: Any) -> Path:
        causes = (
            self._module,
            self._sources,
            str(signature),
            codegen.magic_tuple(),
            numba.__version__,
            np.__version__,
            sys.version,
            numba.config.BOUNDSCHECK,
        )
        folder = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("deplen")
        name = f"{self._name}-{xxhash.xxh3_128_hexdigest(repr(causes).encode())}.bin"
        return Path(folder, "kernels", name)


@functools.cache
def _announce_compiling() -> None:
    notify(
        "Compiling for this computer. This happens once for each feature, and takes some seconds."
    )


@functools.cache
def sources_digest(module: str) -> str:
    """A digest of a module's source and of all of deplen that it imports, however indirectly."""
    reached, waiting = set(), {module}
    while waiting:
        reached |= waiting
        waiting = {imported for name in waiting for imported in _imports(name)} - reached
    return xxhash.xxh3_128_hexdigest(b"".join(map(_source, sorted(reached))))


@functools.cache
def _imports(module: str) -> list[str]:
    """The modules of deplen that a module imports from, or imports by name from a package."""
    imported = []
    for path, names in _IMPORT.findall(_source(module).decode()):
        imported.append(f"deplen{path}")
        if _PACKAGE.joinpath(*path.split(".")).is_dir():
            imported += [f"deplen{path}.{name}" for name in re.findall(r"\w+", names)]
    return imported


@functools.cache
def _source(module: str) -> bytes:
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            return file.read_bytes()
    return b""
