"""Orders that sort words by level: the bipartite optima, and the end of the unconstrained maximum.

With every arc pointing to the right, a word's *level* is its arcs out less its arcs in, and the
sum of lengths is minus the sum of level times position. In a *bipartite* order one of the tree's
two colours comes before the other, so a word's level is its degree or minus its degree.
"""

from deplen.arrange.shape import Shape, head_of
from deplen.native.compiled import Array, bare_kernel


@bare_kernel
def find_bipartite_levels(heads: Array, shape: Shape, level: Array) -> None:
    """Set each word's `level` for the orders that begin with the root's colour."""
    level[shape.by_size[0]] = 0
    for i in range(1, len(heads)):
        word = shape.by_size[i]
        head = head_of(heads, word)
        step = -1 if level[head] < 0 else 1
        level[head] += step
        level[word] = -step


@bare_kernel
def place_by_level(level: Array, longest: bool, tally: Array, position: Array) -> int:
    """Place the positive levels first, and return the sum of lengths. `tally` is scratch.

    The `longest` order has the highest degrees at its ends, and the shortest in its middle.
    """
    n = len(position)
    for rank in range(2 * n + 1):
        tally[rank] = 0
    for i in range(n):
        height = level[i + 1]
        # For now, the level's rank.
        position[i] = n - height if longest else height + 2 * n * (height < 0)
        tally[position[i] + 1] += 1
    for rank in range(2 * n):
        tally[rank + 1] += tally[rank]
    total = 0
    for i in range(n):
        rank = position[i]
        position[i] = tally[rank]
        tally[rank] += 1
        total -= level[i + 1] * position[i]
    return total
