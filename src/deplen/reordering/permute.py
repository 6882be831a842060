"""Moving the words of a batch into another order."""

import numpy as np

from deplen.batch import Batch, Tags
from deplen.measures.orders import past_work_limit, positions_in
from deplen.measures.values import Values
from deplen.native.compiled import Array, bare_kernel

_UNSOLVED = "The longest order of its {0} words is past the limit of work."


def permuted(values: Values, order: str) -> Batch:
    """The same trees, with their words in this order. A tree past the work limit is dropped."""
    positions = positions_in(values, order)
    unsolved = past_work_limit(values, positions)
    batch = values.batch.without(unsolved, "work_limit", _UNSOLVED, values.n)
    if unsolved.any():
        positions = positions[np.repeat(~unsolved, values.n)]
    words, heads = np.empty(len(positions), np.int64), np.empty_like(batch.heads)
    _permute(batch.heads, batch.offsets, positions, words, heads)
    return _with_root_labelled(batch.with_words(words, heads, batch.offsets))


def _with_root_labelled(batch: Batch) -> Batch:
    """Preparation may have removed the root, or hung one root under another."""
    relations = batch.tags("DEPREL")
    names, codes = (*relations.names, "dep", "root"), relations.codes.copy()
    codes[relations.where(lambda name: name.lower() == "root")] = names.index("dep")
    codes[batch.heads == 0] = names.index("root")
    return batch.with_tags("DEPREL", Tags(codes, names))


@bare_kernel
def _permute(
    heads: Array, offsets: Array, positions: Array, words: Array, new_heads: Array
) -> None:
    """For each position in the new order, find its word and the new number of that word's head."""
    for tree in range(len(offsets) - 1):
        start = offsets[tree]
        for word in range(start, offsets[tree + 1]):
            target, head = start + positions[word], heads[word]
            words[target] = word
            new_heads[target] = positions[start + head - 1] + 1 if head else 0
