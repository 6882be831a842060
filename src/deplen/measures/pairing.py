"""The most open arcs that share no word, while arcs open and close: O(log² n) for each change.

Pairing words from the leaves up gives the most pairs. A word is *taken* if a dependent makes it an
offer. Otherwise it makes one to its own head, if that arc is open. Each taken word is one pair.

Words go by `number_downwards`, so a word's largest dependent comes next. A word *follows* that one
if the arc between them is open and no other dependent makes an offer. In a run of words that
follow, every second one is taken. So a change needs the ends of a run, and no walk along it.
"""

from typing import NamedTuple

from deplen.arrange.shape import Shape, head_of, number_downwards
from deplen.native.compiled import Array, inlined, int64

PAIRING_ROWS = 5


class Pairing(NamedTuple):
    head: Array
    is_open: Array  # Of the arc from the word's head.
    offers: Array  # From all dependents but the largest.
    all_follow: Array  # A binary tree over the words: node i has the children 2i and 2i + 1.
    first_leaf: int


@inlined
def start_pairing(heads: Array, shape: Shape, number: Array, scratch: Array) -> Pairing:
    """Set each word's `number`, and begin with all arcs closed."""
    number_downwards(heads, shape, number, scratch[0])
    for word in range(1, len(heads) + 1):
        scratch[0, number[word]] = number[head_of(heads, word)]
    first_leaf = 1
    while first_leaf < len(heads):
        first_leaf *= 2
    all_follow = scratch[3:].reshape(-1)
    for node in range(2 * first_leaf):
        all_follow[node] = 0
    return Pairing(scratch[0], scratch[1], scratch[2], all_follow, first_leaf)


@inlined
def toggle_arc(pairing: Pairing, word: int) -> int:
    """Open or close the arc above a word, and return the change in the number of pairs."""
    pairing.is_open[word] ^= 1
    total, offer = 0, (2 * pairing.is_open[word] - 1) * (1 - _is_taken(pairing, word))
    while True:
        head = int64(pairing.head[word])
        was_taken = _is_taken(pairing, head)
        pairing.offers[head] += offer * (word != head + 1)
        _set_follows(pairing, head, pairing.is_open[head + 1] & (pairing.offers[head] == 0))
        change = _is_taken(pairing, head) - was_taken
        if change == 0:
            return total

        # The words that follow `head` change in turn, up to `word`.
        word = _end_of_run(pairing, head - 1, -1) + 1 if head else 0
        is_odd = (head - word) & 1
        total += change * (1 - is_odd)
        offer = change if is_odd else -change
        if not pairing.is_open[word] or pairing.head[word] == word - 1:
            return total


@inlined
def _is_taken(pairing: Pairing, word: int) -> int:
    end = _end_of_run(pairing, word, 1)
    return int64(pairing.offers[end] > 0) ^ ((end - word) & 1)


@inlined
def _end_of_run(pairing: Pairing, word: int, step: int) -> int:
    """The first word that does not follow, going from `word` by `step`. Going back, maybe -1."""
    node = pairing.first_leaf + word
    while pairing.all_follow[node]:
        if step < 0 and node & (node - 1) == 0:  # The first node of its level.
            return -1
        node += step
        if node & 1 == (step < 0):  # Its sibling comes next, so try both at once.
            node >>= 1
    while node < pairing.first_leaf:
        node = 2 * node + (step < 0)
        node += step * pairing.all_follow[node]
    return node - pairing.first_leaf


@inlined
def _set_follows(pairing: Pairing, word: int, follows: int) -> None:
    node = pairing.first_leaf + word
    while pairing.all_follow[node] != follows:
        pairing.all_follow[node] = follows
        follows &= pairing.all_follow[node ^ 1]
        node >>= 1
