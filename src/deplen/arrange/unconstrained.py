"""The minimum over all orders: Shiloach (1979), as corrected by Esteban and Ferrer-i-Cancho (2017).

Removing a free tree's centroid, or an anchored tree's root, leaves branches T0, T1, ... from
large to small. Case A puts T0 on one side of the rest. Case B puts T1 ... Tq around the rest, on
alternating sides. docs/algorithms.md gives the recurrence and proves `may_beat_planar`.
"""

from typing import NamedTuple

import numpy as np

from deplen.arrange.forest import (
    Forest,
    arc_between,
    list_branches,
    new_forest,
    plant,
    take_part,
)
from deplen.arrange.planar import planar_costs
from deplen.arrange.shape import Shape, hang_from_centroid, head_of
from deplen.native.compiled import Array, bare_kernel, inlined, int64

# The recurrence runs on a stack of steps, so no tree is too deep. A step is one of these and two
# numbers.
_SOLVE = 0  # Add the minimum of the part that holds a word, anchored there or free.
_CUT = 1  # Cut the arc between two words.
_JOIN = 2  # Join it again.
_BEGIN_A = 3  # Case B is added up. Set it aside, and start case A from the given sum.
_CHOOSE = 4  # Keep the lower of the sum and the given one.


class Solver(NamedTuple):
    forest: Forest
    steps: Array


def new_solver(max_words: int) -> Solver:
    """Room for any tree of up to `max_words` words."""
    # Waiting steps belong to distinct arcs in case B, and to distinct arcs in case A.
    return Solver(new_forest(max_words), np.empty((8 * max_words + 8, 3), np.int64))


@inlined
def _outweighs(branch: int, largest: int, rest: int) -> bool:
    """Shiloach's condition for case B."""
    return branch > (largest + 2) // 2 + (rest + 2) // 2


@bare_kernel
def may_beat_planar(heads: Array, shape: Shape, anchored: bool) -> bool:
    """False proves that crossings gain nothing, so that the planar minimum is the minimum.

    Number the branches around a word from 0, largest first. A gain needs an even number from 2
    on whose branch meets the condition for case B, taken as if no branch were larger.
    """
    size, by_size, rank, unranked = shape
    n = len(heads)
    whole = 2 * n if anchored else n
    for i in range(n):
        word = by_size[i]
        branch = int64(size[word])
        if branch < 5:  # The condition fails for a smaller branch.
            break
        rank[word], unranked[word] = 0, branch
        head = head_of(heads, word)
        if head == 0:
            continue
        odd = rank[head] % 2 == 1
        rank[head] += 1
        unranked[head] -= branch
        above, rest = whole - int64(size[head]), int64(unranked[head])
        if branch <= above:
            found = odd and _outweighs(branch, branch, rest)
        elif odd:  # The branch above may be the next in line.
            found = _outweighs(above, above, rest)
        else:
            found = rank[head] > 1 and _outweighs(branch, branch, rest + above)
        if found:
            return True
    return False


@bare_kernel
def case_b(forest: Forest, n: int, anchored: bool) -> tuple[int, int]:
    """List the branches of the part taken last, and return q and the cost between the pieces.

    q is 0 where case B does not apply.
    """
    count = list_branches(forest, n)
    largest = int64(forest.shape.size[forest.branches[0]])
    rest = n - largest
    best_q = best_cost = passed_over = 0
    for q in range(1, count):
        branch = int64(forest.shape.size[forest.branches[q]])
        rest -= branch
        passed_over += branch * ((q - 1 + anchored) // 2)
        if (q + anchored) % 2 == 0 and _outweighs(branch, largest, rest):
            pairs = (q + anchored) // 2
            best_q, best_cost = q, pairs * (rest + largest + 1) - anchored + passed_over
    return best_q, best_cost


@inlined
def case_a(forest: Forest, n: int, anchored: bool) -> int:
    """The cost between the two pieces of case A, once the branches are listed."""
    return n - int64(forest.shape.size[forest.branches[0]]) if anchored else 1


@inlined
def _push(steps: Array, top: int, step: int, first: int, second: int) -> int:
    steps[top, 0], steps[top, 1], steps[top, 2] = step, first, second
    return top + 1


@bare_kernel
def _push_pieces(solver: Solver, top: int, first: int, last: int, anchored_rest: bool) -> int:
    """Steps that cut off branches `first` to `last`, solve all pieces, and join them again."""
    forest, steps = solver
    root = int64(forest.word[forest.shape.by_size[0]])
    for i in range(first, last + 1):
        top = _push(steps, top, _JOIN, root, forest.word[forest.branches[i]])
    top = _push(steps, top, _SOLVE, root, anchored_rest)
    for i in range(first, last + 1):
        top = _push(steps, top, _SOLVE, forest.word[forest.branches[i]], True)
        top = _push(steps, top, _CUT, root, forest.word[forest.branches[i]])
    return top


@bare_kernel
def part_cost(heads: Array, solver: Solver, start: int, start_is_anchored: bool) -> int:
    """The minimum of the part of a planted tree that holds `start`."""
    forest, steps = solver
    total = 0
    top = _push(steps, 0, _SOLVE, start, start_is_anchored)
    while top > 0:
        top -= 1
        step, first, second = steps[top, 0], steps[top, 1], steps[top, 2]
        if step in (_CUT, _JOIN):
            forest.is_cut[arc_between(heads, first, second)] = step == _CUT
        elif step == _BEGIN_A:
            steps[second, 1], total = total, first
        elif step == _CHOOSE:
            total = min(total, first)
        else:
            anchored = second == 1
            n = take_part(heads, forest, first)
            if not may_beat_planar(forest.heads[:n], forest.shape, anchored):
                total += planar_costs(forest.heads[:n], forest.shape, anchored)[1]
                continue
            if not anchored:
                hang_from_centroid(forest.heads[:n], forest.shape)
            q, between = case_b(forest, n, anchored)
            total_a = total + case_a(forest, n, anchored)
            choice = top
            if q > 0:
                top = _push(steps, top, _CHOOSE, 0, 0)
            top = _push_pieces(solver, top, 0, 0, not anchored)
            if q > 0:
                top = _push(steps, top, _BEGIN_A, total_a, choice)
                top = _push_pieces(solver, top, 1, q, False)
            total = total + between if q > 0 else total_a
    return total


@inlined
def unconstrained_cost(heads: Array, solver: Solver) -> int:
    """The minimum over all orders, in O(n^2.2)."""
    plant(heads, solver.forest)
    return part_cost(heads, solver, 1, False)
