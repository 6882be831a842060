"""IDs and heads as R, pandas and spreadsheets leave them.

Few distinct cells are anything but plain digits, so Python can look at each of those once.
"""

import functools
import re

import numpy as np
import pyarrow as pa

from deplen.native import arrow
from deplen.native.compiled import Array, bare_kernel
from deplen.read.tables.grid import bytes_of
from deplen.sheets.cells import MISSING

# What a cell holds, if not a whole number. NO_WORD is an empty node, and NAME the column's own.
EMPTY, RANGE, NO_WORD, NEGATIVE, NAME, OTHER, MINUS_ONE = -1, -2, -3, -4, -5, -6, -7
NUMBER = np.dtype([("value", np.int32), ("first", np.int32), ("last", np.int32)])  # Of a range.
_MOST_DIGITS = 9
_WHOLE = re.compile(r"([-+]?[0-9]{1,9})(?:[.,]0+)?")
_RANGE = re.compile(r"([0-9]{1,9}) ?[-–] ?([0-9]{1,9})|[(\[]([0-9]{1,9}), ?([0-9]{1,9})[)\]]")
_EMPTY_NODE = re.compile(r"[0-9]+[.,][0-9]+")
_ZERO = ord("0")


def read_numbers(cells: pa.Array, name: str) -> Array:
    """A NUMBER for each cell of the column that is called `name`."""
    numbers = np.zeros(len(cells), NUMBER)
    _read_digits(*bytes_of(cells), numbers)
    if len(odd := np.flatnonzero(numbers["value"] == OTHER)):
        encoded = arrow.take(cells, odd).dictionary_encode()
        distinct = [
            _number(cell, name) for cell in encoded.dictionary.view(pa.binary()).to_pylist()
        ]
        numbers[odd] = np.array(distinct, NUMBER)[arrow.to_numpy(encoded.indices)]
    return numbers


@bare_kernel
def _read_digits(text: Array, offsets: Array, numbers: Array) -> None:
    for row in range(len(numbers)):
        value, is_plain = 0, 0 < offsets[row + 1] - offsets[row] <= _MOST_DIGITS
        for at in range(offsets[row], offsets[row + 1]):
            is_plain &= _ZERO <= text[at] <= _ZERO + 9
            value = 10 * value + text[at] - _ZERO
        numbers[row].value = value if is_plain else OTHER


@functools.lru_cache(1 << 12)
def _number(content: bytes, name: str) -> tuple[int, int, int]:
    cell = content.decode(errors="replace").strip()
    if whole := _WHOLE.fullmatch(cell):
        value = int(whole[1])
        return value if value >= 0 else MINUS_ONE if value == -1 else NEGATIVE, 0, 0
    if cell in MISSING or cell in ("_", "-", "--", "None", "nan", "null", "NULL"):
        return EMPTY, 0, 0
    if ends := _RANGE.fullmatch(cell):
        first, last = (int(end) for end in ends.groups() if end)
        return RANGE if 0 < first < last else NO_WORD, first, last
    return NO_WORD if _EMPTY_NODE.fullmatch(cell) else NAME if cell == name else OTHER, 0, 0
