"""Projective orders, given by the order within each family: a word and its dependents."""

from typing import NamedTuple

import numpy as np

from deplen.arrange.shape import Shape, find_shape, head_of, new_shape
from deplen.native.compiled import Array, bare_kernel, inlined, int64


class Families(NamedTuple):
    """Word v's family is `members[start[v] : start[v + 1]]`, left to right."""

    shape: Shape
    start: Array
    attested: Array  # `members` in the attested order.
    members: Array
    position: Array  # Of word v at index v - 1, counting from 0.


def new_families(max_words: int) -> Families:
    """Room for any tree of up to `max_words` words."""
    return Families(new_shape(max_words), *np.zeros((4, 2 * max_words + 3), np.uint32))


@bare_kernel
def find_families(heads: Array, families: Families) -> None:
    """Make `families` hold this tree, as attested."""
    shape, start, attested, members, _ = families
    n = len(heads)
    find_shape(heads, shape)
    for word in range(n + 2):
        start[word] = 1 <= word <= n
    for word in range(1, n + 1):
        start[head_of(heads, word)] += 1
    for word in range(1, n + 2):
        start[word] += start[word - 1]
    for word in range(n, 0, -1):
        for family in (word, head_of(heads, word)):
            start[family] -= 1
            attested[start[family]] = members[start[family]] = word


@bare_kernel
def place_families(n: int, families: Families) -> None:
    """Set each word's position from the order of the members."""
    shape, start, _, members, position = families
    position[shape.by_size[0] - 1] = 0  # Until a word's turn, this is where its subtree starts.
    for i in range(n):
        head = int64(shape.by_size[i])
        next_free = int64(position[head - 1])
        for slot in range(int64(start[head]), int64(start[head + 1])):
            word = int64(members[slot])
            position[word - 1] = next_free
            next_free += 1 if word == head else int64(shape.size[word])


@bare_kernel
def length_at_positions(heads: Array, position: Array) -> int:
    """The sum of dependency lengths with the words at these positions."""
    total = 0
    for i in range(len(heads)):
        if heads[i] != 0:
            total += abs(int64(position[i]) - int64(position[head_of(heads, i + 1) - 1]))
    return total


@bare_kernel
def place_by_weight(weights: Array, families: Families) -> None:
    """Sort each family by its dependents' weights, with 0 for the head and ties as attested."""
    _, start, attested, members, _ = families
    for head in range(1, len(weights) + 1):
        first, end = int64(start[head]), int64(start[head + 1])
        for slot in range(first, end):
            members[slot] = attested[slot]
        stride = 1  # Shell's sort, which for a family of usual size is plain insertion.
        while 9 * stride < end - first:
            stride = 3 * stride + 1
        while stride > 0:
            for slot in range(first + stride, end):
                _insert(members[first : slot + 1], stride, head, weights)
            stride //= 3
    place_families(len(weights), families)


@inlined
def _insert(members: Array, stride: int, head: int, weights: Array) -> None:
    """Sort the last member in among the members that are whole strides before it."""
    slot = len(members) - 1
    word = int64(members[slot])
    weight = 0.0 if word == head else weights[word - 1]
    while slot >= stride:
        before = int64(members[slot - stride])
        weight_before = 0.0 if before == head else weights[before - 1]
        if weight_before < weight or (weight_before == weight and before < word):
            break
        members[slot] = before
        slot -= stride
    members[slot] = word
