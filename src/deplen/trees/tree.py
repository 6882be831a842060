"""A validated rooted tree."""

import operator
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np

from deplen.arrange.shape import Shape, find_centroid, find_shape, new_shape
from deplen.native.compiled import Array


class Tree:
    """A rooted tree over the words 1 to n, given as CoNLL-U heads: 0 marks the root.

    Parameters
    ----------
    heads : iterable of int
        For each word, the number of its head, from 1, or 0 for the root.
    labels : iterable, optional
        A name for each word, for drawing. Trees with the same heads are equal, whatever their
        labels.

    Raises
    ------
    ValueError
        If the heads do not form exactly one tree, or the labels are not one for each word.

    Examples
    --------
    >>> from deplen import Tree
    >>> tree = Tree([2, 0, 4, 2])
    >>> len(tree), tree.root, tree.heads
    (4, 2, (2, 0, 4, 2))
    """

    __slots__ = ("_heads", "_labels")

    def __init__(self, heads: Iterable[int], *, labels: Iterable[Hashable] | None = None) -> None:
        self._heads = _checked(heads)
        self._labels = None if labels is None else tuple(labels)
        if self._labels is not None and len(self._labels) != len(self):
            raise ValueError(f"There are {len(self._labels)} labels for {len(self)} words.")

    @classmethod
    def from_conllu(cls, token_list: Iterable[Mapping[str, Any]]) -> Self:
        r"""The tree of a `conllu.TokenList`, with punctuation, labelled with the forms.

        Multiword tokens and empty nodes are not words.

        Parameters
        ----------
        token_list : conllu.TokenList
            One sentence, or any list of mappings with the keys `id`, `head` and perhaps `form`.

        Returns
        -------
        Tree
            The sentence's tree.

        Raises
        ------
        ValueError
            If the IDs do not run from 1, a word has no head, or the heads do not form one tree.

        Examples
        --------
        >>> import conllu
        >>> from deplen import Tree
        >>> [sentence] = conllu.parse("1  Ice  _  _  _  _  2\n2  melts  _  _  _  _  0\n")
        >>> tree = Tree.from_conllu(sentence)
        >>> tree.heads, tree.labels
        ((2, 0), ('Ice', 'melts'))
        """
        words = [token for token in token_list if not isinstance(token["id"], tuple)]
        for number, word in enumerate(words, 1):
            if word["id"] != number:
                raise ValueError(f"Word {number} has the ID {word['id']}: IDs must run from 1.")
            if word.get("head") is None:
                raise ValueError(f"Word {number} has no HEAD.")
        return cls((w["head"] for w in words), labels=(w.get("form", "_") for w in words))

    @classmethod
    def from_networkx(cls, g: Any, root: Hashable) -> Self:
        """A NetworkX tree hung from `root`, whatever the direction of its edges.

        Word i is the i-th node of `g.nodes`, and the nodes become the labels.

        Parameters
        ----------
        g : networkx.Graph
            A graph of any NetworkX class that is a tree.
        root : node
            The node of `g` that becomes the root.

        Returns
        -------
        Tree
            The rooted tree.

        Raises
        ------
        ValueError
            If `g` is not a tree, or `root` is not in it.

        Examples
        --------
        >>> import networkx as nx
        >>> from deplen import Tree
        >>> tree = Tree.from_networkx(nx.path_graph("abc"), root="b")
        >>> tree.heads, tree.labels
        ((2, 0, 2), ('a', 'b', 'c'))
        """
        import networkx as nx

        if root not in g:
            raise ValueError(f"The root {root!r} is not a node of the graph.")
        edges = nx.bfs_edges(g.to_undirected(as_view=True), root)
        head = {dependent: above for above, dependent in edges}
        if not len(head) == g.number_of_edges() == len(g) - 1:
            raise ValueError("The graph is not a tree. deplen.graphs arranges other graphs.")
        number = {node: i for i, node in enumerate(g, 1)}
        return cls((number[head[node]] if node in head else 0 for node in g), labels=g)

    @property
    def heads(self) -> tuple[int, ...]:
        """The head of each word.

        Returns
        -------
        tuple of int
            The number of each word's head, from 1, or 0 for the root.

        Examples
        --------
        >>> from deplen import Tree
        >>> Tree([2, 0, 2]).heads
        (2, 0, 2)
        """
        return tuple(self._heads.tolist())

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The name of each word: its number, unless labels were given.

        Returns
        -------
        tuple
            One label for each word, from left to right.

        Examples
        --------
        >>> from deplen import Tree
        >>> Tree([2, 0]).labels, Tree([2, 0], labels=["Ice", "melts"]).labels
        ((1, 2), ('Ice', 'melts'))
        """
        return self._labels or tuple(range(1, len(self) + 1))

    @property
    def root(self) -> int:
        """The word without a head.

        Returns
        -------
        int
            The root's number, from 1.

        Examples
        --------
        >>> from deplen import Tree
        >>> Tree([2, 0, 2]).root
        2
        """
        return int(self._heads.argmin()) + 1

    @property
    def centroid(self) -> int:
        """A word whose removal leaves no part of more than n / 2 words.

        Where there are two, this is the one nearer to the root.

        Returns
        -------
        int
            The centroid's number, from 1.

        Examples
        --------
        >>> from deplen import Tree
        >>> Tree([0, 1, 2, 3, 4]).centroid
        3
        """
        return int(find_centroid(len(self), shape_of(self._heads)))

    def reordered(self, order: Iterable[int]) -> Self:
        """The same tree with its words, and their labels, in another order.

        Parameters
        ----------
        order : iterable of int
            The numbers of the words, from 1, each once, from left to right.

        Returns
        -------
        Tree
            A new tree, whose words are numbered in the new order.

        Raises
        ------
        ValueError
            If `order` does not hold each word once.

        Examples
        --------
        >>> from deplen import Tree
        >>> Tree([2, 0, 4, 2]).reordered([1, 2, 4, 3])
        Tree([2, 0, 2, 3])
        """
        position = checked_positions(order, len(self))
        words, labels = position.argsort(), self.labels
        heads = np.concatenate(([0], position + 1))[self._heads[words]]
        return type(self)(heads.tolist(), labels=(labels[word] for word in words))

    def _repr_svg_(self) -> str | None:
        """The arc diagram that a notebook shows."""
        from deplen.draw.diagram import MOST_WORDS, diagram_of
        from deplen.draw.picture import picture

        if len(self) > MOST_WORDS:
            return None
        return picture([diagram_of(self.heads, self.labels)], "svg").decode()

    def __len__(self) -> int:
        return len(self._heads)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and np.array_equal(self._heads, other._heads)

    def __hash__(self) -> int:
        return hash(self._heads.tobytes())

    def __repr__(self) -> str:
        return f"Tree({list(self.heads)})" if len(self) <= 100 else f"<Tree of {len(self)} words>"


def head_array(tree: Tree | Iterable[int]) -> Array:
    """A copy of a tree's heads for the kernels. Bare heads are checked first."""
    return (tree if isinstance(tree, Tree) else Tree(tree))._heads.copy()


