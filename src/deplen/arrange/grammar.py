"""Fixed-order grammars, and fitting one to a set of trees (Gildea and Temperley 2007)."""

import numpy as np

from deplen.arrange.families import (
    Families,
    find_families,
    length_at_positions,
    new_families,
    place_by_weight,
)
from deplen.arrange.shape import head_of, longest
from deplen.native.compiled import Array, bare_kernel, int64, kernel


def grammar_positions(heads: Array, offsets: Array, weights: Array) -> Array:
    """Each word's position, from 0, when dependents, which have these weights, are sorted."""
    positions = np.empty(len(heads), np.int64)
    _place_all(heads, offsets, weights, new_families(longest(offsets)), positions)
    return positions


def fit_weights(heads: Array, offsets: Array, relations: Array, start: Array) -> Array:
    """Weights in [-1, 1] under which no single relation can move and shorten the trees.

    Only the weights' order matters, so they are kept as ranks, with the head at 0.
    """
    families = new_families(longest(offsets))
    ranks = _ranks(start)
    improved = True
    while improved:
        improved = False
        for relation in range(len(ranks)):
            lowest = int(min(ranks.min(), 0))
            totals = _lengths_by_rank(heads, offsets, relations, ranks, relation, lowest, families)
            best = int(totals.argmin())
            if totals[best] < totals[int(ranks[relation]) - lowest]:
                ranks[relation] = lowest + best - 0.5
                ranks, improved = _ranks(ranks), True
    weights: Array = ranks / np.abs(ranks).max()
    return weights


def _ranks(weights: Array) -> Array:
    ranks: Array = np.append(weights, 0).argsort(kind="stable").argsort().astype(np.float64)
    return ranks[:-1] - ranks[-1]  # type: ignore[no-any-return]


@bare_kernel
def _place_all(
    all_heads: Array, offsets: Array, weights: Array, families: Families, positions: Array
) -> None:
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        find_families(heads, families)
        place_by_weight(weights[offsets[tree] : offsets[tree + 1]], families)
        for i in range(len(heads)):
            positions[offsets[tree] + i] = families.position[i]


@kernel
def _lengths_by_rank(
    all_heads: Array,
    offsets: Array,
    all_relations: Array,
    ranks: Array,
    moved: int,
    lowest: int,
    families: Families,
) -> Array:
    """The length of the trees that have the `moved` relation, with it just below each rank."""
    totals = np.zeros(len(ranks) + 2, np.int64)
    for tree in range(len(offsets) - 1):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        relations = all_relations[offsets[tree] : offsets[tree + 1]]
        # The length changes only where the relation passes the head or one of its sisters.
        is_host = np.zeros(len(heads) + 1, np.bool_)
        for i in range(len(heads)):
            is_host[head_of(heads, i + 1)] |= relations[i] == moved and heads[i] != 0
        if not is_host.any():
            continue
        changes = np.zeros(len(totals), np.bool_)
        changes[0] = changes[1 - lowest] = True
        weights = np.empty(len(heads))
        for i in range(len(heads)):
            weights[i] = ranks[relations[i]]
            changes[int64(weights[i]) + 1 - lowest] |= is_host[head_of(heads, i + 1)]

        find_families(heads, families)
        length = 0
        for rank in range(len(totals)):
            if changes[rank]:
                for i in range(len(heads)):
                    if relations[i] == moved:
                        weights[i] = lowest + rank - 0.5
                place_by_weight(weights, families)
                length = length_at_positions(heads, families.position)
            totals[rank] += length
    return totals
