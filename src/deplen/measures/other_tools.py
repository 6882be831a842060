"""Mean and normalised dependency distance by the conventions of other tools.

Each is of the sentence as it was read, so no step of `[prepare]` changes it.
"""

from typing import NamedTuple

import numpy as np

from deplen.batch import Batch, Wanted, count_within
from deplen.measures.scores import ratio
from deplen.measures.values import Values, shared
from deplen.native.compiled import Array
from deplen.prepare.removal import remove_words

NEEDS = Wanted(fields=("DEPREL",), unprepared=True)
_NOT_IN_UDSTYLE = ("fixed", "flat", "conj", "punct")


class MeanDistances(NamedTuple):
    """For each tree."""

    mdd: Array
    ndd: Array


@shared
def lei(values: Values) -> MeanDistances:
    """As leoDDcalculator (Lei and Jockers 2020): marks keep their positions, but have no arc."""
    batch = values.batch.before_preparation()
    has_arc = (batch.heads != 0) & ~batch.tags("DEPREL").where("punct".__eq__)
    return _mean_distances(values, batch, has_arc)


@shared
def udstyle(values: Values) -> MeanDistances:
    """As udstyle: punctuation is removed, and the root has an arc from position 0."""
    batch = values.batch.before_preparation()
    assert batch.is_punctuation is not None
    batch = remove_words(batch, batch.is_punctuation)
    return _mean_distances(values, batch, ~batch.tags("DEPREL").where(_NOT_IN_UDSTYLE.__contains__))


def textdescriptives(values: Values) -> Array:
    """The MDD of TextDescriptives: every word counts, and the root's distance is 0."""
    batch = values.batch.before_preparation()
    total = batch.sum_per_tree(_lengths(batch) * (batch.heads != 0))
    return ratio(total, batch.n_words)[_measured(values, batch)]


def _mean_distances(values: Values, batch: Batch, has_arc: Array) -> MeanDistances:
    """Over the words that have an arc. NDD needs the root's position, so it needs a single root."""
    mdd = ratio(batch.sum_per_tree(_lengths(batch) * has_arc), batch.sum_per_tree(has_arc))
    is_root = batch.heads == 0
    root = batch.sum_per_tree(count_within(batch.offsets) * is_root)
    root = np.where(batch.sum_per_tree(is_root) == 1, root, np.nan)
    ndd = np.abs(np.log(mdd / np.sqrt(root * batch.n_words)))
    measured = _measured(values, batch)
    return MeanDistances(mdd[measured], ndd[measured])


def _lengths(batch: Batch) -> Array:
    """Each word's distance from its head. That of a root is its position."""
    lengths: Array = np.abs(count_within(batch.offsets) - batch.heads)
    return lengths


def _measured(values: Values, unprepared: Batch) -> Array:
    """The trees of the unprepared batch that `[prepare]` did not skip."""
    return np.searchsorted(unprepared.rows, values.batch.rows)
