"""The four lengths of every tree in a batch."""

import numpy as np

from deplen.arrange.planar import planar_costs
from deplen.arrange.shape import Shape, find_shape, longest, new_shape
from deplen.arrange.unconstrained import Solver, may_beat_planar, new_solver, unconstrained_cost
from deplen.native.compiled import Array, bare_kernel, inlined


def four_lengths(heads: Array, offsets: Array) -> Array:
    """Four rows: the actual length, and the projective, planar and unconstrained minimum."""
    room = longest(offsets)
    lengths = np.empty((4, len(offsets) - 1), np.int64)
    _fill_lengths(heads, offsets, new_shape(room), new_solver(room), lengths)
    return lengths


@inlined
def actual_length(heads: Array) -> int:
    """The sum of dependency lengths in the attested order."""
    total = 0
    for i in range(len(heads)):
        total += abs(heads[i] - i - 1) * (heads[i] != 0)
    return total


@bare_kernel
def _fill_lengths(
    all_heads: Array, offsets: Array, shape: Shape, solver: Solver, lengths: Array
) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        find_shape(heads, shape)
        projective, planar = planar_costs(heads, shape, False)
        lengths[0, tree] = actual_length(heads)
        lengths[1, tree] = projective
        lengths[2, tree] = lengths[3, tree] = planar
        if may_beat_planar(heads, shape, False):
            lengths[3, tree] = unconstrained_cost(heads, solver)
