"""What passes over the gaps between neighbouring words. Gap i follows word i."""

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.compiled import Array, bare_kernel, int64
from deplen.measures.per_tree import per_tree


@per_tree(4, np.int64)
def flux(heads: Array, shape: Shape, scratch: Array) -> tuple[int, int, int, int]:
    """The greatest flux size and weight, the vertex separation, and the profile."""
    n = len(heads)
    arcs_opened, words_opened, reach_left, reach_right = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
    )
    for word in range(1, n + 1):
        head = head_of(heads, word)
        if head != 0:
            left, right = min(word, head), max(word, head)
            arcs_opened[left] += 1
            arcs_opened[right] -= 1
            reach_right[left] = max(reach_right[left], right - left)
            reach_left[right] = max(reach_left[right], right - left)

    arcs = words = size = weight = at_most = separation = profile = 0
    for word in range(1, n + 1):
        words_opened[word] += 1
        words_opened[word + reach_right[word]] -= 1
        arcs += arcs_opened[word]
        words += words_opened[word]
        size, separation = max(size, arcs), max(separation, words)
        profile += reach_left[word]
        # Disjoint arcs start at different words, and passing a word adds one of them at most.
        at_most = min(words, at_most + 1)
        if at_most > weight:
            at_most = _disjoint_arcs(heads, shape, word, scratch[4])
            weight = max(weight, at_most)
    return size, weight, separation, profile


@bare_kernel
def _disjoint_arcs(heads: Array, shape: Shape, gap: int, used_at: Array) -> int:
    """The most arcs across a gap that share no word. Greedy from the leaves is exact."""
    count = 0
    for i in range(len(heads) - 1, 0, -1):
        word = int64(shape.by_size[i])
        head = head_of(heads, word)
        taken = ((word <= gap) != (head <= gap)) & (used_at[word] != gap) & (used_at[head] != gap)
        used_at[head * taken] = gap  # Slot 0 takes the idle writes, which saves a branch.
        count += taken
    return count