def checked_positions(order: Iterable[int], n: int) -> Array:
    """Each word's position, from 0, in an order that is checked first."""
    words = np.array(list(order))
    if words.dtype.kind not in "iu" or not np.array_equal(np.sort(words), np.arange(1, n + 1)):
        raise ValueError(f"An order must hold each of the words 1 to {n} once.")
    return words.argsort()


def shape_of(heads: Array) -> Shape:
    """The subtree sizes of one tree."""
    shape = new_shape(len(heads))
    find_shape(heads, shape)
    return shape


def _checked(given: Iterable[int]) -> Array:
    try:
        heads = np.fromiter(map(operator.index, given), np.int64)
    except (TypeError, OverflowError):
        raise ValueError("Heads must be whole numbers from 0 to the number of words.") from None
    n = len(heads)
    if n == 0:
        raise ValueError("A tree needs at least one word.")
    if (outside := np.flatnonzero((heads < 0) | (heads > n))).size:
        word = outside[0]
        raise ValueError(f"Word {word + 1} has head {heads[word]}, out of the range 0 to {n}.")
    if (roots := np.count_nonzero(heads == 0)) != 1:
        raise ValueError(f"A tree has one root (head 0), and these heads have {roots}.")
    ancestor = np.concatenate(([0], heads))
    for _ in range(n.bit_length()):
        ancestor = ancestor[ancestor]
    if ancestor.any():
        raise ValueError(f"Word {ancestor.max()} is on a cycle.")
    return heads.astype(np.int32)
