"""Lists of ways to direct the arcs of part of a tree, from which beaten ways are left out.

A *candidate* is a row of a table: five fields, then the *tails* of its words' levels. For each t
from 0, these are the sum of max(level - t, 0) and the sum of max(-level - t, 0). Tails add up when
parts are joined, and turning all arcs around swaps each pair. Of two candidates for the same words
with the same sum of levels, one whose tails are nowhere smaller *beats* the other.
"""

from typing import NamedTuple

from deplen.native.compiled import Array, bare_kernel, inlined

WORD = 0  # The word whose arcs were directed last.
LEVEL = 1  # Its level so far.
LOSS = 2  # No order with these directions comes nearer than this to the upper bound.
EARLIER = 3  # The row that this one extends, or 0.
BRANCH = 4  # The row of the dependent's subtree that it adds, or 0.
TAILS = 5

WORK_LIMIT = 500_000_000  # Numbers added or compared for one tree.
ROOM_LIMIT = 4_000_000  # Numbers in the table.


class Candidates(NamedTuple):
    """Word v's list is the rows from `first[v]` up to `end[v]`. Row 0 is not used."""

    table: Array
    first: Array
    end: Array
    used: Array  # [0] is the first free row, where the next is drafted. [1] is the work so far.


@inlined
def is_exhausted(candidates: Candidates) -> bool:
    """Whether a limit is reached. No list can be trusted from then on."""
    return bool(candidates.used[0] == len(candidates.table) - 1 or candidates.used[1] > WORK_LIMIT)


@inlined
def add_words(row: Array, level: int, count: int) -> None:
    """Add so many words of one level to a row's tails."""
    for t in range(abs(level)):
        row[TAILS + 2 * t + (level < 0)] += count * (abs(level) - t)


@inlined
def add_tails(row: Array, one: Array, other: Array, turned: bool) -> None:
    """Set a row's tails to the sum of two rows', with the arcs of the `other` perhaps `turned`."""
    for t in range(TAILS, len(row), 2):
        row[t] = one[t] + other[t + turned]
        row[t + 1] = one[t + 1] + other[t + 1 - turned]


@bare_kernel
def keep_draft(candidates: Candidates, rivals: int) -> None:
    """Keep the draft unless a row from `rivals` on beats it, and drop those that it beats."""
    table, _, _, used = candidates
    width = table.shape[1]
    used[1] += width
    if is_exhausted(candidates):
        return
    draft, end = table[used[0]], used[0]
    for rival in range(end - 1, rivals - 1, -1):
        used[1] += width
        row = table[rival]
        wins = loses = False
        for t in range(TAILS, width):
            wins |= draft[t] > row[t]
            loses |= draft[t] < row[t]
        if not wins:  # No rival beats another, so none was dropped before this one.
            return
        if not loses:
            end -= 1
            _copy(table[end], row)
    _copy(draft, table[end])
    used[0] = end + 1


@inlined
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def doubled_length(row: Array, n: int) -> int:
    """Twice the length of the best order for a row that holds all n words."""
    total = 0
    for t in range(TAILS, len(row)):
        beyond = row[t] - (row[t + 2] if t + 2 < len(row) else 0)  # Words with a level past t.
        total += beyond * (n - beyond)
    return total
