"""Merging multiword expressions into single words (Futrell, Levy and Gibson 2020)."""

from collections.abc import Sequence

import numpy as np

from deplen.arrange.shape import head_of
from deplen.batch import Batch
from deplen.native.compiled import Array, kernel
from deplen.prepare.labels import counting, words_with
from deplen.prepare.removal import remove_words


def collapse(batch: Batch, relations: Sequence[str]) -> Batch:
    """Merge the dependents with these relations, or their subtypes, into their heads.

    A head is passed over if those dependents of its own do not stand next to each other. If the
    merges that remain would reorder words, the whole sentence is left as it is.
    """
    merged = words_with(batch, relations) & (batch.heads != 0)
    _spare_interrupted(batch.heads, batch.offsets, merged)
    return remove_words(counting(batch, "collapse", batch.tags("DEPREL"), merged), merged)


@kernel
def _spare_interrupted(all_heads: Array, offsets: Array, all_merged: Array) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        merged = all_merged[offsets[tree] : offsets[tree + 1]]
        _pass_over_scattered(heads, merged)
        if _would_reorder(heads, merged):
            merged[:] = False


@kernel
def _pass_over_scattered(heads: Array, merged: Array) -> None:
    runs = np.zeros(len(heads) + 1, np.int64)  # Of neighbours that would merge into each head.
    for i in range(len(heads)):
        if merged[i] and not (i > 0 and merged[i - 1] and heads[i - 1] == heads[i]):
            runs[heads[i]] += 1
    for i in range(len(heads)):
        if runs[heads[i]] > 1:
            merged[i] = False


@kernel
def _would_reorder(heads: Array, merged: Array) -> bool:
    """All expressions are unbroken if and only if there are as many runs as expressions."""
    runs = expressions = previous = 0
    for word in range(1, len(heads) + 1):
        top = word
        while merged[top - 1]:
            top = head_of(heads, top)
        expressions += top == word
        runs += top != previous
        previous = top
    return runs != expressions
