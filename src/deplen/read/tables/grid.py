"""The cells of some rows in flat arrays, as the kernels read them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.read.conllu.columns import CONLLU_COLUMNS
from deplen.sheets.cells import MISSING

# A grid's columns, whichever the table has. FIRST is the table's first, where comment lines stand.
# After these come the table's columns that [metadata] asks for as comments.
COLUMNS = (*CONLLU_COLUMNS.split(), "FIRST", "SENTENCE", "DOCUMENT")
ID, FORM, _, UPOS, _, _, HEAD, DEPREL, _, MISC, FIRST, SENTENCE, DOCUMENT = range(len(COLUMNS))
SPACE, _CR, _END_OF_FILE = b" \r\x1a"
_MISSING = tuple(int.from_bytes(text.encode()) for text in MISSING)
_SHORT_BYTES = max(map(len, MISSING))


class Grid(NamedTuple):
    """Column after column, so a cell's index is `column * height + row`. Further texts follow."""

    text: Array
    offsets: Array
    width: int
    height: int


def bytes_of(strings: pa.Array) -> tuple[Array, Array]:
    """Their bytes end to end, and where each begins in them."""
    _, offsets, data = strings.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
    text = np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]]
    text.flags.writeable = False  # Numba would compile once for each kind of array.
    return text, bounds - bounds[0]


@inlined
def cell_at(grid: Grid, column: int, row: int) -> int:
    return column * grid.height + row


@inlined
def is_blank(byte: int) -> bool:
    """White space, the lowest control characters, and DOS's end of file. The rest is text."""
    return (byte <= _CR) | (byte == SPACE) | (byte == _END_OF_FILE)


@inlined
def trimmed(grid: Grid, cell: int) -> tuple[int, int]:
    """Where a cell starts and ends, without the white space around it."""
    start, end = np.int64(grid.offsets[cell]), np.int64(grid.offsets[cell + 1])
    while start < end and is_blank(grid.text[start]):
        start += 1
    while start < end and is_blank(grid.text[end - 1]):
        end -= 1
    return start, end  # type: ignore[return-value]


@inlined
def packed(grid: Grid, start: int, end: int) -> int:
    """A short text as one number, for comparing. -1 for a longer one."""
    if end - start > _SHORT_BYTES:
        return -1
    number = 0
    for at in range(start, end):
        number = number << 8 | grid.text[at]
    return number


@inlined
def is_missing(grid: Grid, start: int, end: int) -> bool:
    text, found = packed(grid, start, end), False
    for missing in _MISSING:
        found |= text == missing
    return found


@bare_kernel
def is_given(grid: Grid, cell: int) -> bool:
    start, end = trimmed(grid, cell)
    return not is_missing(grid, start, end)


@bare_kernel
def is_empty(grid: Grid, cell: int) -> bool:
    start, end = trimmed(grid, cell)
    return start == end


@bare_kernel
def is_one_of(grid: Grid, start: int, end: int, words: Array) -> bool:
    """Whether a text is, in any letter case, among `words`, which each end in a space."""
    at, is_alike = start, True
    for byte in words:
        if byte != SPACE:
            is_alike = is_alike and at < end and grid.text[at] | SPACE == byte | SPACE
            at += 1
        elif is_alike and at == end:
            return True
        else:
            at, is_alike = start, True
    return False


@bare_kernel
def are_equal(grid: Grid, one: int, other: int) -> bool:
    (start, end), (other_start, other_end) = trimmed(grid, one), trimmed(grid, other)
    if end - start != other_end - other_start:
        return False
    difference = 0
    for i in range(end - start):
        difference |= grid.text[start + i] ^ grid.text[other_start + i]
    return difference == 0
