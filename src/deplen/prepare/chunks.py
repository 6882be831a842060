"""Chunking: runs of words become the words of a smaller tree, which keeps the arcs between them."""

import numpy as np

from deplen.batch import Batch, count_within
from deplen.native.compiled import Array, bare_kernel
from deplen.prepare.removal import remove_words


def chunk(batch: Batch, method: str) -> Batch:
    """Merge every chunk into its highest word, which lends the chunk its form and tags.

    By `"leaves"` a chunk is a head with the unbroken runs of its own leaves on either side of it
    (Anderson 2021). By `"segments"` it is a longest run in which each word is linked to the next
    (Mačutek, Čech and Courtin 2021).
    """
    if method == "segments":
        merged = (np.abs(batch.heads - count_within(batch.offsets)) == 1) & (batch.heads != 0)
    else:
        merged, is_head = np.zeros((2, len(batch.heads)), np.bool_)
        _find_runs_of_leaves(batch.heads, batch.offsets, is_head, merged)
    return remove_words(batch, merged)


@bare_kernel
def _find_runs_of_leaves(heads: Array, offsets: Array, is_head: Array, merged: Array) -> None:
    for tree in range(len(offsets) - 1):
        start, end = offsets[tree], offsets[tree + 1]
        for word in range(start, end):
            if heads[word] != 0:
                is_head[start + heads[word] - 1] = True
        for head in range(start, end):
            for step in (-1, 1):
                word = head + step
                while start <= word < end and heads[word] == head - start + 1 and not is_head[word]:
                    merged[word] = True
                    word += step
