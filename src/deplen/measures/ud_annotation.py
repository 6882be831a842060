"""Which trees have UD's tags and relations. Measures that rest on them are null in the others.

Each tree is judged alone, so that no value depends on which sentences share a batch.
"""

import numpy as np

from deplen.measures.values import Values, shared
from deplen.native.compiled import Array
from deplen.read.ud_labels import UD_RELATIONS, UD_TAGS, base_relation


@shared
def has_ud_tags(values: Values) -> Array:
    """For each tree, whether every word has one of UD's tags."""
    is_foreign = values.batch.tags("UPOS").where(lambda tag: tag not in UD_TAGS)
    return _has_none(values, is_foreign)


@shared
def has_ud_relations(values: Values) -> Array:
    """For each tree, whether every word has one of UD's relations, or a subtype of one."""
    relations = values.batch.tags("DEPREL")
    return _has_none(values, relations.where(lambda name: base_relation(name) not in UD_RELATIONS))


def _has_none(values: Values, is_foreign: Array) -> Array:
    has_none: Array = ~np.logical_or.reduceat(is_foreign, values.batch.offsets[:-1])
    return has_none
