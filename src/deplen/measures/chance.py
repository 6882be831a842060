"""What lengths and crossings come to over all orders of a tree, in O(n)."""

from typing import NamedTuple

from deplen.arrange.shape import Shape, head_of
from deplen.measures.per_tree import per_tree
from deplen.native.compiled import Array, int64


class Expectations(NamedTuple):
    projective: float
    planar: float


@per_tree(rows=2)
def expectations(heads: Array, shape: Shape, scratch: Array) -> Expectations:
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
    return Expectations(as_rooted / 6, ((n - 1) * (n - 2) + over_roots) / (6 * n))


class Degrees(NamedTuple):
    squares: int
    cubes: int
    crossings_variance_times_180: int


@per_tree(rows=2)
def degrees(heads: Array, shape: Shape, scratch: Array) -> Degrees:
    """The variance is Alemany-Puig and Ferrer-i-Cancho's (2020), as docs/columns.md gives it.

    Each of its sums over pairs of arcs is taken here as a sum over single arcs or words.
    """
    n, m = len(heads), len(heads) - 1
    degree, around = scratch[0], scratch[1]  # `around` is the sum of the neighbours' degrees.
    for i in range(1, n):
        degree[shape.by_size[i]] += 1
        degree[head_of(heads, shape.by_size[i])] += 1
    for i in range(1, n):
        word = shape.by_size[i]
        around[word] += degree[head_of(heads, word)]
        around[head_of(heads, word)] += degree[word]

    squares = cubes = paths_of_five = 0  # These paths are counted from both ends.
    for word in range(1, n + 1):
        k = degree[word]
        squares += k * k
        cubes += k * k * k
        paths_of_five += (around[word] - k) ** 2 - k * (k - 1) ** 2

    doubled = -paths_of_five
    for i in range(1, n):
        word = shape.by_size[i]
        head = head_of(heads, word)
        s, t = degree[word], degree[head]
        apart = m + 1 - s - t  # The arcs that share no word with this one, and their degrees.
        degrees_apart = squares - s * s - t * t - around[word] - around[head] + s + t
        paths_of_four = (s - 1) * (t - 1)  # With this arc in the middle, and their end degrees.
        ends = (around[word] - t) * (t - 1) + (around[head] - s) * (s - 1)
        doubled += apart * (8 * (m + 2) + 4 * (s + t) - 4 * s * t) + (s + t) * degrees_apart
        doubled += 2 * (paths_of_four * (s + t - 2 * m - 7) - 2 * ends)
    return Degrees(squares, cubes, doubled // 2)
