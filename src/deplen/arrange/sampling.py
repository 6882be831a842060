"""Random orders of a tree."""

from typing import NamedTuple, get_args

import numpy as np

from deplen.arrange.families import (
    Families,
    find_families,
    new_families,
    place_by_weight,
    place_families,
)
from deplen.arrange.randomness import below, mix, shuffle
from deplen.arrange.shape import reroot
from deplen.config import Order
from deplen.native.compiled import Array, bare_kernel, int64

ORDERS: tuple[str, ...] = get_args(Order)
_UNCONSTRAINED, _PLANAR, _PROJECTIVE, _SIDES, _SAME_SIDES, _HEAD_FINAL, _GRAMMAR = range(7)


class Sampler(NamedTuple):
    families: Families
    stream: Array
    rerooted: Array
    weights: Array


def new_sampler(max_words: int) -> Sampler:
    """Room for any tree of up to `max_words` words."""
    rerooted, weights = np.empty(max_words, np.int32), np.empty(max_words)
    return Sampler(new_families(max_words), np.zeros(2, np.int64), rerooted, weights)


@bare_kernel
def start_sampling(heads: Array, sampler: Sampler, key: int) -> None:
    """Get ready to draw orders of this tree. The draws depend on `key` and the tree alone."""
    find_families(heads, sampler.families)
    for i in range(len(heads)):
        sampler.families.position[i] = i
        key = mix(key, heads[i])
    sampler.stream[0], sampler.stream[1] = key, 0


@bare_kernel
def draw(heads: Array, sampler: Sampler, order: int, grammar: int, relations: Array) -> None:
    """Draw one of `ORDERS` into `sampler.families.position`.

    `grammar` and `relations` are keys: of one random grammar, and of each word's relation.
    """
    families, stream, n = sampler.families, sampler.stream, len(heads)
    if order == _UNCONSTRAINED:
        shuffle(stream, families.position[:n])
    elif order == _GRAMMAR:
        for i in range(n):
            sampler.weights[i] = mix(grammar, relations[i]) / 2.0**63
        place_by_weight(sampler.weights[:n], families)
    elif order == _PLANAR:
        # Every word starts equally many planar orders: the projective ones with it as the root.
        root = 1 + below(stream, n)
        for i in range(n):
            sampler.rerooted[i] = heads[i]
        reroot(sampler.rerooted[:n], root)
        find_families(sampler.rerooted[:n], families)
        _shuffle_families(n, families, stream, _PROJECTIVE)
        first, end = families.start[root], families.start[root + 1]
        _shuffle_around(families.members[first:end], root, 0, stream)
        place_families(n, families)
    else:
        _shuffle_families(n, families, stream, order)
        place_families(n, families)


@bare_kernel
def _shuffle_families(n: int, families: Families, stream: Array, order: int) -> None:
    for head in range(1, n + 1):
        members = families.members[families.start[head] : families.start[head + 1]]
        if order == _PROJECTIVE:
            shuffle(stream, members)
        elif order == _SAME_SIDES:
            left = _slot_of(members, head)
            shuffle(stream, members[:left])
            shuffle(stream, members[left + 1 :])
        else:
            left = len(members) - 1
            if order == _SIDES:
                for _ in range(len(members) - 1):
                    left -= below(stream, 2)
            _shuffle_around(members, head, left, stream)


@bare_kernel
def _shuffle_around(members: Array, head: int, slot: int, stream: Array) -> None:
    """Shuffle a family, and swap its head into `slot`. The others stay uniformly shuffled."""
    shuffle(stream, members)
    members[_slot_of(members, head)], members[slot] = members[slot], head


@bare_kernel
def _slot_of(members: Array, head: int) -> int:
    slot = 0
    while int64(members[slot]) != head:
        slot += 1
    return slot
