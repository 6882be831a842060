"""The least and greatest lengths of each tree."""

from typing import NamedTuple

from deplen.arrange.lengths import four_lengths
from deplen.arrange.levels import find_bipartite_levels, place_by_level
from deplen.arrange.maximum import maxima_by_root
from deplen.arrange.shape import Shape
from deplen.measures.per_tree import per_tree
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array


class Lengths(NamedTuple):
    actual: Array
    min_projective: Array
    min_planar: Array
    min_unconstrained: Array


@shared
def lengths(values: Values) -> Lengths:
    return Lengths(*four_lengths(values.batch.heads, values.batch.offsets))


class Maxima(NamedTuple):
    projective: int
    planar: int


@per_tree(rows=2)
def maxima(heads: Array, shape: Shape, scratch: Array) -> Maxima:
    by_root = scratch[0]
    maxima_by_root(heads, shape, by_root, scratch[1])
    planar = 0
    for word in range(1, len(heads) + 1):
        planar = max(planar, by_root[word])
    return Maxima(by_root[shape.by_size[0]], planar)


class Bipartite(NamedTuple):
    least: int
    greatest: int


@per_tree(rows=3)
def bipartite(heads: Array, shape: Shape, scratch: Array) -> Bipartite:
    """Reversing both colours turns an arc's length d into n - d, and a maximum into a minimum."""
    n, level = len(heads), scratch[0]
    find_bipartite_levels(heads, shape, level)
    greatest = place_by_level(level, True, scratch[1], scratch[2, :n])
    return Bipartite(n * (n - 1) - greatest, greatest)
