"""Orders of one tree, and their costs."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

import numpy as np

from deplen.arrange.maximum import maxima_by_root, place_maximally
from deplen.arrange.planar import place_by_displacement, place_by_intervals
from deplen.arrange.sampling import ORDERS, draw, new_sampler, start_sampling
from deplen.arrange.shape import find_centroid, reroot
from deplen.arrange.unconstrained import new_solver
from deplen.arrange.unconstrained_order import place_unconstrained
from deplen.compiled import Array
from deplen.errors import ConfigError, unknown
from deplen.trees.tree import Tree, head_array, positions_in, shape_of

Constraint = Literal["projective", "planar", "unconstrained"]
_PLACE = {"interval": place_by_intervals, "displacement": place_by_displacement}


class Arrangement(NamedTuple):
    """An order of a tree's words and its sum of dependency lengths."""

    cost: int
    order: tuple[int, ...]  # The words' 1-based ids, left to right.


def minimum(
    tree: Tree,
    constraint: Constraint = "unconstrained",
    *,
    method: Literal["interval", "displacement"] = "interval",
) -> Arrangement:
    """An order with the least sum of dependency lengths.

    No two arcs of a *planar* order cross, and in a *projective* one no arc passes over the root
    either. Both take O(n), by either `method` (Alemany-Puig, Esteban and Ferrer-i-Cancho 2022;
    Hochberg and Stallmann 2003). The *unconstrained* minimum takes O(n^2.2) (Shiloach 1979;
    Esteban and Ferrer-i-Cancho 2017).

    >>> tree = Tree([0, 1, 2, 3, 2, 5])
    >>> minimum(tree, "projective").cost, minimum(tree, "planar").cost
    (7, 6)
    """
    if constraint not in get_args(Constraint):
        raise unknown("constraint", str(constraint), get_args(Constraint))
    if method not in _PLACE:
        raise unknown("method", str(method), _PLACE)
    heads = head_array(tree)
    if constraint == "unconstrained":
        if method == "displacement":
            raise ConfigError("The displacement method is for projective and planar orders only.")
        return _arrangement(heads, place_unconstrained(heads, new_solver(len(heads))))
    if constraint == "planar":
        reroot(heads, find_centroid(len(heads), shape_of(heads)))
    return _arrangement(heads, _PLACE[method](heads, shape_of(heads)))


def maximum(tree: Tree, constraint: Literal["projective", "planar"]) -> Arrangement:
    """A projective or planar order with the greatest sum of dependency lengths, in O(n).

    >>> tree = Tree([0, 1, 2, 2])
    >>> maximum(tree, "projective").cost, maximum(tree, "planar").cost
    (6, 6)
    """
    if constraint not in ("projective", "planar"):
        raise ConfigError(f"A maximum is 'projective' or 'planar', not {constraint!r}.")
    heads = head_array(tree)
    if constraint == "planar":
        by_root, scratch = np.empty((2, len(heads) + 2), np.int64)
        maxima_by_root(heads, shape_of(heads), by_root, scratch)
        reroot(heads, int(by_root[1:-1].argmax()) + 1)
    return _arrangement(heads, place_maximally(heads, shape_of(heads)))


def random_order(
    tree: Tree, kind: str = "unconstrained", *, seed: int | np.random.Generator | None = None
) -> Arrangement:
    """One random order, in O(n).

    `kind` is `unconstrained`, `planar` or `projective` for a uniform order of that class, or
    `sides`, `same_sides` or `head_final`. The prefix `random_` of `[baselines]` may be added.

    >>> random_order(Tree([0, 1, 2]), "head_final", seed=1)
    Arrangement(cost=2, order=(3, 2, 1))
    """
    name = "random_" + str(kind).removeprefix("random_")
    if name == "random_grammar":
        raise ConfigError("A random grammar needs relations. Use it in baselines.orders.")
    if name not in ORDERS:
        raise unknown("kind of order", name, ORDERS)
    heads = head_array(tree)
    sampler = new_sampler(len(heads))
    start_sampling(heads, sampler, int(np.random.default_rng(seed).integers(1 << 63)))
    draw(heads, sampler, ORDERS.index(name), 0, np.empty(0, np.int64))
    return _arrangement(heads, sampler.families.position[: len(heads)].astype(np.int64))


def total_length(tree: Tree, order: Iterable[int] | None = None) -> int:
    """The sum of dependency lengths with the words in `order`, or else as attested.

    >>> total_length(Tree([2, 0, 4, 2])), total_length(Tree([2, 0, 4, 2]), [1, 2, 4, 3])
    (4, 3)
    """
    heads = head_array(tree)
    return _cost(heads, np.arange(len(heads)) if order is None else positions_in(order, len(heads)))


def _cost(heads: Array, position: Array) -> int:
    return int(np.abs(position - position[heads - 1])[heads != 0].sum())


def _arrangement(heads: Array, position: Array) -> Arrangement:
    order = np.empty(len(heads), np.int64)
    order[position] = np.arange(1, len(heads) + 1)
    return Arrangement(_cost(heads, position), tuple(order.tolist()))
