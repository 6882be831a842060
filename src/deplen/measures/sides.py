"""The dependents on each side of a head: their ranks, and the orders that keep their sides."""

from typing import NamedTuple

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.measures.per_tree import per_tree
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array, bare_kernel, int64

_LEFT, _RIGHT = 0, 1


class SameSides(NamedTuple):
    least: int
    twice_the_mean: int


@per_tree(rows=4)
def same_sides(heads: Array, shape: Shape, scratch: Array) -> SameSides:
    """D over the projective orders that keep each dependent on its side of its head, in O(n).

    An arc passes over the dependent's own branches that face the head, in any such order. It also
    passes over the sisters that stand nearer to the head. So a branch is passed once for each
    sister further out: least often with the larger branches outside, and by half of its sisters
    on average.
    """
    n = len(heads)
    branches, words = scratch[:2], scratch[2:]  # By side and head.
    over_sisters = 0
    for i in range(1, n):  # The largest branch first.
        word = int64(shape.by_size[i])
        head = head_of(heads, word)
        side = _RIGHT if word > head else _LEFT
        over_sisters += branches[side, head] * int64(shape.size[word])
        branches[side, head] += 1
        words[side, head] += int64(shape.size[word])

    in_any_order, twice_by_chance = n - 1, 0
    for word in range(1, n + 1):
        head = head_of(heads, word)
        if head != 0:
            facing = _LEFT if word > head else _RIGHT
            in_any_order += words[facing, word]
        for side in range(2):
            twice_by_chance += (branches[side, word] - 1) * words[side, word]
    return SameSides(in_any_order + over_sisters, 2 * in_any_order + twice_by_chance)


class Ranks(NamedTuple):
    """For each word but the roots, among its head's dependents on its own side."""

    rank: Array  # From 1 for the nearest to the head.
    side_count: Array


@shared
def ranks(values: Values) -> Ranks:
    words = len(values.batch.heads)
    found = Ranks(*np.zeros((2, words), np.int32))
    _rank(values.batch.heads, values.batch.offsets, np.zeros((2, words), np.int32), found)
    return found


@bare_kernel
def _rank(heads: Array, offsets: Array, dependents: Array, found: Ranks) -> None:
    """`dependents` counts them by side and head."""
    for tree in range(len(offsets) - 1):
        start, end = offsets[tree], offsets[tree + 1]
        for word in range(start, end):  # First number each side's dependents from the left.
            if heads[word] != 0:
                head = start + heads[word] - 1
                side = _RIGHT if word > head else _LEFT
                dependents[side, head] += 1
                found.rank[word] = dependents[side, head]
        for word in range(start, end):
            if heads[word] != 0:
                head = start + heads[word] - 1
                side = _RIGHT if word > head else _LEFT
                found.side_count[word] = dependents[side, head]
                if side == _LEFT:
                    found.rank[word] = found.side_count[word] + 1 - found.rank[word]
