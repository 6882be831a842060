"""The depths, directions and paths of each tree, in O(n)."""

from typing import NamedTuple

import numpy as np

from deplen.arrange.shape import Shape, find_centroid, head_of, longest
from deplen.measures.per_tree import per_tree
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array, bare_kernel, int64


class Outline(NamedTuple):
    root: int
    head_initial_arcs: int
    adjacent_arcs: int
    longest_arc: int
    sum_of_depths: int
    height: int
    width: int
    max_valency: int


@per_tree(rows=3)
def outline(heads: Array, shape: Shape, scratch: Array) -> Outline:
    depth, at_depth, dependents = scratch[0], scratch[1], scratch[2]
    head_initial = adjacent = longest = depths = height = valency = 0
    width = 1
    for i in range(1, len(heads)):  # Heads before their dependents.
        word = int64(shape.by_size[i])
        head = head_of(heads, word)
        head_initial += head < word
        adjacent += abs(head - word) == 1
        longest = max(longest, abs(head - word))
        depth[word] = level = depth[head] + 1
        depths += level
        height = max(height, level)
        at_depth[level] += 1
        width = max(width, at_depth[level])
        dependents[head] += 1
        valency = max(valency, dependents[head])
    root = int64(shape.by_size[0])
    return Outline(root, head_initial, adjacent, longest, depths, height, width, valency)


class Paths(NamedTuple):
    diameter: int
    centre: int
    centroid: int
    caterpillar_distance: int


@per_tree(rows=3)
def paths(heads: Array, shape: Shape, scratch: Array) -> Paths:
    """A path and its neighbours are two words, and one more for each degree above 1 on the path."""
    n, by_size = len(heads), shape.by_size
    height, extra, heaviest = scratch[0], scratch[1], scratch[2]
    for word in range(1, n + 1):
        extra[head_of(heads, word)] += 1
    extra[by_size[0]] -= 1

    diameter, caterpillar = 0, 1
    summit = int64(by_size[0])  # The highest word of a longest path.
    for i in range(n - 1, 0, -1):  # Dependents before their heads.
        word = by_size[i]
        head = head_of(heads, word)
        through, below = height[head] + height[word] + 1, heaviest[word] + extra[word]
        summit = head if through > diameter else summit
        diameter = max(diameter, through)
        caterpillar = max(caterpillar, heaviest[head] + extra[head] + below + 2)
        height[head] = max(height[head], height[word] + 1)
        heaviest[head] = max(heaviest[head], below)

    # The centre is the middle of that path: one word or two, on its longer way down.
    upper = lower = summit
    for i in range(1, n):
        word = int64(by_size[i])
        if head_of(heads, word) == lower and height[word] + 1 == height[lower] > diameter // 2:
            upper, lower = lower, word
    centre = min(upper, lower) if diameter % 2 else lower

    centroid = find_centroid(n, shape)
    for word in range(1, n + 1):
        if 2 * int64(shape.size[word]) == n:  # Then this word and its head are both centroids.
            centroid = min(word, head_of(heads, word))
    return Paths(diameter, centre, centroid, n - caterpillar)


@shared
def intervening_heads(values: Values) -> Array:
    """For each word, the words between it and its head that have a dependent."""
    heads, offsets = values.batch.heads, values.batch.offsets
    counts = np.empty(len(heads), np.int32)
    _count_intervening(heads, offsets, np.empty(longest(offsets) + 1, np.int32), counts)
    return counts


@bare_kernel
def _count_intervening(all_heads: Array, offsets: Array, up_to: Array, counts: Array) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        for word in range(len(heads) + 1):
            up_to[word] = 0
        for word in range(1, len(heads) + 1):
            up_to[head_of(heads, word)] = 1
        for word in range(1, len(heads) + 1):
            up_to[word] += up_to[word - 1]
        for word in range(1, len(heads) + 1):
            head = head_of(heads, word)
            between = up_to[max(word, head) - 1] - up_to[min(word, head)]
            counts[offsets[tree] + word - 1] = between if head else 0
