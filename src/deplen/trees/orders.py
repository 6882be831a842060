"""Orders of one tree, and their costs."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

import numpy as np

from deplen.arrange.optima import OPTIMA, UNSOLVED
from deplen.arrange.planar import place_by_displacement
from deplen.arrange.sampling import ORDERS, draw, new_sampler, start_sampling
from deplen.arrange.shape import hang_from_centroid
from deplen.errors import ConfigError, DeplenError, unknown
from deplen.native.compiled import Array
from deplen.trees.tree import Tree, checked_positions, head_array, shape_of

Constraint = Literal["projective", "planar", "bipartite", "unconstrained"]


class Arrangement(NamedTuple):
    """An order of a tree's words and its sum of dependency lengths.

    Attributes
    ----------
    cost : int
        The sum of dependency lengths with the words in `order`.
    order : tuple of int
        The words' numbers in the attested order, from 1, as they now stand from left to right.

    Examples
    --------
    >>> from deplen import Tree, minimum, total_length
    >>> tree = Tree([2, 0, 4, 2])
    >>> cost, order = minimum(tree)
    >>> cost, total_length(tree.reordered(order))
    (3, 3)
    """

    cost: int
    order: tuple[int, ...]


def minimum(
    tree: Tree,
    constraint: Constraint = "unconstrained",
    *,
    method: Literal["interval", "displacement"] = "interval",
) -> Arrangement:
    """An order with the least sum of dependency lengths.

    No two arcs of a *planar* order cross, and in a *projective* one no arc passes over the root
    either. Both take O(n), by either `method` (Alemany-Puig, Esteban and Ferrer-i-Cancho 2022;
    Hochberg and Stallmann 2003). A *bipartite* order has all words of even depth on one side of
    the others, and takes O(n). The *unconstrained* minimum takes O(n^2.2) (Shiloach 1979;
    Esteban and Ferrer-i-Cancho 2017).

    Parameters
    ----------
    tree : Tree
        The tree, or its heads as a list.
    constraint : {"unconstrained", "planar", "projective", "bipartite"}, default "unconstrained"
        The class of orders in which the minimum is sought.
    method : {"interval", "displacement"}, default "interval"
        The algorithm for a projective or planar order. Both give the same cost.

    Returns
    -------
    Arrangement
        `order` has the words' numbers from left to right, and `cost` is the sum of dependency
        lengths in that order.

    Examples
    --------
    >>> from deplen import Tree, minimum
    >>> tree = Tree([0, 1, 2, 3, 2, 5])
    >>> minimum(tree, "projective").cost, minimum(tree, "planar").cost
    (7, 6)
    """
    if method == "interval":
        return _optimum(tree, "min", constraint)
    if method != "displacement":
        raise unknown("method", str(method), ["interval", "displacement"])
    if _checked(constraint) not in ("projective", "planar"):
        raise ConfigError("The displacement method is for projective and planar orders only.")
    heads = head_array(tree)
    shape = shape_of(heads)
    if constraint == "planar":
        hang_from_centroid(heads, shape)
    return _arrangement(heads, place_by_displacement(heads, shape))


def maximum(tree: Tree, constraint: Constraint = "unconstrained") -> Arrangement:
    """An order with the greatest sum of dependency lengths.

    Under a constraint this takes O(n). The *unconstrained* maximum is an exact search, which
    raises `DeplenError` for a tree that is past its work limit.

    Parameters
    ----------
    tree : Tree
        The tree, or its heads as a list.
    constraint : {"unconstrained", "planar", "projective", "bipartite"}, default "unconstrained"
        The class of orders in which the maximum is sought. `minimum` defines the classes.

    Returns
    -------
    Arrangement
        `order` has the words' numbers from left to right, and `cost` is the sum of dependency
        lengths in that order.

    Examples
    --------
    >>> from deplen import Tree, maximum
    >>> tree = Tree([0, 1, 2, 3, 4])
    >>> [maximum(tree, c).cost for c in ("projective", "planar", "bipartite", "unconstrained")]
    [10, 10, 11, 11]
    """
    return _optimum(tree, "max", constraint)


def random_order(
    tree: Tree, kind: str = "unconstrained", *, seed: int | np.random.Generator | None = None
) -> Arrangement:
    """One random order, in O(n).

    Parameters
    ----------
    tree : Tree
        The tree, or its heads as a list.
    kind : str, default "unconstrained"
        `unconstrained`, `planar` or `projective` give each order of that class the same chance. The
        other kinds are projective and shuffle each head's dependents: `sides` tosses a coin for
        each dependent's side, `same_sides` keeps its attested side, and `head_final` puts the head
        last. The prefix `random_` of `[baselines]` may be added.
    seed : int or numpy.random.Generator, optional
        The same number gives the same order. By default each call draws anew.

    Returns
    -------
    Arrangement
        `order` has the words' numbers from left to right, and `cost` is the sum of dependency
        lengths in that order.

    Examples
    --------
    >>> from deplen import Tree, random_order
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

    Parameters
    ----------
    tree : Tree
        The tree, or its heads as a list.
    order : iterable of int, optional
        The numbers of the words, from 1, each once, from left to right. By default the attested
        order.

    Returns
    -------
    int
        The sum of the distances from each word to its head. Neighbours are at distance 1.

    Raises
    ------
    ValueError
        If `order` does not hold each word once.

    Examples
    --------
    >>> from deplen import Tree, total_length
    >>> total_length(Tree([2, 0, 4, 2])), total_length(Tree([2, 0, 4, 2]), [1, 2, 4, 3])
    (4, 3)
    """
    heads = head_array(tree)
    return _cost(
        heads, np.arange(len(heads)) if order is None else checked_positions(order, len(heads))
    )


def _checked(constraint: str) -> str:
    if constraint not in get_args(Constraint):
        raise unknown("constraint", str(constraint), get_args(Constraint))
    return constraint


def _optimum(tree: Tree, end: str, constraint: str) -> Arrangement:
    arrange, heads = OPTIMA[f"{end}_{_checked(constraint)}"], head_array(tree)
    position = arrange(heads, np.array([0, len(heads)], np.int64))
    if position[0] == UNSOLVED:
        raise DeplenError(
            f"This tree of {len(heads):,} words is past the work limit of the exact maximum. "
            'The "bipartite" maximum is a lower bound, and has no limit.'
        )
    return _arrangement(heads, position)


def _cost(heads: Array, position: Array) -> int:
    return int(np.abs(position - position[heads - 1])[heads != 0].sum())


def _arrangement(heads: Array, position: Array) -> Arrangement:
    order = np.empty(len(heads), np.int64)
    order[position] = np.arange(1, len(heads) + 1)
    return Arrangement(_cost(heads, position), tuple(order.tolist()))
