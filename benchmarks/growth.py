"""How the time of each column grows with the words in a sentence: `python benchmarks/growth.py`.

For each column, and the worst of all shapes and orders, this prints the time for 10,000 words, the
factor from 1,000 words to those, and the greatest factor for ten times the words at any size.
Columns may be named as arguments. Times are CPU time, without reading and writing.
"""

import random
import sys
import time

import numpy as np

import deplen
from deplen.batch import Batch, Wanted
from deplen.config import Config
from deplen.limits import MAX_WORDS
from deplen.measures.arcs import ARC_COLUMNS
from deplen.measures.extremes import lengths
from deplen.measures.sentences import COLUMNS
from deplen.measures.values import Values

SIZES = (10, 50, 100, 500, 1_000, 5_000, MAX_WORDS)
WORDS_IN_A_BATCH = 2 * MAX_WORDS
REPEATS = 3
MOST_GROWTH = 30

rng = random.Random(0)
# The head of word i + 1, for i from 1, in a tree of n words.
SHAPES = {
    "path": lambda i, n: i,
    "star": lambda i, n: 1,
    "binary": lambda i, n: (i + 1) // 2,
    "caterpillar": lambda i, n: i - (i + 1) % 2,
    "spider": lambda i, n: max(1, i + 1 - round(n**0.5)),
    "bushy": lambda i, n: rng.randint(1, i),
    "deep": lambda i, n: rng.randint(max(1, i - 2), i),
}
ORDERS = {
    "as built": lambda tree: range(1, len(tree) + 1),
    "shuffled": lambda tree: rng.sample(range(1, len(tree) + 1), len(tree)),
    "bipartite": lambda tree: deplen.maximum(tree, "bipartite").order,
    "nested": lambda tree: deplen.maximum(tree, "projective").order,
}


def measured_batch(shape, order, n):
    """A batch of trees of n words, with their four lengths."""
    count, trees = WORDS_IN_A_BATCH // n, []
    for _ in range(count):
        tree = deplen.Tree([0, *(shape(i, n) for i in range(1, n))])
        trees.append(tree.reordered(order(tree)).heads)
    heads, rows = np.array(trees, np.int32).ravel(), np.arange(count)
    batch = Batch(rows * 0, rows, rows, {}, rows, np.arange(count + 1) * n, rows * 0 + n, heads)
    values = Values(batch, Config(), [])
    lengths(values)
    return values


def seconds_per_tree(column, measured):
    """Every run has the four lengths, so only dl_min_unconstrained is charged for them."""
    spent = []
    for _ in range(REPEATS):
        values = Values(measured.batch, Config(), [])
        if column.name != "dl_min_unconstrained":
            values._known |= measured._known
        start = time.thread_time()
        column(values)
        spent.append(time.thread_time() - start)
    return min(spent) / len(measured.batch)


def main(names):
    columns = {c.name: c for c in COLUMNS.by_name.values()}
    columns |= {f"arcs.{c.name}": c for c in ARC_COLUMNS.by_name.values()}
    names = names or [name for name, c in columns.items() if c.in_all and c.needs == Wanted()]
    batches = {
        f"{shape}, {order}": {n: measured_batch(SHAPES[shape], ORDERS[order], n) for n in SIZES}
        for shape in SHAPES
        for order in ORDERS
    }
    print(f"{'column':27} {'longest':>10} {'to 10,000':>9} {'any size':>9}")
    for name in names:
        factors, longest = [], []
        for case, by_size in batches.items():
            seconds = {n: seconds_per_tree(columns[name], trees) for n, trees in by_size.items()}
            factors += [(seconds[10 * n] / seconds[n], case, n) for n in SIZES if 10 * n in SIZES]
            longest.append(seconds[MAX_WORDS])
        at_the_end = max(factor for factor, _, n in factors if 10 * n == MAX_WORDS)
        worst, case, n = max(factors)
        where = f"  {case}, from {n:,} words" if worst > MOST_GROWTH else ""
        print(f"{name:27} {1000 * max(longest):7.1f} ms {at_the_end:9.0f} {worst:9.0f}{where}")


if __name__ == "__main__":
    main(sys.argv[1:])
