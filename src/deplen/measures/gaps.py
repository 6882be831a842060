"""Gaps in the positions of subtrees (Kuhlmann and Nivre 2006), in O(n log n)."""

from typing import NamedTuple

from deplen.arrange.shape import Shape, head_of, number_downwards
from deplen.measures.per_tree import per_tree
from deplen.native.compiled import Array, bare_kernel, int64


class Gaps(NamedTuple):
    degree: int
    is_well_nested: int


@per_tree(rows=7)
def gaps(heads: Array, shape: Shape, scratch: Array) -> Gaps:
    n = len(heads)
    first, last = scratch[0], scratch[1]  # Of each subtree's words.
    for word in range(1, n + 1):
        first[word] = last[word] = word
    has_gap = False
    for i in range(n - 1, 0, -1):
        word = shape.by_size[i]
        head = head_of(heads, word)
        has_gap |= last[word] - first[word] >= int64(shape.size[word])
        first[head], last[head] = min(first[head], first[word]), max(last[head], last[word])
    if not has_gap:
        return Gaps(0, 1)
    degree = _gap_degree(heads, shape, scratch[2], scratch[3])
    return Gaps(degree, int64(_is_well_nested(heads, shape, first, last, scratch[4:])))


@bare_kernel
def _gap_degree(heads: Array, shape: Shape, top: Array, runs: Array) -> int:
    """A subtree has one run of adjacent words for each word that no other of its words follows."""
    n = len(heads)
    # Words and their largest dependents form chains, and a way to the root meets O(log n) of them.
    is_continued = shape.tally
    top[shape.by_size[0]], is_continued[shape.by_size[0]] = shape.by_size[0], False
    for i in range(1, n):
        word = int64(shape.by_size[i])
        head = head_of(heads, word)
        top[word] = word if is_continued[head] else top[head]
        is_continued[head], is_continued[word] = True, False

    runs[n] = 1
    for word in range(1, n):
        one, other = word, word + 1
        while top[one] != top[other]:  # Up to the smallest subtree that holds both.
            if shape.size[top[one]] > shape.size[top[other]]:
                one, other = other, one
            one = head_of(heads, top[one])
        runs[word] += 1
        runs[one if shape.size[one] > shape.size[other] else other] -= 1
    most = 1
    for i in range(n - 1, 0, -1):
        word = shape.by_size[i]
        most = max(most, runs[word])
        runs[head_of(heads, word)] += runs[word]
    return most - 1


@bare_kernel
def _is_well_nested(heads: Array, shape: Shape, first: Array, last: Array, scratch: Array) -> bool:
    """Read the words from left to right, with a stack of the subtrees that are begun and not ended.

    Two subtrees interleave if a word goes on with one while a later one, outside it, is on top.
    """
    number, under = scratch[0], scratch[1]
    number_downwards(heads, shape, number, scratch[2])
    top = 0
    for word in range(1, len(heads) + 1):
        while top != 0 and last[top] < word:
            top = under[top]
        continued = word
        while first[continued] == word:
            head = head_of(heads, continued)
            under[continued] = head if first[head] == word else top
            continued = head
        if continued and not 0 <= number[top] - number[continued] < int64(shape.size[continued]):
            return False
        if first[word] == word:
            top = word
    return True
