"""Depths, degrees and gaps of each tree."""

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.compiled import Array, bare_kernel
from deplen.measures.per_tree import per_tree


@per_tree(4, np.int64)
def outline(heads: Array, shape: Shape, scratch: Array) -> tuple[int, int, int, int]:
    """Head-initial arcs, the sum of depths, the diameter, and the sum of squared degrees."""
    n = len(heads)
    height, degree = scratch[0], scratch[1]
    head_initial = depths = diameter = squares = 0
    for i in range(n - 1, 0, -1):  # Dependents before their heads.
        word = shape.by_size[i]
        head = head_of(heads, word)
        head_initial += head < word
        depths += shape.size[word]  # An arc deepens every word below it.
        diameter = max(diameter, height[head] + height[word] + 1)
        height[head] = max(height[head], height[word] + 1)
        degree[head] += 1
        degree[word] += 1
    for word in range(1, n + 1):
        squares += degree[word] * degree[word]
    return head_initial, depths, diameter, squares


@bare_kernel
def gap_degree(heads: Array, shape: Shape, stretches: Array) -> int:
    """The gap degree (Kuhlmann and Nivre 2006). `stretches` is scratch, all zeros.

    A subtree has one stretch for each of its words that is not followed by another of them.
    """
    n = len(heads)
    for word in range(1, n + 1):
        stretches[word] += 1
        if word < n:
            one, other = word, word + 1
            while one != other:  # Up to the smallest subtree that holds both.
                if shape.size[one] > shape.size[other]:
                    one, other = other, one
                one = head_of(heads, one)
            stretches[one] -= 1
    most = 1
    for i in range(n - 1, 0, -1):
        word = shape.by_size[i]
        most = max(most, stretches[word])
        stretches[head_of(heads, word)] += stretches[word]
    return most - 1
