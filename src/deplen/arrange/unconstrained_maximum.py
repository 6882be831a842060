"""The maximum over all orders, by a search for the best directions of the arcs.

docs/algorithms.md gives the method and proves it. The tree is cut at an arc near its middle, and
each half is solved from the leaves up. A word's finished list holds the unbeaten candidates for
its subtree in which the arc to its head points away from the word.
"""

from typing import NamedTuple

import numpy as np

from deplen.arrange.candidates import (
    BRANCH,
    EARLIER,
    LEVEL,
    LOSS,
    TAILS,
    WORD,
    Candidates,
    add_tails,
    add_words,
    doubled_length,
    is_exhausted,
    keep_draft,
)
from deplen.arrange.shape import Shape, hang_from_centroid, head_of
from deplen.native.compiled import Array, bare_kernel, inlined, int64, kernel


class Halves(NamedTuple):
    """A tree rooted at a centroid, and cut between that and its largest branch."""

    heads: Array
    words: Array  # Every head before its dependents. The first two are the ends of the cut arc.
    degree: Array
    leaves: Array  # Of each word, in its own half.
    waiting: Array  # Each word's arcs that are not directed yet.
    worth: Array  # What a word adds to the doubled upper bound, by the size of its level.


@kernel
def find_maximum_levels(heads: Array, shape: Shape, room: Array, level: Array) -> bool:
    """Set each word's `level` in a maximum order. False if the tree is past the work limit.

    The tree must have two words or more, and is rerooted.
    """
    n = len(heads)
    hang_from_centroid(heads, shape)
    work = np.zeros((8, n + 1), np.int64)
    halves = Halves(heads, shape.by_size[:n], work[0], work[1], work[2], work[3])
    width = TAILS + 2 * _count_arcs(halves)
    rows = len(room) // width
    if rows < 3:
        return False
    candidates = Candidates(room[: rows * width].reshape(rows, width), work[4], work[5], work[6])
    bound = _upper_bound(halves)

    # Each round allows more loss. It is the last if no better order could lose more than that.
    best, allowed = 0, n
    while True:
        _list_candidates(halves, candidates, allowed)
        doubled, one, other = _best_pair(halves, candidates)
        if is_exhausted(candidates):
            return False
        if doubled > best:
            best = doubled
            _retrace(halves, candidates.table, one, other, work[7], level)
        if allowed >= bound - best - 2:
            return True
        allowed = min(2 * allowed, bound - best - 2)


@bare_kernel
def _count_arcs(halves: Halves) -> int:
    """Fill in the degrees and leaves, and return the greatest degree."""
    heads, words, degree, leaves, _, _ = halves
    most = 1
    for i in range(len(words) - 1, 0, -1):
        word = words[i]
        head = head_of(heads, word)
        leaves[head] += degree[word] == 0 and i > 1
        degree[word] += 1
        degree[head] += 1
        most = max(most, degree[word], degree[head])
    return most


@bare_kernel
def _upper_bound(halves: Halves) -> int:
    """Set `worth`. Return twice the length if words, by falling degree, took each end in turn."""
    n, worth = len(halves.words), halves.worth
    for word in range(1, n + 1):
        worth[halves.degree[word]] += 1  # Until its turn below, a count of words by degree.
    bound, beyond = 0, n
    for t in range(n - 1):
        left, right = beyond // 2, (beyond + 1) // 2
        bound += left * (n - left) + right * (n - right)
        beyond -= worth[t + 1]
        worth[t + 1] = worth[t] + n + 1 - 2 * right
    return bound


@bare_kernel
def _list_candidates(halves: Halves, candidates: Candidates, allowed: int) -> None:
    """Give every word its finished list, of the candidates that lose no more than is `allowed`."""
    heads, words, degree, leaves, waiting, _ = halves
    candidates.used[0] = 1
    for i in range(len(words)):
        word = int64(words[i])
        if (degree[word] > 1 or i < 2) and not is_exhausted(candidates):
            waiting[word] = degree[word] - leaves[word]
            _begin(candidates, word, leaves[word])
    for i in range(len(words) - 1, -1, -1):
        word = int64(words[i])
        if (degree[word] > 1 or i < 2) and not is_exhausted(candidates):
            _finish(halves, candidates, word, allowed)
            if i >= 2:
                _join(halves, candidates, head_of(heads, word), word, allowed)


