"""The two words of each arc of a batch."""

from typing import NamedTuple

import numpy as np

from deplen.measures.values import Values, shared
from deplen.native.compiled import Array, bare_kernel


class ArcEnds(NamedTuple):
    """For each arc, in the order of the dependents, its words' indices in the batch."""

    dependent: Array
    head: Array


@shared
def arc_ends(values: Values) -> ArcEnds:
    batch = values.batch
    ends = ArcEnds(*np.empty((2, len(batch.heads) - len(batch)), np.intp))
    _find_ends(batch.heads, batch.offsets, ends)
    return ends


@bare_kernel
def _find_ends(heads: Array, offsets: Array, ends: ArcEnds) -> None:
    arc = 0
    for tree in range(len(offsets) - 1):
        for word in range(offsets[tree], offsets[tree + 1]):
            if heads[word] != 0:
                ends.dependent[arc], ends.head[arc] = word, offsets[tree] + heads[word] - 1
                arc += 1
