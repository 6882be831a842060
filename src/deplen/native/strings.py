"""Strings cut from a text by their bounds, without a Python object for each."""

import threading

import numpy as np
import pyarrow as pa

from deplen.native import arrow
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.native.simd import PACKED, WIDTH, copy_bytes, packed

_MOST_LABELS = 1 << 11
_MIXER = 0x2545F4914F6CDD1D  # Multiplying by it spreads every byte over the upper bits.


class ThreadBuffers(threading.local):
    """Bytes for each thread to use again. New ones would miss the cache and fault page by page."""

    _own: Array = np.empty(0, np.uint8)

    def get(self, size: int) -> Array:
        if len(self._own) < size:
            self._own = np.empty(size + size // 2, np.uint8)
        return self._own[:size]


def strings_at(text: Array, bounds: Array, valid: Array | None = None) -> pa.Array:
    """The string between each start and end. It is null where empty, or where not `valid`."""
    lengths = bounds[:, 1] - bounds[:, 0]
    offsets = np.zeros(len(bounds) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    joined = np.empty(offsets[-1] + WIDTH, np.uint8)
    _join(text, np.ascontiguousarray(bounds), joined)
    return arrow.from_bytes(joined[:-WIDTH], offsets, lengths > 0 if valid is None else valid)


def labels_at(text: Array, bounds: Array) -> tuple[Array, list[str | None]]:
    """A code for the string within each row of bounds, and the string for each code.

    The text must go on for 8 bytes after the last string.
    """
    codes, distinct = np.empty(len(bounds), np.int32), np.empty((_MOST_LABELS, 2), np.int32)
    slots = np.full((4 * _MOST_LABELS, 4), -1, np.int64)
    count = _encode(text, np.ascontiguousarray(bounds), slots, distinct, codes)
    if count < _MOST_LABELS:
        return codes, strings_at(text, distinct[:count]).to_pylist()
    encoded = strings_at(text, bounds).dictionary_encode(null_encoding="encode")
    return arrow.to_numpy(encoded.indices).copy(), encoded.dictionary.to_pylist()


@bare_kernel
def _join(text: Array, bounds: Array, joined: Array) -> None:
    end = 0
    for i in range(len(bounds)):
        at, length = bounds[i, 0], bounds[i, 1] - bounds[i, 0]
        if length <= WIDTH <= len(text) - at:  # The next string overwrites what is too much.
            copy_bytes(text, at, joined, end)
        else:
            for j in range(length):
                joined[np.uint64(end + j)] = text[np.uint64(at + j)]
        end += length


@bare_kernel
def _encode(text: Array, bounds: Array, slots: Array, distinct: Array, codes: Array) -> int:
    """Fill a hash table with the distinct strings, until `distinct` is full. Return how many.

    A slot holds a code, and a string's length and two ends, which are all of most labels.
    """
    count = 0
    for i in range(len(bounds)):
        start, end = bounds[i, 0], bounds[i, 1]
        length = end - start
        first, last = packed(text, start, end), packed(text, max(start, end - PACKED), end)
        slot = (first + 3 * last) * _MIXER >> 40
        while True:
            held = slots[np.uint64(slot & len(slots) - 1)]
            if held[0] < 0:
                held[0], held[1], held[2], held[3] = count, length, first, last
                distinct[count, 0], distinct[count, 1] = start, end
                count += 1
                if count == len(distinct):
                    return count
            if (held[1] == length) & (held[2] == first) & (held[3] == last) and (
                length <= 2 * PACKED or _are_equal(text, start, distinct[held[0], 0], length)
            ):
                break
            slot += 1
        codes[i] = held[0]
    return count


@inlined
def _are_equal(text: Array, one: int, other: int, length: int) -> bool:
    for i in range(0, length, PACKED):
        if packed(text, one + i, one + length) != packed(text, other + i, other + length):
            return False
    return True
