"""Arcs that cross, in O(n log n). An arc is named after its dependent."""

import numpy as np

from deplen.arrange.shape import head_of
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array, bare_kernel, inlined, kernel

_FEW_WORDS = 500  # Up to here, comparing all pairs of arcs in vector registers is quickest.
# Sums over the arcs that cross an arc: of 1, and of their ends under it and beyond it, and squared.
_COUNT, _UNDER, _UNDER_SQUARED, _BEYOND, _BEYOND_SQUARED = range(5)


@shared
def crossings_per_arc(values: Values) -> Array:
    """For each word, the number of arcs that cross the one from its head."""
    heads, offsets = values.batch.heads, values.batch.offsets
    counts = np.empty(len(heads), np.int32)
    left, right = np.empty((2, _FEW_WORDS), np.int16)
    _compare_all_pairs(heads, offsets, left, right, counts)
    for tree in np.flatnonzero(values.n > _FEW_WORDS):
        words = slice(offsets[tree], offsets[tree + 1])
        counts[words] = _sums_over_crossings(heads[words], _COUNT + 1)[1:, _COUNT]
    return counts


def is_one_endpoint_crossing(values: Values) -> Array:
    """Whether all arcs that cross any one arc share a word (Pitler, Kannan and Marcus 2013)."""
    batch, passes = values.batch, np.ones(len(values.batch), np.bool_)
    in_doubt = np.flatnonzero(batch.sum_per_tree(crossings_per_arc(values) > 1))
    _check_endpoints(batch.heads, batch.offsets, in_doubt, passes)
    return passes


@bare_kernel
def _compare_all_pairs(
    all_heads: Array, offsets: Array, left: Array, right: Array, counts: Array
) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        n = len(heads)
        if n > _FEW_WORDS:
            continue
        for i in range(n):
            head = heads[i] if heads[i] else i + 1  # The root's arc has no length.
            left[i], right[i] = min(i + 1, head), max(i + 1, head)
        for arc in range(n):
            a, b, count = left[arc], right[arc], 0
            if b - a > 1:
                for other in range(n):
                    c, d = left[other], right[other]
                    count += ((a < c) & (c < b) & (b < d)) | ((c < a) & (a < d) & (d < b))
            counts[offsets[tree] + arc] = count


@kernel
def _check_endpoints(heads: Array, offsets: Array, trees: Array, passes: Array) -> None:
    """Numbers are all equal if and only if their variance is 0."""
    for tree in trees:
        for sums in _sums_over_crossings(heads[offsets[tree] : offsets[tree + 1]], 5):
            passes[tree] &= (
                sums[_COUNT] * sums[_UNDER_SQUARED] == sums[_UNDER] ** 2
                or sums[_COUNT] * sums[_BEYOND_SQUARED] == sums[_BEYOND] ** 2
            )


@kernel
def _sums_over_crossings(heads: Array, count: int) -> Array:
    """A row for each arc, with the first `count` of the sums."""
    n = len(heads)
    sums = np.zeros((n + 1, count), np.int64)
    for mirrored in (False, True):
        lists = np.zeros((3, n + 1), np.int64)
        _sweep(heads, mirrored, lists, np.zeros((n + 1, count), np.int64), sums)
    return sums


@bare_kernel
def _sweep(heads: Array, mirrored: bool, lists: Array, begun: Array, sums: Array) -> None:
    """Add to each arc the arcs that begin before it and end under it.

    `begun` is a Fenwick tree of the arcs that have begun, by the position where they end.
    """
    n = len(heads)
    first_arc, next_arc, end_of = lists[0], lists[1], lists[2]
    for arc in range(1, n + 1):
        if heads[arc - 1] != 0 and abs(heads[arc - 1] - arc) > 1:  # No other can be crossed.
            one, other = _position(arc, n, mirrored), _position(head_of(heads, arc), n, mirrored)
            next_arc[arc], end_of[arc] = first_arc[min(one, other)], max(one, other)
            first_arc[min(one, other)] = arc

    for start in range(1, n + 1):
        arc = first_arc[start]
        while arc != 0:
            high, low = end_of[arc] - 1, start
            while high != low:  # The sums up to `high`, less those up to `low`.
                sign, node = (1, high) if high > low else (-1, low)
                for i in range(sums.shape[1]):
                    sums[arc, i] += sign * begun[node, i]
                high, low = (high & (high - 1), low) if sign > 0 else (high, low & (low - 1))
            arc = next_arc[arc]
        arc = first_arc[start]
        while arc != 0:
            node = end_of[arc]
            under, beyond = _position(node, n, mirrored), _position(start, n, mirrored)
            terms = (1, under, under * under, beyond, beyond * beyond)
            while node <= n:
                for i in range(sums.shape[1]):
                    begun[node, i] += terms[i]
                node += node & -node
            arc = next_arc[arc]


@inlined
def _position(word: int, n: int, mirrored: bool) -> int:
    return n + 1 - word if mirrored else word
