"""Each arc's edge degree: the words under it whose head is not, in O(n log n)."""

import numpy as np

from deplen.arrange.shape import head_of, longest
from deplen.measures.values import Values
from deplen.native.compiled import Array, bare_kernel, inlined


def edge_degrees(values: Values) -> Array:
    """For each word but the roots, that of the arc from its head."""
    heads, offsets = values.batch.heads, values.batch.offsets
    degrees = np.zeros(len(heads), np.int32)
    _sweep(heads, offsets, np.empty((3, longest(offsets) + 1), np.int32), degrees)
    return degrees


@bare_kernel
def _sweep(all_heads: Array, offsets: Array, scratch: Array, all_degrees: Array) -> None:
    """Go through the words, and keep a Fenwick tree of the heads of those that are passed.

    An arc asks how many of those heads lie outside it, just after its left end and just before its
    right end. The difference is its degree.
    """
    passed, first_dependent, next_sister = scratch[0], scratch[1], scratch[2]
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        degrees = all_degrees[offsets[tree] : offsets[tree + 1]]
        n = len(heads)
        for word in range(n + 1):
            passed[word] = first_dependent[word] = 0
        for word in range(1, n + 1):
            head = head_of(heads, word)
            next_sister[word], first_dependent[head] = first_dependent[head], word

        for word in range(1, n + 1):
            head = node = head_of(heads, word)
            if head != 0:
                degrees[word - 1] += _share_of_degree(passed, word, head, head)
            dependent = first_dependent[word]
            while dependent != 0:
                degrees[dependent - 1] += _share_of_degree(passed, word, dependent, head)
                dependent = next_sister[dependent]
            while 0 < node <= n:
                passed[node] += 1
                node += node & -node


@inlined
def _share_of_degree(passed: Array, word: int, other_end: int, head: int) -> int:
    """What an arc's degree gains or loses at `word`, which has this head and is not yet passed."""
    left, right = min(word, other_end), max(word, other_end)
    if right - left == 1:
        return 0
    outside = word - 1 - (_heads_up_to(passed, right) - _heads_up_to(passed, left - 1))
    return outside if word == right else -outside - (head < left or head > right)


@inlined
def _heads_up_to(passed: Array, position: int) -> int:
    count = 0
    while position > 0:
        count += passed[position]
        position &= position - 1
    return count
