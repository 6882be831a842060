"""The table `samples`, which has a row for each sentence, order and draw.

One sentence can have millions of rows, which no batch should hold. So a checkpoint has one row for
each sentence, which is expanded block by block when the table is written. That row lists the
lengths if they are few. Otherwise it has the tree and its seeds, which give the same draws again.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from deplen.batch import offsets_of
from deplen.config import Config
from deplen.measures.baselines import Seeds, draw_lengths, keeps_lengths, sample, seeds_of
from deplen.measures.declarations import INTEGER, TEXT
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.native.compiled import Array

FIELDS = (("n_words", INTEGER), ("order", TEXT), ("sample", INTEGER), ("dl", INTEGER))
_ROWS_AT_ONCE = 1 << 17
_LIST = pa.list_(pa.int32())


def rows_per_sentence(config: Config) -> int:
    return len(_orders(config)) * config.baselines.samples


def checkpoint_columns(config: Config) -> list[Column]:
    """Each tree's size. Then its lengths in each order, or else its heads and seeds."""

    def lengths(order: str, values: Values) -> pa.Array:
        drawn = arrow.from_numpy(values.once(sample, order).lengths.ravel(), pa.int32())
        return pa.FixedSizeListArray.from_arrays(drawn, config.baselines.samples)

    def seed(order: str, field: str, values: Values) -> pa.Array:
        keys = arrow.from_numpy(getattr(values.once(seeds_of, order), field))
        return values.by_tree(keys) if field == "relations" else keys

    columns = [Column("n_words", INTEGER, "", lambda v: v.n)]
    if keeps_lengths(config):
        return columns + [
            Column(order, _LIST, "", functools.partial(lengths, order)) for order in _orders(config)
        ]
    columns.append(Column("heads", _LIST, "", lambda v: v.by_tree(arrow.from_numpy(v.batch.heads))))
    return columns + [
        Column(f"{order} {field}", INTEGER, "", functools.partial(seed, order, field))
        for order, field in itertools.product(_orders(config), Seeds._fields)
    ]


def blocks(trees: pa.Table, config: Config) -> Iterator[tuple[Array, dict[str, pa.Array]]]:
    """The rows of `samples`, some at a time: each one's row in `trees`, and their columns."""
    trees_at_once, orders = _ROWS_AT_ONCE // rows_per_sentence(config), _orders(config)
    step = max(trees_at_once, 1)
    groups = [orders] if trees_at_once else [[order] for order in orders]
    for first_tree, group in itertools.product(range(0, len(trees), step), groups):
        some_trees = trees.slice(first_tree, step)
        lengths = np.stack([_lengths(some_trees, order, config) for order in group], axis=1)
        for drawn in range(0, config.baselines.samples, _ROWS_AT_ONCE):
            block = lengths[:, :, drawn : drawn + _ROWS_AT_ONCE]
            origins = np.repeat(first_tree + np.arange(len(block)), block[0].size)
            yield origins, _columns(_numbers(some_trees["n_words"]), group, drawn + 1, block)


def _lengths(trees: pa.Table, order: str, config: Config) -> Array:
    """A row for each tree, with a length for each draw."""
    if keeps_lengths(config):
        return _numbers(trees[order]).reshape(len(trees), -1)
    heads, offsets = _numbers(trees["heads"]), offsets_of(_numbers(trees["n_words"]))
    seeds = Seeds(*(_numbers(trees[f"{order} {field}"]) for field in Seeds._fields))
    return draw_lengths(heads, offsets, order, seeds, range(len(trees)), config.baselines.samples)


def _columns(
    n_words: Array, orders: Sequence[str], first_draw: int, lengths: Array
) -> dict[str, pa.Array]:
    """`lengths` is indexed by tree, order and draw."""
    trees, _, draws = lengths.shape
    codes = np.tile(np.arange(len(orders)), trees)
    return {
        "n_words": arrow.from_numpy(np.repeat(n_words, len(orders) * draws)),
        "order": arrow.dictionary(codes, orders, np.full(len(codes), draws)),
        "sample": arrow.from_numpy(np.tile(first_draw + np.arange(draws), len(codes))),
        "dl": arrow.from_numpy(lengths.ravel()),
    }


def _numbers(column: pa.ChunkedArray) -> Array:
    """A column's numbers, or those in its lists. A read-only view would need its own kernel."""
    joined = arrow.joined(column)
    return arrow.to_numpy(joined.flatten() if pa.types.is_nested(joined.type) else joined).copy()


def _orders(config: Config) -> list[str]:
    return list(dict.fromkeys(config.baselines.orders))
