"""Maximum projective and planar orders, in O(n).

Every word stands at the far end of its subtree, with its dependents' subtrees towards its head,
the largest nearest. A maximum planar order is the best maximum projective one over all roots.
"""

import numpy as np

from deplen.arrange.shape import Shape, head_of
from deplen.native.compiled import Array, bare_kernel, int64, kernel


@bare_kernel
def maxima_by_root(heads: Array, shape: Shape, maximum: Array, larger: Array) -> None:
    """Set `maximum[v]` to the projective maximum with v as the root. `larger` is scratch.

    A word adds i * y for its i-th smallest branch, of size y, except for the branch that holds
    the root. Leaving a branch out costs it the sum of max(y, that branch) over all branches.
    """
    size, by_size, unranked, _ = shape
    n = len(heads)
    for word in range(n + 1):
        unranked[word] = maximum[word] = larger[word] = 0
    for word in range(1, n + 1):
        unranked[head_of(heads, word)] += 1

    # `maximum` first holds the change when the root moves down to a word from its head.
    total = 0
    for i in range(1, n):
        word = by_size[i]
        head, branch = head_of(heads, word), int64(size[word])
        above = n - int64(size[head])
        total += branch * unranked[head]
        lost = larger[head] + branch * unranked[head] + (max(above, branch) if above else 0)
        maximum[word] += n - branch - lost
        maximum[head] += max(above, branch)
        larger[head] += branch
        unranked[head] -= 1
    maximum[by_size[0]] = total
    for i in range(1, n):
        maximum[by_size[i]] += maximum[head_of(heads, by_size[i])]


@kernel
def place_maximally(heads: Array, shape: Shape, position: Array) -> None:
    """Find each word's position, from 0, in a maximum projective order."""
    n = len(heads)
    position[int64(shape.by_size[0]) - 1] = 0
    direction = np.ones(n + 1, np.int64)  # In which a word's dependents lie.
    filled = np.zeros(n + 1, np.int64)
    for word in shape.by_size[1:n]:
        head = head_of(heads, word)
        filled[head] += shape.size[word]
        position[int64(word) - 1] = position[head - 1] + direction[head] * filled[head]
        direction[word] = -direction[head]
