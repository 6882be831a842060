"""Words whose HEAD is empty, `_`, `-`, `NA` or -1: roots, unattached marks, or faults.

The scanner gives them all head 0 and a flag. Which of the three a word is depends on the rest of
its sentence, and on whether it is punctuation, so it is decided here, after the scan.
"""

import numpy as np

from deplen.batch import count_within, offsets_of
from deplen.native.compiled import Array
from deplen.read.conllu.marks import punctuation_in
from deplen.read.conllu.workspace import CALLED_ROOT, HEADLESS, NEGATIVE, PerPiece, Workspace
from deplen.read.findings import Fault


def settle_headless(text: Array, space: Workspace, pieces: PerPiece) -> Array:
    """Fault the sentences in which such a word is no root, and return the unattached marks.

    A word is a root if its relation says so, or if no other word could be. A mark is unattached
    if its sentence has another root.
    """
    totals = space.totals[0]
    sentences, heads = space.sentences[: totals["sentences"]], space.heads[: totals["words"]]
    lengths = np.where(sentences["fault"] == 0, sentences["words"], 0)
    offsets, roots = offsets_of(lengths), np.flatnonzero(heads == 0)
    sentence, flags = np.searchsorted(offsets, roots, side="right") - 1, space.flags[roots]
    is_headless = (flags & HEADLESS > 0) & (flags & CALLED_ROOT == 0)
    is_mark = punctuation_in(text, space, roots)[0]

    def in_sentence(chosen: Array) -> Array:
        counts: Array = np.bincount(sentence[chosen], minlength=len(sentences))[sentence]
        return counts

    is_faulty = is_headless & ~is_mark & (in_sentence(~is_mark) > 1)
    is_unattached = is_headless & is_mark & (in_sentence(~(is_headless & is_mark)) > 0)

    faulty, first = np.unique(sentence[is_faulty], return_index=True)
    words = roots[is_faulty][first]
    is_negative = space.flags[words] & NEGATIVE > 0
    sentences["fault"][faulty] = np.where(is_negative, Fault.HEAD_NEGATIVE, Fault.HEAD_MISSING)
    sentences["fault_line"][faulty] = space.headless_lines[words]
    sentences["found"][faulty] = count_within(offsets)[words]

    kept = np.repeat(sentences["fault"] == 0, lengths)
    kept_before = offsets_of(kept)
    if len(faulty):
        _keep_words(space, np.flatnonzero(kept))
        pieces.totals["words"] = kept_before[pieces.totals["words"]]
    unattached: Array = kept_before[roots[is_unattached & kept[roots]]]
    return unattached


def _keep_words(space: Workspace, words: Array) -> None:
    """The workspace holds only the words of sentences without a fault."""
    for values in (space.heads, space.kinds, space.flags, space.relations, space.mark_fields):
        values[: len(words)] = values[words]
    space.fields[:, : len(words)] = space.fields[:, words]
    space.totals[0]["words"] = len(words)
