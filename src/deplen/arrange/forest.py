"""A tree whose arcs can be cut and joined again, for taking parts of it as trees of their own."""

from typing import NamedTuple

import numpy as np

from deplen.arrange.shape import Shape, find_shape, head_of, new_shape
from deplen.native.compiled import Array, bare_kernel


class Forest(NamedTuple):
    """An arc is named after its dependent in the whole tree."""

    first_dependent: Array
    next_sibling: Array
    is_cut: Array
    # The part taken last, renumbered from 1.
    heads: Array
    shape: Shape
    word: Array  # The number that each of its words has in the whole tree.
    branches: Array  # Its root's dependents, largest subtree first.


def new_forest(max_words: int) -> Forest:
    """Room for any tree of up to `max_words` words."""
    first, following, is_cut, heads, word, branches = np.zeros((6, max_words + 2), np.int32)
    return Forest(first, following, is_cut, heads, new_shape(max_words), word, branches)


@bare_kernel
def plant(heads: Array, forest: Forest) -> None:
    """Make `forest` hold this tree, with no arc cut."""
    for word in range(len(heads) + 1):
        forest.first_dependent[word] = 0
    for word in range(1, len(heads) + 1):
        head = head_of(heads, word)
        forest.next_sibling[word] = forest.first_dependent[head]
        forest.first_dependent[head] = word
        forest.is_cut[word] = head == 0


@bare_kernel
def take_part(heads: Array, forest: Forest, start: int) -> int:
    """Copy the part that holds `start` into `forest.heads`, rooted there. Return its size."""
    forest.word[1] = start
    forest.heads[0] = 0
    n, visited = 1, 0
    while visited < n:
        visited += 1
        word = forest.word[visited]
        came_from = forest.word[forest.heads[visited - 1]]
        if not forest.is_cut[word] and heads[word - 1] != came_from:
            forest.heads[n] = visited
            n += 1
            forest.word[n] = heads[word - 1]
        dependent = forest.first_dependent[word]
        while dependent != 0:
            if not forest.is_cut[dependent] and dependent != came_from:
                forest.heads[n] = visited
                n += 1
                forest.word[n] = dependent
            dependent = forest.next_sibling[dependent]
    find_shape(forest.heads[:n], forest.shape)
    return n


@bare_kernel
def list_branches(forest: Forest, n: int) -> int:
    """Fill `forest.branches` for the part taken last, and return how many there are."""
    by_size = forest.shape.by_size
    count = 0
    for i in range(1, n):
        forest.branches[count] = by_size[i]
        count += head_of(forest.heads, by_size[i]) == by_size[0]
    return count


@bare_kernel
def arc_between(heads: Array, one: int, other: int) -> int:
    """The name of the arc that joins two neighbouring words of the whole tree."""
    return one if heads[one - 1] == other else other
