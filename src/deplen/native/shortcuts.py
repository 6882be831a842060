"""Private parts of Numba that halve the time to compile, and drop reference counts.

Anything here may fail under a new Numba, so private modules are imported only inside functions.
`compiled.py` then does without it.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba


def caller(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A dispatcher for Python to call."""
    dispatcher = numba.njit(function, no_cfunc_wrapper=True, **options)
    # Numba would search all installed packages for its extensions, and deplen uses none.
    dispatcher._compilation_chain_init_hook = lambda: None
    return dispatcher


def callee(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A dispatcher that only other kernels can call."""
    dispatcher = numba.njit(
        function,
        no_cfunc_wrapper=True,
        no_cpython_wrapper=True,
        pipeline_class=_callee_compiler(),
        **options,
    )
    dispatcher._insert = lambda *_: None  # There is no entry point to register for Python.
    # Numba would compile a callee once more for each constant that is passed to it.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        [numba.types.unliteral(argument) for argument in arguments], keywords
    )
    return dispatcher


@functools.cache
def _callee_compiler() -> type:
    from numba.core.compiler import Compiler

    class CalleeCompiler(Compiler):  # type: ignore[misc]
        """Stops at LLVM's intermediate code, for a kernel that another kernel calls.

        The caller optimises its own copy and turns it into machine code. Numba would first do both
        for the callee alone, and wrap it for Python, which takes over half of all compile time.
        """

        def compile_extra(self, function: Callable[..., Any]) -> Any:
            state = self.state
            state.flags.no_compile = True
            library = state.library = state.targetctx.codegen().create_library(function.__name__)
            library._optimize_final_module = lambda: None
            library._finalize_final_module = lambda: setattr(library, "_finalized", True)
            compiled = super().compile_extra(function)
            compiled.target_context.insert_user_function(library, compiled.fndesc, [library])
            return compiled._replace(entry_point=library)

    return CalleeCompiler
