"""The words' own fields as columns: forms, tags, and single attributes of FEATS and MISC."""

import numpy as np
import pyarrow as pa

from deplen.measures.values import Values
from deplen.native import arrow
from deplen.native.compiled import Array, bare_kernel
from deplen.native.strings import strings_at

_BAR, _BLANK = ord("|"), ord("_")


def tag_of(values: Values, field: str, words: Array | None = None) -> pa.Array:
    """The UPOS or DEPREL of these words, or of all. `_` becomes null."""
    codes, names = values.batch.tags(field)
    codes = codes if words is None else codes.take(words)
    return arrow.dictionary(codes, [None if name == "_" else name for name in names])


def text_of(values: Values, field: str) -> pa.Array:
    """Each word's field. `_` becomes null, except among forms, where it can be a real word."""
    batch = values.batch
    if field == "FORM":
        return batch.field(field)
    bounds, text = batch.field_bounds(field), batch.text
    starts, lengths = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
    is_blank = (lengths == 1) & (text.take(starts, mode="clip") == _BLANK)
    return strings_at(text, bounds, (lengths > 0) & ~is_blank)


def attribute_of(values: Values, field: str, name: str) -> pa.Array:
    """For each word, the value in `name=value` among the items of its FEATS or MISC, or null."""
    bounds, text = np.ascontiguousarray(values.batch.field_bounds(field)), values.batch.text
    found = np.zeros_like(bounds)
    _find_values(text, bounds, np.frombuffer(f"{name}=".encode(errors="replace"), np.uint8), found)
    return strings_at(text, found)


@bare_kernel
def _find_values(text: Array, bounds: Array, prefix: Array, found: Array) -> None:
    """In each field, find the first item that starts with `prefix`, and note the rest's bounds."""
    for word in range(len(bounds)):
        start, end = bounds[word, 0], bounds[word, 1]
        while start + len(prefix) <= end:
            stop = start
            while stop < end and text[stop] != _BAR:
                stop += 1
            matched = 0
            while matched < min(len(prefix), stop - start):
                if text[start + matched] != prefix[matched]:
                    break
                matched += 1
            if matched == len(prefix):
                found[word, 0], found[word, 1] = start + matched, stop
                break
            start = stop + 1
