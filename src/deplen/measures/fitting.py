"""Fitting a grammar: the table that it needs, and the weights that come of it."""

import numpy as np
import pyarrow as pa

from deplen.arrange.grammar import fit_weights
from deplen.arrange.randomness import key_of
from deplen.errors import InputError
from deplen.measures.declarations import RELATIONS
from deplen.measures.sentences import COLUMNS
from deplen.measures.tables import table_of_trees
from deplen.measures.values import Column
from deplen.native import arrow

_COLUMNS = [
    COLUMNS.by_name["heads"],
    Column(
        "relations",
        pa.list_(pa.string()),
        "",
        lambda v: v.by_tree(arrow.from_codes(*v.batch.tags("DEPREL"))),
        RELATIONS,
    ),
]
TREES = table_of_trees((), _COLUMNS)


def fit(trees: pa.Table, seed: int) -> dict[str, float]:
    """A weight for each relation in the rows of `TREES`, ascending."""
    by_tree = arrow.joined(trees["heads"])
    heads, offsets = arrow.to_numpy(by_tree.flatten()).copy(), arrow.to_numpy(by_tree.offsets)
    relations = arrow.joined(trees["relations"]).flatten().dictionary_encode()
    names, codes = relations.dictionary.to_pylist(), arrow.to_numpy(relations.indices)
    if not heads.any() or names == ["_"]:
        raise InputError("There is no labelled dependency to fit a grammar to. Check the inputs.")

    # Sorted, and without the roots' label, so that the fit does not depend on the order of input.
    labels = sorted(names[code] for code in np.unique(codes[heads != 0]))
    sorted_codes = np.array([labels.index(name) if name in labels else 0 for name in names])[codes]
    start = np.array([key_of(seed, name) for name in labels], np.float64)
    fitted = fit_weights(heads, offsets.astype(np.int64) - offsets[0], sorted_codes, start)
    return dict(sorted(zip(labels, fitted.round(6).tolist(), strict=True), key=lambda w: w[1]))
