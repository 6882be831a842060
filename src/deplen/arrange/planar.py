"""Minimum projective and planar orders in O(n) (Alemany-Puig, Esteban and Ferrer-i-Cancho 2022).

Every word has its dependents' subtrees around it on alternating sides, the largest outermost.
A minimum planar order is a minimum projective order of the tree rooted at a centroid.

A tree is *anchored* when an arc joins its root to something on its right. The cost of an
anchored tree includes the words that this arc passes over.
"""

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.native.compiled import Array, bare_kernel, int64, kernel


@bare_kernel
def planar_costs(heads: Array, shape: Shape, anchored: bool) -> tuple[int, int]:
    """The projective and the planar minimum, without building an order.

    Number the branches around a word from 0, outermost first: floor(i / 2) of the word's arcs
    pass over branch i. In a projective order the branch towards the root has number 0. In a
    planar one it is numbered by its size, so no rerooting is needed.
    """
    size, by_size, rank, _ = shape
    n = len(heads)
    whole = 2 * n if anchored else n  # The anchor is a branch that outweighs all others.
    for word in range(n + 1):
        rank[word] = 0
    projective = planar = n - 1
    for i in range(1, n):
        head = head_of(heads, by_size[i])
        branch = int64(size[by_size[i]])
        above = whole - int64(size[head])
        number = int64(rank[head])
        rank[head] = number + 1
        projective += branch * ((number + (above > 0)) >> 1)
        # A branch larger than the one above pushes that one inwards.
        larger = int64(branch > above)
        planar += branch * ((number + 1 - larger) >> 1) + above * (larger & number)
    return projective, planar


@bare_kernel
def place_by_intervals(heads: Array, shape: Shape, position: Array) -> None:
    """Find each word's position, from 0, in a minimum projective order (Algorithms 4.4 and 4.6).

    A subtree owns an interval. Its branches take the two ends in turn, starting with the end
    away from its head, and the one position left over is its root's. The root starts on the left,
    so the order is also the best one for the anchored tree.
    """
    n = len(heads)
    size, by_size, near, far = shape  # The end of a word's interval that is next, and the other.
    near[by_size[0]], far[by_size[0]] = 0, n - 1
    for i in range(1, n):
        word = by_size[i]
        head = head_of(heads, word)
        start, other_end = int64(near[head]), int64(far[head])
        step = 1 if start < other_end else -1
        end = start + step * (int64(size[word]) - 1)
        near[word], far[word] = start, end
        near[head], far[head] = other_end, end + step
    for i in range(n):
        position[i] = near[i + 1]


@kernel
def place_by_displacement(heads: Array, shape: Shape) -> Array:
    """The same optimum by Hochberg and Stallmann's (2003) method, as corrected in Algorithm 3.2.

    Each word is displaced from its head by the smaller branches on its side, and by those of
    its own branches that lie under the arc: the second largest, the fourth, and so on.
    """
    n = len(heads)
    number = np.zeros(n + 1, np.int64)  # Among its siblings, from 1 for the largest.
    dependents = np.zeros(n + 1, np.int64)
    for word in shape.by_size[1:n]:
        head = head_of(heads, word)
        dependents[head] += 1
        number[word] = dependents[head]

    filled = np.zeros((n + 1, 2), np.int64)  # Words in a head's even and odd branches so far.
    distance = np.zeros(n + 1, np.int64)
    for i in range(n - 1, 0, -1):
        word = shape.by_size[i]
        head, side = head_of(heads, word), number[word] % 2
        distance[word] = filled[head, side] + filled[word, 0] + 1
        filled[head, side] += shape.size[word]

    position = np.zeros(n + 1, np.int64)
    outwards = np.full(n + 1, -1, np.int64)
    position[shape.by_size[0]] = filled[shape.by_size[0], 1]
    for word in shape.by_size[1:n]:
        head = head_of(heads, word)
        outwards[word] = outwards[head] if number[word] % 2 else -outwards[head]
        position[word] = position[head] + outwards[word] * distance[word]
    return position[1:]
