"""From a kernel for one tree to a function of a whole batch."""

from collections.abc import Callable
from typing import Any

import numpy as np

from deplen.arrange.shape import Shape, find_shape, longest, new_shape
from deplen.compiled import Array, bare_kernel, inlined
from deplen.measures.values import Values

SCRATCH_ROWS = 5
OneTree = Callable[[Array, Shape, Array], tuple[Any, ...]]


def per_tree(count: int, dtype: type) -> Callable[[OneTree], Callable[[Values], Array]]:
    """Decorate `measure(heads, shape, scratch)`, which returns `count` numbers of one type.

    The result takes a batch's values, and returns a row for each of the numbers. `shape` is that
    of the tree, and `scratch` is rows of n + 2 zeros.
    """

    def decorate(function: OneTree) -> Callable[[Values], Array]:
        measure = inlined(function)

        def loop(heads: Array, offsets: Array, shapes: Shape, scratch: Array, out: Array) -> None:
            for tree in range(len(offsets) - 1):
                own = heads[offsets[tree] : offsets[tree + 1]]
                for row in range(SCRATCH_ROWS):
                    for word in range(len(own) + 2):
                        scratch[row, word] = 0
                for row, value in enumerate(
                    measure(own, _shape_at(shapes, offsets, tree), scratch)
                ):
                    out[row, tree] = value

        # The cache knows a kernel by its module and name.
        loop.__module__ = function.__module__
        loop.__name__ = loop.__qualname__ = f"{function.__name__}_of_each_tree"
        compiled_loop = bare_kernel(loop)

        def of_batch(values: Values) -> Array:
            batch = values.batch
            out: Array = np.empty((count, len(batch)), dtype)
            scratch = np.empty((SCRATCH_ROWS, longest(batch.offsets) + 2), np.int64)
            compiled_loop(batch.heads, batch.offsets, values.once(_shapes), scratch, out)
            return out

        return of_batch

    return decorate


def _shapes(values: Values) -> Shape:
    """The shapes of all trees end to end, found once for all kernels."""
    batch = values.batch
    size, by_size = np.empty((2, len(batch.heads) + len(batch)), np.uint32)
    shapes = new_shape(longest(batch.offsets))._replace(size=size, by_size=by_size)
    _find_shapes(batch.heads, batch.offsets, shapes)
    return shapes


@inlined
def _shape_at(shapes: Shape, offsets: Array, tree: int) -> Shape:
    start, end = offsets[tree] + tree, offsets[tree + 1] + tree + 1
    return Shape(shapes.size[start:end], shapes.by_size[start:end], shapes.tally, shapes.queue)


@bare_kernel
def _find_shapes(heads: Array, offsets: Array, shapes: Shape) -> None:
    for tree in range(len(offsets) - 1):
        find_shape(heads[offsets[tree] : offsets[tree + 1]], _shape_at(shapes, offsets, tree))
