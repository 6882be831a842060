"""NumPy to Arrow and back. `pyarrow.array` and `to_numpy` would import pandas, which is slow."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pyarrow as pa

from deplen.native.compiled import Array
from deplen.native.utf8 import are_utf8

try:  # `pyarrow.compute` has the same two, but takes a twentieth of a short run to import.
    from pyarrow._compute import CastOptions, call_function
except ImportError:
    from pyarrow.compute import CastOptions, call_function

ArrayOrTable = TypeVar("ArrayOrTable", pa.Array, pa.Table)
Name = TypeVar("Name", bound=str | None)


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
    column = joined(column)
    data = column.buffers()[1] or b""
    return np.frombuffer(data, _dtype(column.type), column.offset + len(column))[column.offset :]


def joined(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """A column in one array."""
    if not isinstance(column, pa.ChunkedArray):
        return column
    if column.num_chunks == 1:
        return column.chunk(0)
    return pa.concat_arrays(column.chunks) if column.num_chunks else pa.nulls(0, column.type)


def restore_type(
    column: pa.Array | pa.ChunkedArray, kind: pa.DataType
) -> pa.Array | pa.ChunkedArray:
    """Undo `narrowed`, so that all rows of a table have the same types."""
    if pa.types.is_dictionary(column.type):
        return cast(column, pa.dictionary(pa.int32(), kind))
    if column.type == kind or not pa.types.is_integer(kind):
        return column
    return cast(column, kind) if column.null_count else from_numpy(to_numpy(column), kind)


def is_valid(column: pa.Array) -> Array:
    """Whether each value is not null."""
    if column.null_count in (0, len(column)):
        return np.full(len(column), not column.null_count)
    bits = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
    return bits[column.offset : column.offset + len(column)].view(np.bool_)


def lengths(strings: pa.Array) -> Array:
    """The bytes in each string."""
    offsets = np.frombuffer(strings.buffers()[1], np.int32, strings.offset + len(strings) + 1)
    return np.diff(offsets[strings.offset :])


def take(values: ArrayOrTable, rows: Array) -> ArrayOrTable:
    return call_function("take", [values, from_numpy(rows)])


def cast(column: pa.Array | pa.ChunkedArray, kind: pa.DataType) -> pa.Array | pa.ChunkedArray:
    return call_function("cast", [column], CastOptions.safe(kind))


def empty(schema: pa.Schema) -> pa.Table:
    return pa.Table.from_arrays([pa.nulls(0, field.type) for field in schema], schema=schema)


def from_bytes(data: Array, offsets: Array, valid: Array) -> pa.Array:
    """Strings that lie end to end in `data`. Whatever is not UTF-8 becomes U+FFFD."""
    offsets = offsets.astype(np.int32)
    strings = _strings(data, offsets, valid)
    if are_utf8(data, offsets):
        return strings
    texts = strings.view(pa.binary()).to_pylist()
    return from_strings([None if t is None else t.decode(errors="replace") for t in texts])


def from_strings(texts: Sequence[str | None]) -> pa.Array:
    """A few Python strings."""
    if all(text is None for text in texts):
        return pa.nulls(len(texts), pa.string())
    encoded = [text.encode("utf-8", "replace") if text else b"" for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return _strings(b"".join(encoded), offsets, np.array([t is not None for t in texts], bool))


def from_codes(codes: Array, names: Sequence[str | None]) -> pa.Array:
    """The string `names[code]` for each code."""
    return take(from_strings(names), codes)


def dictionary(codes: Array, names: Sequence[str | None], repeats: Array | None = None) -> pa.Array:
    """As `from_codes`, but dictionary-encoded, which is far cheaper to write to Parquet.

    With `repeats`, each code stands for so many rows.
    """
    lookup, (_, *distinct) = numbered(["", *[name or "" for name in names]])
    lookup = lookup[1:] - 1  # A missing name has -1.
    indices = narrowed(lookup).take(codes) if repeats is None else lookup[codes].repeat(repeats)
    valid = None if all(names) else _bits(indices >= 0)
    buffers = [valid, pa.py_buffer(indices if all(names) else np.maximum(indices, 0))]
    found = pa.Array.from_buffers(pa.from_numpy_dtype(indices.dtype), len(indices), buffers)
    return pa.DictionaryArray.from_arrays(found, from_strings(distinct or [""]), safe=False)


def numbered(names: Sequence[Name]) -> tuple[Array, list[Name]]:
    """Each name's index among the distinct names, and those in the order in which they come."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) == len(names):
        return np.arange(len(names), dtype=np.int32), distinct
    indices = {name: i for i, name in enumerate(distinct)}
    return np.array([indices[name] for name in names], np.int32), distinct


def narrowed(numbers: Array) -> Array:
    """Whole numbers in the smallest signed type that holds them."""
    reach = max(int(numbers.max(initial=0)), -1 - int(numbers.min(initial=0)))
    return numbers.astype(np.min_scalar_type(-1 - reach), copy=False)


def _strings(data: Array | bytes, offsets: Array, valid: Array) -> pa.Array:
    buffers = [_bits(valid), pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(valid), buffers)


def _bits(flags: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _dtype(kind: pa.DataType) -> str:
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    return f"{letter}{kind.byte_width}"
