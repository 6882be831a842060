"""The mean length over all projective and all planar orders, in O(n)."""

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.compiled import Array, int64
from deplen.measures.per_tree import per_tree


@per_tree(2, np.float64)
def expectations(heads: Array, shape: Shape, scratch: Array) -> tuple[float, float]:
    """The projective mean is (sum of s(v)(2c(v) + 1), less 1) / 6.

    The planar mean needs that sum over all roots. A branch of v with y words holds y roots, under
    each of which v has n - y words in its subtree and all but one neighbour as dependents.
    """
    n = len(heads)
    dependents, over_branches = scratch[0], scratch[1]
    for word in range(1, n + 1):
        head, size = head_of(heads, word), int64(shape.size[word])
        dependents[head] += 1
        over_branches[head] += size * (n - size)
        over_branches[word] += size * (n - size)
    as_rooted, over_roots = -1, -n
    for word in range(1, n + 1):
        degree = dependents[word] + (heads[word - 1] != 0)
        as_rooted += int64(shape.size[word]) * (2 * dependents[word] + 1)
        over_roots += n * (2 * degree + 1) + over_branches[word] * (2 * degree - 1)
    return as_rooted / 6, ((n - 1) * (n - 2) + over_roots) / (6 * n)
