"""What each word costs a reader's memory, after Gibson's (2000) dependency locality theory.

The costs look at an arc's left and right end, whichever of them is the head. Words are numbered
through the whole batch: no arc leaves its sentence, so a running count is 0 between sentences.
"""

from typing import NamedTuple

import numpy as np

from deplen.batch import offsets_of
from deplen.measures.ends import arc_ends
from deplen.measures.ud_annotation import has_ud_tags
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array

_NEW_REFERENTS = frozenset({"NOUN", "PROPN", "VERB"})


class _CountedArcs(NamedTuple):
    left: Array
    right: Array


@shared
def _counted_arcs(values: Values) -> _CountedArcs:
    """The ends of all arcs but those with a relation in `ignore_arcs`."""
    dependent, head = arc_ends(values)
    if ignored := values.config.ignore_arcs:
        counted = ~values.batch.tags("DEPREL").where(ignored.__contains__)[dependent]
        dependent, head = dependent[counted], head[counted]
    return _CountedArcs(np.minimum(dependent, head), np.maximum(dependent, head))


def integrations(values: Values) -> Array:
    """For each word, the arcs that end at it."""
    return _per_word(values, _counted_arcs(values).right)


def integration_cost(values: Values) -> Array:
    """For each word, the nouns and verbs under the arcs that end at it. NaN without UD's tags."""
    left, right = _counted_arcs(values)
    referents_before = offsets_of(values.batch.tags("UPOS").where(_NEW_REFERENTS.__contains__))
    cost = _per_word(values, right, referents_before[right] - referents_before[left + 1])
    return np.where(np.repeat(has_ud_tags(values), values.n), cost, np.nan)


def open_arcs(values: Values) -> Array:
    """For each word, the arcs that pass over it."""
    left, right = _counted_arcs(values)
    return np.cumsum(_per_word(values, left + 1) - _per_word(values, right))


def storage_cost(values: Values) -> Array:
    """For each word, the later words that have an arc to it or to an earlier word."""
    left, right = _counted_arcs(values)
    expected_from = np.arange(len(values.batch.heads))
    np.minimum.at(expected_from, right, left)
    # Each word is counted in at the first word that expects it, and out again at itself.
    return np.cumsum(_per_word(values, expected_from) - 1)


def _per_word(values: Values, words: Array, amounts: Array | None = None) -> Array:
    """How often each word of the batch is among `words`, or the sum of its `amounts`."""
    return np.bincount(words, amounts, minlength=len(values.batch.heads))
