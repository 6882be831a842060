"""Arcs that cross, and the classes of trees that are defined by them. O(n^2) a tree."""

import numpy as np

from deplen.arrange.shape import Shape, head_of, longest
from deplen.compiled import Array, bare_kernel, inlined, int64
from deplen.measures.per_tree import per_tree
from deplen.measures.structure import gap_degree
from deplen.measures.values import Values


def crossings_per_arc(values: Values) -> Array:
    """For each word, the number of arcs that cross the one from its head."""
    heads, offsets = values.batch.heads, values.batch.offsets
    counts = np.empty(len(heads), np.int32)
    left, right = np.empty((2, longest(offsets)), np.int32)
    _count_crossings(heads, offsets, left, right, counts)
    return counts


@inlined
def _find_ends(heads: Array, left: Array, right: Array) -> None:
    """The root gets an arc of no length, which crosses nothing."""
    for i in range(len(heads)):
        head = heads[i] if heads[i] else i + 1
        left[i], right[i] = min(i + 1, head), max(i + 1, head)


@inlined
def _cross(a: int, b: int, c: int, d: int) -> bool:
    return ((a < c) & (c < b) & (b < d)) | ((c < a) & (a < d) & (d < b))


@inlined
def _crossed(n: int, left: Array, right: Array, arc: int) -> int:
    count = 0
    if right[arc] - left[arc] > 1:
        for other in range(n):
            count += _cross(left[arc], right[arc], left[other], right[other])
    return count


@bare_kernel
def _count_crossings(
    heads: Array, offsets: Array, left: Array, right: Array, counts: Array
) -> None:
    for tree in range(len(offsets) - 1):
        n = offsets[tree + 1] - offsets[tree]
        _find_ends(heads[offsets[tree] : offsets[tree + 1]], left, right)
        for arc in range(n):
            counts[offsets[tree] + arc] = _crossed(n, left, right, arc)


@per_tree(3, np.int64)
def classes(heads: Array, shape: Shape, scratch: Array) -> tuple[int, int, int]:
    """The gap degree, and the two classes to which every tree without a gap belongs."""
    gaps = gap_degree(heads, shape, scratch[4])
    well_nested, one_endpoint = _crossing_classes(heads, shape, scratch) if gaps else (True, True)
    return gaps, int64(well_nested), int64(one_endpoint)


@bare_kernel
def _crossing_classes(heads: Array, shape: Shape, scratch: Array) -> tuple[bool, bool]:
    """Whether a tree is well nested, and whether it is 1-endpoint-crossing.

    Two disjoint subtrees interleave if and only if two arcs cross of whose heads neither
    dominates the other.
    """
    n = len(heads)
    left, right, first, free = scratch[0], scratch[1], scratch[2], scratch[3]
    _find_ends(heads, left, right)
    for i in range(1, n):  # Number the words so that each subtree is an interval from `first`.
        word = shape.by_size[i]
        head = head_of(heads, word)
        first[word] = free[word] = free[head] + 1
        free[head] += shape.size[word]

    well_nested = one_endpoint = True
    for arc in range(n):
        if not _crossed(n, left, right, arc):
            continue
        head = head_of(heads, arc + 1)
        shared_left = shared_right = -1  # The ends of the first crossing arc that all others have.
        for other in range(n):
            if not _cross(left[arc], right[arc], left[other], right[other]):
                continue
            ends = (left[other], right[other])
            if shared_left < 0:
                shared_left, shared_right = ends
            shared_left *= shared_left in ends
            shared_right *= shared_right in ends
            other_head = head_of(heads, other + 1)
            distance = first[other_head] - first[head]
            well_nested &= -int64(shape.size[other_head]) < distance < int64(shape.size[head])
        one_endpoint &= shared_left + shared_right > 0
    return well_nested, one_endpoint
