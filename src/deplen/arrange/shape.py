"""Subtree sizes, centroids and rerooting: what every arrangement starts from."""

from typing import NamedTuple

import numpy as np

from deplen.native.compiled import Array, bare_kernel, inlined, int64


class Shape(NamedTuple):
    """Working arrays for one tree at a time, indexed by word.

    They are unsigned, which spares compiled code the test for a negative index. Read them
    through `int64` before mixing them with signed numbers.
    """

    size: Array  # Words in the subtree.
    by_size: Array  # The words, largest subtree first: every head comes before its dependents.
    tally: Array  # Scratch.
    queue: Array  # Scratch.


def new_shape(max_words: int) -> Shape:
    """Room for any tree of up to `max_words` words."""
    return Shape(*np.zeros((4, max_words + 2), np.uint32))


def longest(offsets: Array) -> int:
    """The most words in any tree of a batch."""
    return int(np.diff(offsets).max(initial=0))


@inlined
def head_of(heads: Array, word: int) -> int:
    """The head of a word, in a form that compiled code knows is not negative."""
    return int64(np.uint32(heads[np.uint32(word - 1)]))


@bare_kernel
def find_shape(heads: Array, shape: Shape) -> None:
    """Fill `shape.size` and `shape.by_size` in O(n), with no branch that depends on the tree."""
    size, by_size, count, queue = shape
    n = len(heads)
    for word in range(n + 1):
        size[word] = 1
        count[word] = 0
    for word in range(1, n + 1):
        count[head_of(heads, word)] += 1

    # A word joins the queue once all its dependents have left it.
    end = 0
    for word in range(1, n + 1):
        queue[end] = word
        end += count[word] == 0
    for i in range(n):
        word = queue[i]
        head = head_of(heads, word)
        size[head] += size[word]
        count[head] -= 1
        queue[end] = head
        end += count[head] == 0

    # A counting sort. `count` is all zeros again.
    for word in range(1, n + 1):
        count[size[word]] += 1
    start = 0
    for words in range(n, 0, -1):
        start += count[words]
        count[words] = start
    for word in range(n, 0, -1):
        count[size[word]] -= 1
        by_size[count[size[word]]] = word


@inlined
def number_downwards(heads: Array, shape: Shape, number: Array, last: Array) -> None:
    """Number the words from 0 so that each is followed by its subtree, the largest branch first."""
    number[shape.by_size[0]] = last[shape.by_size[0]] = 0
    for i in range(1, len(heads)):
        word = int64(shape.by_size[i])
        head = head_of(heads, word)
        number[word] = last[word] = last[head] + 1  # The last number given out in its subtree.
        last[head] += shape.size[word]


@bare_kernel
def find_centroid(n: int, shape: Shape) -> int:
    """A word whose removal leaves no part of more than n / 2 words; of two, the upper one."""
    i = 0
    while i + 1 < n and 2 * shape.size[shape.by_size[i + 1]] > n:
        i += 1
    return int64(shape.by_size[i])


@bare_kernel
def reroot(heads: Array, root: int) -> None:
    """Turn the arcs between `root` and the old root around, in place."""
    below, word = 0, root
    while word != 0:
        above = head_of(heads, word)
        heads[word - 1] = below
        below, word = word, above


@bare_kernel
def hang_from_centroid(heads: Array, shape: Shape) -> None:
    """Reroot a tree in place, and keep its `shape` true."""
    centroid = find_centroid(len(heads), shape)
    if centroid != shape.by_size[0]:
        reroot(heads, centroid)
        find_shape(heads, shape)
