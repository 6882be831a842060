"""What passes over the gaps between neighbouring words (Kahane, Yan and Botalla 2017).

Gap i follows word i. Its *size* is the number of arcs across it, its *weight* the most of them that
share no word, and its *spans* the words on either side that have one of them.
"""

from typing import NamedTuple

from deplen.arrange.shape import Shape, head_of
from deplen.measures.pairing import PAIRING_ROWS, start_pairing, toggle_arc
from deplen.measures.per_tree import per_tree
from deplen.native.compiled import Array, int64


class Spans(NamedTuple):
    max_left: float
    max_right: float
    sum_left: float
    sum_right: float
    sum_of_ratios: float
    profile: float


@per_tree(rows=4)
def spans(heads: Array, shape: Shape, scratch: Array) -> Spans:
    """A word is in the spans of the gaps between it and its farthest neighbours."""
    n = len(heads)
    reach_left, reach_right = scratch[0], scratch[1]
    left_change, right_change = scratch[2], scratch[3]
    for i in range(1, n):
        word = int64(shape.by_size[i])
        first, last = min(word, head_of(heads, word)), max(word, head_of(heads, word))
        reach_right[first] = max(reach_right[first], last - first)
        reach_left[last] = max(reach_left[last], last - first)
    profile = 0.0
    for word in range(1, n + 1):
        profile += reach_left[word]
        left_change[word + reach_right[word]] -= 1
        right_change[word - reach_left[word]] += 1

    left = right = max_left = max_right = sum_left = sum_right = ratios = 0.0
    for gap in range(1, n):
        left += left_change[gap] + 1
        right += right_change[gap] - 1
        max_left, max_right = max(max_left, left), max(max_right, right)
        sum_left += left
        sum_right += right
        ratios += right / left
    return Spans(max_left, max_right, sum_left, sum_right, ratios, profile)


class Flux(NamedTuple):
    max_size: float
    max_weight: float
    sum_of_weights: float
    sum_of_densities: float


@per_tree(rows=3 + PAIRING_ROWS)
def flux(heads: Array, shape: Shape, scratch: Array) -> Flux:
    """Passing a word opens its arcs to the right, and closes those to the left."""
    n = len(heads)
    first_dependent, next_sibling, number = scratch[0], scratch[1], scratch[2]
    for word in range(1, n + 1):
        next_sibling[word] = first_dependent[head_of(heads, word)]
        first_dependent[head_of(heads, word)] = word
    pairing = start_pairing(heads, shape, number, scratch[3:])

    size = weight = max_size = max_weight = weights = densities = 0.0
    for gap in range(1, n):
        arc, following = gap, first_dependent[gap]
        while arc != 0:
            if heads[arc - 1] != 0:
                weight += toggle_arc(pairing, number[arc])
                size += 2 * pairing.is_open[number[arc]] - 1
            arc, following = following, next_sibling[following]
        max_size, max_weight = max(max_size, size), max(max_weight, weight)
        weights += weight
        densities += weight / size
    return Flux(max_size, max_weight, weights, densities)
