"""The decorators that make kernels, with Numba's settings for every kernel in the package.

Two things rest on private parts of Numba: the shortcuts in `shortcuts.py`, and the cache in
`kernel_cache.py`. If a release of Numba breaks either, kernels are compiled without it.
"""

import contextlib
import contextvars
import functools
import os
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt
from numba.extending import typeof_impl

from deplen.errors import notify
from deplen.native import shortcuts
from deplen.native.kernel_cache import KernelCache
from deplen.native.sources import sources_digest

if numba.config.DISABLE_JIT:  # Some kernels are machine instructions, which Python cannot run.
    notify("deplen needs Numba's compiler, so NUMBA_DISABLE_JIT is switched off in this process.")
    os.environ["NUMBA_DISABLE_JIT"] = "0"
    numba.config.DISABLE_JIT = 0

Array: TypeAlias = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# A cast for kernels. Numba would turn a sum of signed and unsigned integers into a float.
int64 = cast(Callable[[Any], int], np.int64)

_PUBLIC_OPTIONS = {"nogil": True, "error_model": "numpy"}
# Whether the kernel that this thread is compiling takes shortcuts. Its callees do as it does.
_takes_shortcuts = contextvars.ContextVar("takes_shortcuts", default=True)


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


class _Recipe(NamedTuple):
    """Which private parts of Numba a kernel is compiled with."""

    shortcuts: bool
    cache: bool


_FASTEST, _CACHED, _PUBLIC = _Recipe(True, True), _Recipe(False, True), _Recipe(False, False)


class _RecipeError(Exception):
    """Compiling or loading a kernel failed, so none of it has run."""


class _Kernel:
    """A function that Python or other kernels call. Numba first hears of it when they do."""

    def __init__(self, function: Callable[..., Any], **private_options: bool) -> None:
        functools.update_wrapper(self, function)
        self._function, self._private_options = function, private_options
        # Read now: the files may be edited or upgraded while this process still runs the old code.
        self._sources = sources_digest(function.__module__)
        self._recipe = _FASTEST
        self._for_python: dict[_Recipe, Any] = {}
        self._for_kernels: dict[bool, Any] = {}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return self._dispatcher(self._recipe)(*arguments, **keywords)
        except _RecipeError as error:
            cause = type(error.__cause__).__name__
        try:
            result, recipe = self._dispatcher(_CACHED)(*arguments, **keywords), _CACHED
        except _RecipeError:  # An error in the kernel itself is raised here, as Numba words it.
            result, recipe = self._dispatcher(_PUBLIC)(*arguments, **keywords), _PUBLIC
        self._recipe = recipe
        warnings.warn(
            f"deplen's shortcuts do not suit Numba {numba.__version__} ({cause}). The results are "
            "the same, but take longer. Upgrade deplen, or install an older Numba.",
            RuntimeWarning,
            stacklevel=1,  # Python then shows it once, and not once for each kernel.
        )
        return result

    def as_callee(self) -> Any:
        """The dispatcher that stands for this kernel inside another. Only callers are cached."""
        takes_shortcuts = _takes_shortcuts.get()
        if takes_shortcuts not in self._for_kernels:
            self._for_kernels[takes_shortcuts] = (
                shortcuts.callee(self._function, _PUBLIC_OPTIONS | self._private_options)
                if takes_shortcuts
                else numba.njit(self._function, **_PUBLIC_OPTIONS)
            )
        return self._for_kernels[takes_shortcuts]

    def _dispatcher(self, recipe: _Recipe) -> Any:
        if recipe not in self._for_python:
            try:
                self._for_python.setdefault(recipe, self._new_dispatcher(recipe))
            except Exception as error:
                if recipe == _PUBLIC:
                    raise
                raise _RecipeError from error
        return self._for_python[recipe]

    def _new_dispatcher(self, recipe: _Recipe) -> Any:
        if recipe.shortcuts:
            dispatcher = shortcuts.caller(self._function, _PUBLIC_OPTIONS | self._private_options)
        else:
            dispatcher = numba.njit(self._function, **_PUBLIC_OPTIONS)
        cache = KernelCache(dispatcher, self._sources) if recipe.cache else None
        numbas_compile = dispatcher.compile

        def compile_by_recipe(signature: Any) -> Any:
            before = _takes_shortcuts.set(recipe.shortcuts)
            try:
                with cache.turn_to_compile(signature) if cache else contextlib.nullcontext():
                    return numbas_compile(signature)
            except Exception as error:
                if recipe == _PUBLIC:
                    raise
                raise _RecipeError from error
            finally:
                _takes_shortcuts.reset(before)

        dispatcher.compile = compile_by_recipe
        return dispatcher


# Numba asks for this when it meets a kernel's name in another kernel.
typeof_impl.register(_Kernel, lambda callee, _: numba.typeof(callee.as_callee()))
