"""The lengths of a batch's trees under sampled orders, and under a given grammar."""

from typing import NamedTuple

import numpy as np

from deplen.arrange.families import length_at_positions
from deplen.arrange.grammar import grammar_positions
from deplen.arrange.randomness import key_of, mix
from deplen.arrange.sampling import ORDERS, Sampler, draw, new_sampler, start_sampling
from deplen.arrange.shape import longest
from deplen.config import Config
from deplen.measures.values import Values
from deplen.native.compiled import Array, bare_kernel
from deplen.read.ud_labels import base_relation

_LENGTHS_AT_ONCE = 1 << 20
_MOST_KEPT_LENGTHS = 10_000  # For one tree. Up to about here, pieces shrink as the draws grow.


class Sample(NamedTuple):
    mean: Array
    deviation: Array
    lengths: Array  # A row for each tree, if `keeps_lengths`.


class Seeds(NamedTuple):
    """All that random orders depend on, besides the trees: nothing about workers or pieces."""

    file: Array  # For each tree.
    ordinal: Array
    grammar: Array
    relations: Array  # For each word.


def keeps_lengths(config: Config) -> bool:
    """Whether the table `samples` is wanted, and a batch can hold all of its lengths."""
    settings = config.baselines
    return settings.keep_samples and settings.samples * len(settings.orders) <= _MOST_KEPT_LENGTHS


def sample(values: Values, order: str) -> Sample:
    """Draw `baselines.samples` orders of every tree."""
    batch, samples = values.batch, values.config.baselines.samples
    seeds = values.once(seeds_of, order)
    mean, deviation = np.full((2, len(batch)), np.nan)
    kept = [np.empty((0, samples), np.int64)]
    step = max(1, _LENGTHS_AT_ONCE // samples)
    for first in range(0, len(batch), step):
        trees = range(first, min(first + step, len(batch)))
        lengths = draw_lengths(batch.heads, batch.offsets, order, seeds, trees, samples)
        mean[first : first + step] = lengths.mean(axis=1)
        if samples > 1:
            deviation[first : first + step] = lengths.std(axis=1, ddof=1)
        if keeps_lengths(values.config):
            kept.append(lengths)
    return Sample(mean, deviation, np.concatenate(kept))


def draw_lengths(
    heads: Array, offsets: Array, order: str, seeds: Seeds, trees: range, samples: int
) -> Array:
    """A row for each of these trees, with its D in each of so many random orders."""
    lengths, sampler = np.empty((len(trees), samples), np.int64), new_sampler(longest(offsets))
    _draw_all(heads, offsets, trees.start, ORDERS.index(order), seeds, sampler, lengths)
    return lengths


def first_sample(values: Values, order: str) -> Array:
    """Each word's position in the first order that `sample` draws for its tree."""
    batch, seeds = values.batch, seeds_of(values, order)
    positions, sampler = np.empty(len(batch.heads), np.int64), new_sampler(longest(batch.offsets))
    _place_all(batch.heads, batch.offsets, ORDERS.index(order), seeds, sampler, positions)
    return positions


def fitted_positions(values: Values) -> Array:
    """Each word's position in the order of `baselines.grammar`.

    A relation that the grammar lacks takes its base relation's weight, or else 0.
    """
    batch, grammar = values.batch, values.config.baselines.grammar
    codes, names = batch.tags("DEPREL")
    weights = [grammar.get(name, grammar.get(base_relation(name), 0)) for name in names]
    return grammar_positions(batch.heads, batch.offsets, np.array(weights, np.float64)[codes])


def seeds_of(values: Values, order: str) -> Seeds:
    batch, seed, origins = values.batch, values.config.seed, values.origins
    piece = batch.piece[batch.rows]
    relations = np.zeros(len(batch.heads), np.int64)
    if order == "random_grammar":
        codes, names = batch.tags("DEPREL")
        relations = np.array([key_of(name) for name in names], np.int64)[codes]
    return Seeds(
        np.array([key_of(seed, order, o.treebank, o.split) for o in origins], np.int64)[piece],
        np.array([o.sentences_before for o in origins], np.int64)[piece]
        + batch.ordinal[batch.rows],
        np.array([key_of(seed, o.treebank) for o in origins], np.int64)[piece],
        relations,
    )


@bare_kernel
def _draw_all(
    all_heads: Array,
    offsets: Array,
    first: int,
    order: int,
    seeds: Seeds,
    sampler: Sampler,
    lengths: Array,
) -> None:
    for tree in range(first, first + len(lengths)):
        heads = all_heads[offsets[tree] : offsets[tree + 1]]
        relations = seeds.relations[offsets[tree] : offsets[tree + 1]]
        start_sampling(heads, sampler, mix(seeds.file[tree], seeds.ordinal[tree]))
        for number in range(lengths.shape[1]):
            draw(heads, sampler, order, mix(seeds.grammar[tree], number), relations)
            lengths[tree - first, number] = length_at_positions(heads, sampler.families.position)


@bare_kernel
def _place_all(
    all_heads: Array, offsets: Array, order: int, seeds: Seeds, sampler: Sampler, positions: Array
) -> None:
    for tree in range(len(offsets) - 1):
        start, end = offsets[tree], offsets[tree + 1]
        heads, relations = all_heads[start:end], seeds.relations[start:end]
        start_sampling(heads, sampler, mix(seeds.file[tree], seeds.ordinal[tree]))
        draw(heads, sampler, order, mix(seeds.grammar[tree], 0), relations)
        for i in range(len(heads)):
            positions[start + i] = sampler.families.position[i]
