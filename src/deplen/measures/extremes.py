"""The greatest lengths of each tree."""

import numpy as np

from deplen.arrange.maximum import maxima_by_root
from deplen.arrange.shape import Shape
from deplen.compiled import Array
from deplen.measures.per_tree import per_tree


@per_tree(2, np.int64)
def maxima(heads: Array, shape: Shape, scratch: Array) -> tuple[int, int]:
    """The projective and the planar maximum."""
    by_root = scratch[0]
    maxima_by_root(heads, shape, by_root, scratch[1])
    planar = 0
    for word in range(1, len(heads) + 1):
        planar = max(planar, by_root[word])
    return by_root[shape.by_size[0]], planar