@inlined
def _label(row: Array, word: int, level: int, loss: int, earlier: int) -> None:
    row[WORD], row[LEVEL], row[LOSS], row[EARLIER], row[BRANCH] = word, level, loss, earlier, 0


@bare_kernel
def _begin(candidates: Candidates, word: int, leaves: int) -> None:
    """Some maximum order has all leaves of a word on the same side of it."""
    table, first, end, used = candidates
    first[word] = used[0]
    for side in range(-1 if leaves else 1, 2, 2):
        row = table[used[0]]
        _label(row, word, side * leaves, 0, 0)
        for t in range(TAILS, len(row)):
            row[t] = 0
        add_words(row, -side, leaves)
        keep_draft(candidates, used[0])
    end[word] = used[0]


@bare_kernel
def _join(halves: Halves, candidates: Candidates, head: int, word: int, allowed: int) -> None:
    """Add a dependent's finished list to its head's, which is kept in order of the head's level."""
    table, first, end, used = candidates
    halves.waiting[head] -= 1
    low, start = first[head], used[0]
    for level in range(table[low, LEVEL] - 1, table[end[head] - 1, LEVEL] + 2, 2):
        reachable = abs(level) + halves.waiting[head]
        spare = allowed - halves.worth[halves.degree[head]] + halves.worth[reachable]
        rivals = used[0]
        for earlier in range(low, end[head]):
            step = level - table[earlier, LEVEL]
            if step < -1 or is_exhausted(candidates):
                break
            low += step == 1  # The next level is out of this row's reach.
            used[1] += end[word] - first[word]
            for branch in range(first[word], end[word]):
                loss = table[earlier, LOSS] + table[branch, LOSS]
                if loss <= spare:
                    row = table[used[0]]
                    _label(row, head, level, loss, earlier)
                    row[BRANCH] = branch
                    add_tails(row, table[earlier], table[branch], step == 1)
                    keep_draft(candidates, rivals)
    first[head], end[head] = start, used[0]


@bare_kernel
def _finish(halves: Halves, candidates: Candidates, word: int, allowed: int) -> None:
    """Direct the word's last arc away from it, and add the word itself to the tails."""
    table, first, end, used = candidates
    start = used[0]
    for earlier in range(first[word], end[word]):
        level = table[earlier, LEVEL] + 1
        loss = table[earlier, LOSS] + halves.worth[halves.degree[word]] - halves.worth[abs(level)]
        if loss <= allowed:
            row = table[used[0]]
            _label(row, word, level, loss, earlier)
            for t in range(TAILS, len(row)):
                row[t] = table[earlier, t]
            add_words(row, level, 1)
            keep_draft(candidates, start)
    first[word], end[word] = start, used[0]


@bare_kernel
def _best_pair(halves: Halves, candidates: Candidates) -> tuple[int, int, int]:
    """The greatest doubled length from a row of each half, and the two rows."""
    table, first, end, used = candidates
    root, branch, draft = halves.words[0], halves.words[1], table[used[0]]
    best = 0, 0, 0
    for one in range(first[root], end[root]):
        used[1] += (end[branch] - first[branch]) * len(draft)
        if is_exhausted(candidates):
            break
        for other in range(first[branch], end[branch]):
            add_tails(draft, table[one], table[other], True)
            doubled = doubled_length(draft, len(halves.words))
            if doubled > best[0]:
                best = doubled, one, other
    return best


@bare_kernel
def _retrace(
    halves: Halves, table: Array, one: int, other: int, chosen: Array, level: Array
) -> None:
    """Read the levels off a pair of rows. A word's `chosen` row is negative if it is turned."""
    heads, words, degree, _, _, _ = halves
    chosen[words[0]], chosen[words[1]] = one, -other
    for i in range(len(words)):
        word = words[i]
        if degree[word] == 1 and i >= 2:
            level[word] = chosen[head_of(heads, word)]
            continue
        sign, row = (1 if chosen[word] > 0 else -1), abs(chosen[word])
        level[word] = sign * table[row, LEVEL]
        row = table[row, EARLIER]
        while table[row, EARLIER]:
            earlier, branch = table[row, EARLIER], table[row, BRANCH]
            step = table[row, LEVEL] - table[earlier, LEVEL]
            chosen[table[branch, WORD]] = -step * sign * branch
            row = earlier
        chosen[word] = -sign if table[row, LEVEL] > 0 else sign  # From now on, its leaves' level.
