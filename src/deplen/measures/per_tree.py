"""From a kernel for one tree to a function of a whole batch."""

from collections.abc import Callable
from typing import Any, get_type_hints

import numpy as np

from deplen.arrange.shape import Shape, find_shape, longest, new_shape
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array, bare_kernel, inlined

OneTree = Callable[[Array, Shape, Array], tuple[Any, ...]]


def per_tree(rows: int) -> Callable[[OneTree], Callable[[Values], Any]]:
    """Decorate `measure(heads, shape, scratch)`, which returns a NamedTuple of ints or of floats.

    The result takes a batch's values, and returns that NamedTuple with an array in each field.
    `scratch` has so many `rows` of 2n + 2 integers, of which the first n + 2 are zeros.
    """

    def decorate(function: OneTree) -> Callable[[Values], Any]:
        measure, result = inlined(function), get_type_hints(function)["return"]
        (kind,) = set(get_type_hints(result).values())

        def loop(heads: Array, offsets: Array, shapes: Shape, scratch: Array, out: Array) -> None:
            for tree in range(len(offsets) - 1):
                of_tree = heads[offsets[tree] : offsets[tree + 1]]
                for row in range(rows):
                    for word in range(len(of_tree) + 2):
                        scratch[row, word] = 0
                found = measure(of_tree, _shape_at(shapes, offsets, tree), scratch)
                for field in range(len(found)):
                    out[field, tree] = found[field]

        # The cache knows a kernel by its module and name.
        loop.__module__ = function.__module__
        loop.__name__ = loop.__qualname__ = f"{function.__name__}_of_each_tree"
        compiled_loop = bare_kernel(loop)

        @shared
        def of_batch(values: Values) -> Any:
            batch = values.batch
            out = np.empty((len(result._fields), len(batch)), np.int64 if kind is int else float)
            scratch = np.empty((rows, 2 * longest(batch.offsets) + 2), np.int64)
            compiled_loop(batch.heads, batch.offsets, _shapes(values), scratch, out)
            return result(*out)

        return of_batch

    return decorate


@shared
def _shapes(values: Values) -> Shape:
    """The shapes of all trees end to end, found once for all kernels."""
    batch = values.batch
    size, by_size = np.empty((2, len(batch.heads) + len(batch)), np.uint32)
    shapes = new_shape(longest(batch.offsets))._replace(size=size, by_size=by_size)
    _find_shapes(batch.heads, batch.offsets, shapes)
    return shapes


def subtree_sizes(values: Values) -> Array:
    """For each word of a batch, the words in its subtree."""
    slots_of_no_word = values.batch.offsets[:-1] + np.arange(len(values.batch))
    return np.delete(_shapes(values).size, slots_of_no_word)


def depths(values: Values) -> Array:
    """For each word of a batch, the arcs between it and its root."""
    depth = np.empty(len(values.batch.heads), np.int32)
    _find_depths(values.batch.heads, values.batch.offsets, _shapes(values), depth)
    return depth


def nearest_marked(values: Values, is_marked: Array) -> Array:
    """For each word, the index in the batch of the first marked word on its way up to the root.

    That may be the word itself. Every root must be marked.
    """
    nearest = np.empty(len(is_marked), np.int64)
    _find_marked(values.batch.heads, values.batch.offsets, _shapes(values), is_marked, nearest)
    return nearest


@inlined
def _shape_at(shapes: Shape, offsets: Array, tree: int) -> Shape:
    start, end = offsets[tree] + tree, offsets[tree + 1] + tree + 1
    return Shape(shapes.size[start:end], shapes.by_size[start:end], shapes.tally, shapes.queue)


@bare_kernel
def _find_shapes(heads: Array, offsets: Array, shapes: Shape) -> None:
    for tree in range(len(offsets) - 1):
        find_shape(heads[offsets[tree] : offsets[tree + 1]], _shape_at(shapes, offsets, tree))


@bare_kernel
def _find_depths(heads: Array, offsets: Array, shapes: Shape, depth: Array) -> None:
    for tree in range(len(offsets) - 1):
        before, by_size = offsets[tree] - 1, _shape_at(shapes, offsets, tree).by_size
        for i in range(len(by_size) - 1):
            word = before + by_size[i]
            depth[word] = depth[before + heads[word]] + 1 if i else 0


@bare_kernel
def _find_marked(
    heads: Array, offsets: Array, shapes: Shape, is_marked: Array, nearest: Array
) -> None:
    for tree in range(len(offsets) - 1):
        before, by_size = offsets[tree] - 1, _shape_at(shapes, offsets, tree).by_size
        for i in range(len(by_size) - 1):  # Heads before their dependents.
            word = before + by_size[i]
            nearest[word] = word if is_marked[word] else nearest[before + heads[word]]
