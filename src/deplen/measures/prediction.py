"""The crossings to expect from the lengths of a tree's arcs (Ferrer-i-Cancho 2014), in O(n)."""

from typing import NamedTuple

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.measures.per_tree import per_tree
from deplen.native.compiled import Array, bare_kernel, inlined

_FEW_ARCS = 100
_TERMS = 12  # Past `_FEW_ARCS`, each is under 1/23 of the one before: the rest is below rounding.


class Prediction(NamedTuple):
    crossings: float


@per_tree(rows=6)
def prediction(heads: Array, shape: Shape, scratch: Array) -> Prediction:
    """The chances of all pairs of arcs, less those of the pairs at each word."""
    n = len(heads)
    first_arc, next_arc, start = scratch[0], scratch[1], scratch[2]
    lengths, at_words, room = scratch[3], scratch[4], scratch[5]
    for word in range(1, n + 1):
        head = head_of(heads, word)
        length = abs(head - word)
        if head != 0 and 1 < length < n - 1:  # No other arc can be crossed.
            next_arc[word], first_arc[length] = first_arc[length], word
            start[word] += 1
            start[head] += 1
    for word in range(1, n + 2):
        start[word] += start[word - 1]

    # Fill `lengths`, and each word's slice of `at_words`, from the end: so they come out ascending.
    count = slot = start[n] // 2
    for length in range(n - 2, 1, -1):
        arc = first_arc[length]
        while arc != 0:
            slot -= 1
            lengths[slot] = length
            for end in (arc, head_of(heads, arc)):
                start[end] -= 1
                at_words[start[end]] = length
            arc = next_arc[arc]

    total = _sum_of_chances(lengths[:count], n, room)
    for word in range(1, n + 1):
        if start[word + 1] - start[word] > 1:
            total -= _sum_of_chances(at_words[start[word] : start[word + 1]], n, room)
    return Prediction(total)


@inlined
def _chance(short: int, long: int, n: int) -> float:
    """The chance that arcs of two lengths cross, if they lie at random on four positions."""
    starts = n - long  # The positions at which the long arc can begin.
    steps = min(short, starts) - 1  # How far the long arc can begin after the short one.
    crossing = steps * (2 * starts - steps - 1)
    sharing = starts * (1 + (long > short)) + 2 * max(starts - short, 0)
    return crossing / max(starts * (n - short) - sharing, 1)


@bare_kernel
def _sum_of_chances(lengths: Array, n: int, room: Array) -> float:
    """Over all pairs of these lengths, which ascend."""
    if len(lengths) > _FEW_ARCS:
        return _sum_by_series(lengths, n, room.view(np.float64))
    total = 0.0
    for i in range(len(lengths)):
        for j in range(i):
            total += _chance(lengths[j], lengths[i], n)
    return total


@bare_kernel
def _sum_by_series(lengths: Array, n: int, powers: Array) -> float:
    """The same sum from running totals, which takes O(n).

    Take two lengths s < l, and let p = n - l. The chance that such arcs cross is

        (p - 1) / (n - s - 2)                               if p <= s
        (s - 1) / (n - s - 4) * (2 - (s + 2c) / (p + c))    otherwise, with c = 2s / (n - s - 4)

    The first is linear in p. In the second, 1 / (p + c) is the series 1/p - c/p^2 + c^2/p^3 - ...
    So the sum over all longer arcs follows from running totals of p and of the powers of 1/p.

    Beside an arc of length s, those from `longer` on are longer. Of these, the ones from `low` up
    to `high` fit beside it. `powers[j]` sums 1 / (n - length)^(j + 1) over the arcs that fit, and
    `rest` sums n - length - 1 over the others.
    """
    for j in range(_TERMS):
        powers[j] = 0
    longer, low, rest, total = len(lengths), 0, 0, 0.0
    while low < len(lengths) and 2 * lengths[low] < n:
        low += 1
    high = low
    for i in range(len(lengths) - 1, -1, -1):
        s = lengths[i]
        while lengths[longer - 1] > s:
            longer -= 1
            rest += n - lengths[longer] - 1
        while low > longer:
            low -= 1
            rest -= _add_powers(powers, n - lengths[low])
        while high < len(lengths) and lengths[high] < n - s:
            rest -= _add_powers(powers, n - lengths[high])
            high += 1
        total += (longer - 1 - i) * _chance(s, s, n) + rest / max(n - s - 2, 1)
        if high > low:
            c, inverses = 2 * s / (n - s - 4), 0.0
            for j in range(_TERMS - 1, -1, -1):
                inverses = powers[j] - c * inverses
            total += (s - 1) / (n - s - 4) * (2 * (high - low) - (s + 2 * c) * inverses)
    return total


@inlined
def _add_powers(powers: Array, starts: int) -> int:
    power = 1.0
    for j in range(_TERMS):
        power /= starts
        powers[j] += power
    return starts - 1
