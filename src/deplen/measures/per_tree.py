"""From a kernel for one tree to a function of a whole batch."""

from collections.abc import Callable
from typing import Any

import numpy as np

from deplen.arrange.shape import Shape, find_shape, longest, new_shape
from deplen.compiled import Array, bare_kernel

SCRATCH_ROWS = 5
OneTree = Callable[[Array, Shape, Array], tuple[Any, ...]]


def per_tree(count: int, dtype: type) -> Callable[[OneTree], Callable[[Array, Array], Array]]:
    """Decorate `measure(heads, shape, scratch)`, which returns `count` numbers of one type.

    The result takes a batch's heads and offsets, and returns a row for each of the numbers.
    `shape` is that of the tree, and `scratch` is rows of n + 2 zeros.
    """

    def decorate(function: OneTree) -> Callable[[Array, Array], Array]:
        measure = bare_kernel(function)

        def loop(
            all_heads: Array, offsets: Array, shape: Shape, scratch: Array, out: Array
        ) -> None:
            for tree in range(len(offsets) - 1):
                heads = all_heads[offsets[tree] : offsets[tree + 1]]
                find_shape(heads, shape)
                for row in range(SCRATCH_ROWS):
                    for word in range(len(heads) + 2):
                        scratch[row, word] = 0
                for row, value in enumerate(measure(heads, shape, scratch)):
                    out[row, tree] = value

        # The cache knows a kernel by its module and name.
        loop.__module__ = function.__module__
        loop.__name__ = loop.__qualname__ = f"{function.__name__}_of_each_tree"
        compiled_loop = bare_kernel(loop)

        def of_batch(heads: Array, offsets: Array) -> Array:
            room = longest(offsets)
            out: Array = np.empty((count, len(offsets) - 1), dtype)
            scratch = np.empty((SCRATCH_ROWS, room + 2), np.int64)
            compiled_loop(heads, offsets, new_shape(room), scratch, out)
            return out

        return of_batch

    return decorate
