"""Taking words out of trees, and making sure that one root is left."""

import dataclasses

import numpy as np

from deplen.arrange.shape import head_of
from deplen.batch import Batch, Count, Tags
from deplen.limits import MAX_WORDS
from deplen.native.compiled import Array, bare_kernel

# The topic and label under which the words of sentences with several roots are counted, as read.
SEVERAL_ROOTS = "words under several roots"


def remove_words(batch: Batch, removed: Array) -> Batch:
    """A removed word's dependents move to its nearest surviving ancestor."""
    heads = np.empty(len(batch.heads) + 1, np.int32)
    offsets = np.zeros_like(batch.offsets)
    renumbered = np.zeros(MAX_WORDS + 1, np.int32)
    _remove(batch.heads, batch.offsets, removed, renumbered, heads, offsets)
    return batch.with_words(~removed, heads[: offsets[-1]], offsets)


def require_one_root(batch: Batch, attach: bool) -> Batch:
    """Drop sentences without words. With several roots, drop them or `attach` the later ones."""
    batch = batch.without(
        batch.n_words == 0, "empty", "All {0} of its words were removed.", batch.n_read
    )
    roots = np.empty(len(batch), np.int64)
    _count_roots(batch.heads, batch.offsets, attach, roots)
    if len(several := np.flatnonzero(roots > 1)):
        labels = Tags(np.zeros_like(several), (SEVERAL_ROOTS,))
        count = Count(SEVERAL_ROOTS, labels, batch.rows[several], batch.n_read[several], True)
        batch = dataclasses.replace(batch, counts=(*batch.counts, count))
    return batch.without(roots > 1, "several_roots", "The sentence has {0} roots.", roots)


@bare_kernel
def _remove(
    all_heads: Array,
    offsets: Array,
    all_removed: Array,
    renumbered: Array,
    new_heads: Array,
    new_offsets: Array,
) -> None:
    end = 0
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        removed = all_removed[offsets[tree] : offsets[tree + 1]]
        kept = 0
        for i in range(len(heads)):
            kept += not removed[i]
            renumbered[i + 1] = -1 if removed[i] else kept
        for i in range(len(heads)):
            head = head_of(heads, i + 1)
            if renumbered[head] < 0:
                _pass_to_ancestor(heads, renumbered, head)
            # A removed word is written too, and then overwritten: that saves a branch.
            new_heads[np.uint64(end)] = renumbered[head]
            end += not removed[i]
        new_offsets[tree + 1] = end


@bare_kernel
def _pass_to_ancestor(heads: Array, renumbered: Array, word: int) -> None:
    """Give a removed word, and the removed ones above it, their surviving ancestor's number."""
    ancestor = word
    while renumbered[ancestor] < 0:
        ancestor = head_of(heads, ancestor)
    while word != ancestor:
        renumbered[word] = renumbered[ancestor]
        word = head_of(heads, word)


@bare_kernel
def _count_roots(all_heads: Array, offsets: Array, attach: bool, roots: Array) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        count = 0
        for i in range(len(heads)):
            count += heads[i] == 0
        roots[tree] = 1 if attach else count
        if attach and count > 1:
            first = 0
            for i in range(len(heads)):
                if heads[i] == 0:
                    heads[i] = first
                    first = first or i + 1
