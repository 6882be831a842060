"""The shortest and longest orders of many trees at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from deplen.arrange.candidates import ROOM_LIMIT
from deplen.arrange.levels import find_bipartite_levels, place_by_level
from deplen.arrange.maximum import maxima_by_root, place_maximally
from deplen.arrange.planar import place_by_intervals
from deplen.arrange.shape import Shape, find_shape, hang_from_centroid, longest, new_shape, reroot
from deplen.arrange.unconstrained import Solver, new_solver
from deplen.arrange.unconstrained_maximum import find_maximum_levels
from deplen.arrange.unconstrained_order import place_unconstrained
from deplen.native.compiled import Array, bare_kernel, kernel

UNSOLVED = -1  # The position of every word of a tree that is past the work limit.
OneTree = Callable[[Array, Shape, Any, Array], None]
ManyTrees = Callable[[Array, Array], Array]

# By name, functions from heads and offsets to each word's position in its tree, from 0.
OPTIMA: dict[str, ManyTrees] = {}


def _optimum(
    new_room: Callable[[int], Any] = lambda _: 0, compiled: Callable[[Any], Any] = kernel
) -> Callable[[OneTree], OneTree]:
    """Add a kernel `(heads, shape, room, position)` to `OPTIMA`. It may change all its arguments.

    `new_room` makes the working memory for trees of up to so many words. A kernel that makes no
    arrays should be `compiled` as a `bare_kernel`, which is quicker to load.
    """

    def declare(function: OneTree) -> OneTree:
        arrange: OneTree = compiled(function)

        def loop(heads: Array, offsets: Array, shape: Shape, room: Any, positions: Array) -> None:
            for tree in range(len(offsets) - 1):
                start, end = offsets[tree], offsets[tree + 1]
                find_shape(heads[start:end], shape)
                arrange(heads[start:end], shape, room, positions[start:end])

        loop.__name__ = loop.__qualname__ = f"{function.__name__}_of_each_tree"  # For the cache.
        compiled_loop = compiled(loop)

        def of_many(heads: Array, offsets: Array) -> Array:
            most, positions = longest(offsets), np.empty(len(heads), np.int64)
            compiled_loop(heads.copy(), offsets, new_shape(most), new_room(most), positions)
            return positions

        OPTIMA[function.__name__] = of_many
        return arrange

    return declare


@_optimum(compiled=bare_kernel)
def min_projective(heads: Array, shape: Shape, _: int, position: Array) -> None:
    place_by_intervals(heads, shape, position)


@_optimum(compiled=bare_kernel)
def min_planar(heads: Array, shape: Shape, _: int, position: Array) -> None:
    hang_from_centroid(heads, shape)
    place_by_intervals(heads, shape, position)


@_optimum()
def min_bipartite(heads: Array, shape: Shape, _: int, position: Array) -> None:
    _place_colours(heads, shape, False, position)


@_optimum(new_solver)
def min_unconstrained(heads: Array, shape: Shape, solver: Solver, position: Array) -> None:
    # `min_planar` would serve for most trees, but it breaks ties in another way.
    place_unconstrained(heads, solver, position)


@_optimum()
def max_projective(heads: Array, shape: Shape, _: int, position: Array) -> None:
    place_maximally(heads, shape, position)


@_optimum()
def max_planar(heads: Array, shape: Shape, _: int, position: Array) -> None:
    by_root = np.empty(len(heads) + 1, np.int64)
    maxima_by_root(heads, shape, by_root, np.empty(len(heads) + 1, np.int64))
    root = 1
    for word in range(2, len(heads) + 1):
        if by_root[word] > by_root[root]:
            root = word
    reroot(heads, root)
    find_shape(heads, shape)
    place_maximally(heads, shape, position)


@_optimum()
def max_bipartite(heads: Array, shape: Shape, _: int, position: Array) -> None:
    _place_colours(heads, shape, True, position)


@_optimum(lambda _: np.empty(ROOM_LIMIT, np.int64))
def max_unconstrained(heads: Array, shape: Shape, room: Array, position: Array) -> None:
    n = len(heads)
    level = np.zeros(n + 1, np.int64)
    position.fill(UNSOLVED)
    if n == 1 or find_maximum_levels(heads, shape, room, level):
        place_by_level(level, True, np.empty(2 * n + 1, np.int64), position)


@kernel
def _place_colours(heads: Array, shape: Shape, longest: bool, position: Array) -> None:
    n = len(heads)
    level = np.empty(n + 1, np.int64)
    find_bipartite_levels(heads, shape, level)
    place_by_level(level, longest, np.empty(2 * n + 1, np.int64), position)
