"""Clauses in UD trees, by the rule of Berdicevskis (2021)."""

import numpy as np
import pyarrow as pa

from deplen.batch import Wanted
from deplen.measures.per_tree import nearest_marked
from deplen.measures.ud_annotation import has_ud_relations, has_ud_tags
from deplen.measures.values import Values, shared
from deplen.native import arrow
from deplen.native.compiled import Array, bare_kernel
from deplen.read.ud_labels import base_relation

NEEDS = Wanted(fields=("UPOS", "DEPREL"))
_NEVER, _ALWAYS, _IF_VERB, _IF_EITHER_IS_VERB = range(4)
# When a word with this base relation starts a clause.
_STARTS = dict.fromkeys(["csubj", "ccomp", "advcl", "acl", "parataxis"], _ALWAYS) | {
    "xcomp": _IF_VERB,
    "conj": _IF_EITHER_IS_VERB,
}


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
    batch = values.batch
    codes, relations = batch.tags("DEPREL")
    conditions = np.array([_STARTS.get(base_relation(name), _NEVER) for name in relations], np.int8)
    is_verb, starts = batch.tags("UPOS").where("VERB".__eq__), np.empty(len(codes), np.bool_)
    _find_starts(batch.heads, batch.offsets, conditions.take(codes), is_verb, starts)
    return starts


@bare_kernel
def _find_starts(
    heads: Array, offsets: Array, conditions: Array, is_verb: Array, starts: Array
) -> None:
    for tree in range(len(offsets) - 1):
        for word in range(offsets[tree], offsets[tree + 1]):
            condition = conditions[word]
            if heads[word] == 0:
                starts[word] = True
            elif condition == _IF_EITHER_IS_VERB:
                starts[word] = is_verb[word] or is_verb[offsets[tree] + heads[word] - 1]
            else:
                starts[word] = condition == _ALWAYS or (condition == _IF_VERB and is_verb[word])


@shared
def _clause_starts(values: Values) -> Array:
    """For each word, the index in the batch of the word that starts its clause."""
    return nearest_marked(values, _starts_clause(values))
