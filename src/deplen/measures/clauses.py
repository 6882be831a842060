"""Clauses in UD trees, by the rule of Berdicevskis (2021)."""

import numpy as np
import pyarrow as pa

from deplen.batch import Wanted
from deplen.measures.ends import arc_ends
from deplen.measures.per_tree import nearest_marked
from deplen.measures.ud_annotation import has_ud_relations, has_ud_tags
from deplen.measures.values import Values, shared
from deplen.native import arrow
from deplen.native.compiled import Array
from deplen.read.ud_labels import base_relation

NEEDS = Wanted(fields=("UPOS", "DEPREL"))
_ALWAYS_CLAUSAL = ("csubj", "ccomp", "advcl", "acl", "parataxis")


def clause_count(values: Values) -> Array:
    """For each tree, its clauses."""
    return np.where(_is_ud(values), values.batch.sum_per_tree(_starts_clause(values)), np.nan)


def clause_position(values: Values) -> Array:
    """For each word, the position of the word that starts its clause."""
    position = _clause_starts(values) + 1 - np.repeat(values.batch.offsets[:-1], values.n)
    return np.where(np.repeat(_is_ud(values), values.n), position, np.nan)


def clause_relation(values: Values, words: Array | slice = slice(None)) -> pa.Array:
    """For each of these words, the relation of the word that starts its clause."""
    codes, names = values.batch.tags("DEPREL")
    is_ud = np.repeat(_is_ud(values), values.n)
    codes = np.where(is_ud, codes[_clause_starts(values)], len(names))
    return arrow.dictionary(codes[words], [*names, None])


def _is_ud(values: Values) -> Array:
    is_ud: Array = has_ud_tags(values) & has_ud_relations(values)
    return is_ud


@shared
def _starts_clause(values: Values) -> Array:
    """For each word, whether it is the highest word of a clause."""
    batch, (dependent, head) = values.batch, arc_ends(values)

    def has_relation(*bases: str) -> Array:
        return batch.tags("DEPREL").where(lambda name: base_relation(name) in bases)

    is_verb = batch.tags("UPOS").where("VERB".__eq__)
    is_under_verb = np.zeros_like(is_verb)
    is_under_verb[dependent] = is_verb[head]
    starts: Array = (
        (batch.heads == 0)
        | has_relation(*_ALWAYS_CLAUSAL)
        | (has_relation("xcomp") & is_verb)
        | (has_relation("conj") & (is_verb | is_under_verb))
    )
    return starts


@shared
def _clause_starts(values: Values) -> Array:
    """For each word, the index in the batch of the word that starts its clause."""
    return nearest_marked(values, _starts_clause(values))
