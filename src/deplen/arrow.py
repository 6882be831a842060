"""NumPy to Arrow and back. `pyarrow.array` and `to_numpy` would import pandas, which is slow."""

import itertools
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from deplen.compiled import Array


def from_numpy(values: Array, kind: pa.DataType = None) -> pa.Array:
    """Numbers or booleans as an Arrow array, in which NaN becomes null."""
    kind = kind or pa.from_numpy_dtype(values.dtype)
    valid = None
    if values.dtype.kind == "f" and (undefined := np.isnan(values)).any():
        valid, values = _bits(~undefined), np.where(undefined, 0, values)
    if kind == pa.bool_():
        data = _bits(values != 0)
    else:
        data = pa.py_buffer(np.ascontiguousarray(values, _dtype(kind)))
    return pa.Array.from_buffers(kind, len(values), [valid, data])


def to_numpy(column: pa.Array | pa.ChunkedArray) -> Array:
    """A column of numbers without nulls."""
    if isinstance(column, pa.ChunkedArray):
        column = pa.concat_arrays([pa.nulls(0, column.type), *column.chunks])
    data = column.buffers()[1] or b""
    return np.frombuffer(data, _dtype(column.type), column.offset + len(column))[column.offset :]


def from_bytes(data: Array | bytes, offsets: Array, valid: Array) -> pa.Array:
    """Strings that lie end to end in `data`. Whatever is not UTF-8 becomes U+FFFD."""
    buffers = [_bits(valid), pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    array = pa.Array.from_buffers(pa.string(), len(valid), buffers)
    try:
        array.validate(full=True)
    except pa.ArrowInvalid:
        texts = array.view(pa.binary()).to_pylist()
        return from_strings([None if t is None else t.decode(errors="replace") for t in texts])
    return array


def from_strings(texts: Sequence[str | None]) -> pa.Array:
    """A few Python strings."""
    encoded = [(text or "").encode(errors="replace") for text in texts]
    offsets = np.array([0, *itertools.accumulate(map(len, encoded))])
    return from_bytes(b"".join(encoded), offsets, np.array([t is not None for t in texts], bool))


def from_codes(codes: Array, names: Sequence[str | None]) -> pa.Array:
    """The string `names[code]` for each code."""
    return from_strings(names).take(from_numpy(codes))


def dictionary(codes: Array, names: Sequence[str | None]) -> pa.Array:
    """As `from_codes`, but dictionary-encoded, which is far cheaper to write to Parquet."""
    distinct = {name: i for i, name in enumerate(dict.fromkeys(filter(None, names)))}
    indices = np.array([distinct.get(name or "", -1) for name in names], np.int32)[codes]
    buffers = [None if all(names) else _bits(indices >= 0), pa.py_buffer(np.maximum(indices, 0))]
    valid = pa.Array.from_buffers(pa.int32(), len(codes), buffers)
    return pa.DictionaryArray.from_arrays(valid, from_strings([*distinct] or [""]), safe=False)


def _bits(flags: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _dtype(kind: pa.DataType) -> str:
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    return f"{letter}{kind.byte_width}"
