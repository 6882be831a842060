"""An order that reaches the unconstrained minimum, by retracing Shiloach's recurrence."""

import numpy as np

from deplen.arrange.forest import arc_between, take_part
from deplen.arrange.planar import place_by_intervals
from deplen.arrange.shape import hang_from_centroid
from deplen.arrange.unconstrained import (
    Solver,
    case_a,
    case_b,
    may_beat_planar,
    part_cost,
    unconstrained_cost,
)
from deplen.native.compiled import Array, int64, kernel


@kernel
def place_unconstrained(heads: Array, solver: Solver, position: Array) -> None:
    """Find each word's position, from 0, in a minimum order."""
    forest = solver.forest
    in_part = np.empty(len(heads), np.int64)
    # A part is a word in it, whether it is anchored there, its minimum, and where it lies: its
    # first position and the direction, +1 or -1, in which it runs towards its anchor.
    parts = [(1, False, unconstrained_cost(heads, solver), 0, 1)]
    while parts:
        start, anchored, cost, origin, direction = parts.pop()
        n = take_part(heads, forest, start)
        if not anchored:
            hang_from_centroid(forest.heads[:n], forest.shape)
        if not may_beat_planar(forest.heads[:n], forest.shape, anchored):
            place_by_intervals(forest.heads[:n], forest.shape, in_part)
            for i in range(n):
                position[forest.word[i + 1] - 1] = origin + direction * in_part[i]
            continue

        q, between = case_b(forest, n, anchored)
        between_a = case_a(forest, n, anchored)
        root = int64(forest.word[forest.shape.by_size[0]])
        words = np.array([int64(forest.word[top]) for top in forest.branches[: q + 1]])
        sizes = [int64(forest.shape.size[top]) for top in forest.branches[: q + 1]]

        if q > 0:
            costs = _cut_off(heads, solver, root, words[1:])
            rest_cost = part_cost(heads, solver, root, False)
            if between + sum(costs) + rest_cost == cost:
                end = origin + direction * (n - 1)
                for i in range(1, q + 1):
                    if i % 2:
                        parts.append((words[i], True, costs[i - 1], origin, direction))
                        origin += direction * sizes[i]
                    else:
                        parts.append((words[i], True, costs[i - 1], end, -direction))
                        end -= direction * sizes[i]
                parts.append((root, False, rest_cost, origin, direction))
                continue
            for word in words[1:]:
                forest.is_cut[arc_between(heads, root, word)] = False

        # Case A. Only the smaller piece is solved again: the other's minimum follows.
        if 2 * sizes[0] <= n:
            branch_cost = _cut_off(heads, solver, root, words[:1])[0]
        else:
            forest.is_cut[arc_between(heads, root, words[0])] = True
            branch_cost = cost - between_a - part_cost(heads, solver, root, False)
        parts.append((words[0], True, branch_cost, origin, direction))
        end = origin + direction * (n - 1)
        parts.append((root, not anchored, cost - between_a - branch_cost, end, -direction))


@kernel
def _cut_off(heads: Array, solver: Solver, root: int, words: Array) -> list[int]:
    """Cut these words' branches from `root`, and return their anchored minima."""
    for word in words:
        solver.forest.is_cut[arc_between(heads, root, word)] = True
    return [part_cost(heads, solver, word, True) for word in words]
