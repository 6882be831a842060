"""Lines, fields and numbers in raw bytes.

Every piece is followed by `PADDING` line feeds. They stop each search, and make it
safe to look at 128 bytes from any offset in a line.
"""

import numpy as np

from deplen.native.compiled import Array, bare_kernel, inlined, int64
from deplen.native.simd import (
    LISTED,
    LISTING_ROOM,
    WIDTH,
    bytes_either,
    bytes_equal,
    count_bits,
    list_bits,
    lowest_bit,
)

PADDING = 3 * WIDTH
MAX_LINE_BYTES = 1 << 20
MAX_COLUMNS = 100
# A column beyond all that `split_at_tabs` writes. Its field is always empty.
ABSENT = MAX_COLUMNS + WIDTH + LISTING_ROOM
TAB, LF, CR, SPACE, HASH, DASH, ZERO = b"\t\n\r #-0"
NOT_A_NUMBER = -1
_LARGEST_NUMBER = 2_000_000_000


def count_lines(content: bytes) -> int:
    """How many lines end in these bytes."""
    feeds, returns = content.count(b"\n"), content.count(b"\r")
    return feeds + returns - (returns and content.count(b"\r\n") + content.count(b"\r\r\n"))


def new_cuts() -> Array:
    """Room for the offsets of one line's separators, which `split_at_tabs` fills."""
    cuts = np.zeros(ABSENT + 2, np.int32)
    cuts[ABSENT] = -1
    return cuts


@inlined
def byte_at(text: Array, at: int) -> int:
    """`text[at]`, without the test for a negative index."""
    return int64(text[np.uint64(at)])


@inlined
def line_end(text: Array, at: int) -> int:
    """Where the line that holds `at` ends."""
    while True:
        ends = bytes_either(text, at, LF, CR)
        if ends:
            return at + lowest_bit(ends)
        at += WIDTH


@inlined
def next_line(text: Array, end: int) -> int:
    """The offset after a line end: LF, CR, CR LF, or the CR CR LF of a twice converted file."""
    if byte_at(text, end) == CR:
        if byte_at(text, end + 1) == LF:
            return end + 2
        if byte_at(text, end + 1) == CR and byte_at(text, end + 2) == LF:
            return end + 3
    return end + 1


@inlined
def split_at_tabs(text: Array, start: int, cuts: Array) -> tuple[int, int]:
    """The end of a line and its number of fields. Field i lies between `cuts` i and i + 1.

    About half of all lines are over 64 bytes long, so a branch on that would often be guessed
    wrong. 128 bytes at a time, without one, is faster.
    """
    cuts[0] = start - 1
    fields, at = 1, start
    while True:
        near = bytes_either(text, at, LF, CR)
        far = bytes_either(text, at + WIDTH, LF, CR)
        goes_on = -int64(near == 0)
        fields = _note_tabs(text, at, (near & -near) - 1, fields, cuts)
        fields = _note_tabs(text, at + WIDTH, ((far & -far) - 1) & goes_on, fields, cuts)
        at += lowest_bit(near) + (lowest_bit(far) & goes_on)
        if near | far:
            cuts[np.uint64(min(fields, MAX_COLUMNS + 1))] = at
            return at, fields


@inlined
def _note_tabs(text: Array, at: int, in_line: int, fields: int, cuts: Array) -> int:
    tabs, slot = bytes_equal(text, at, TAB), min(fields, MAX_COLUMNS + 1)
    # Listing the tabs of later lines too does no harm, and spares waiting for the line's end.
    list_bits(tabs, at, cuts, slot)
    tabs &= in_line
    count = count_bits(tabs)
    while count > LISTED and tabs:
        cuts[np.uint64(slot)] = at + lowest_bit(tabs)
        tabs &= tabs - 1
        slot += 1
    return fields + count


@bare_kernel
def split_at_spaces(text: Array, start: int, end: int, cuts: Array) -> int:
    """As `split_at_tabs`, for fields between runs of spaces."""
    fields = 0
    for at in range(start, end):
        if text[at] > SPACE and (at == start or text[at - 1] <= SPACE):
            cuts[min(fields, MAX_COLUMNS + 1)] = at - 1
            fields += 1
    cuts[min(fields, MAX_COLUMNS + 1)] = end
    return fields


@inlined
def trimmed(text: Array, start: int, end: int) -> tuple[int, int]:
    """These bounds, narrowed to leave out white space at either end."""
    while start < end and byte_at(text, start) <= SPACE:
        start += 1
    while start < end and byte_at(text, end - 1) <= SPACE:
        end -= 1
    return start, end


@inlined
def field(cuts: Array, column: int) -> tuple[int, int]:
    """The bounds of a field."""
    return int64(cuts[np.uint64(column)]) + 1, int64(cuts[np.uint64(column + 1)])


@inlined
def text_field(text: Array, cuts: Array, column: int) -> tuple[int, int]:
    """The bounds of a field without spaces at its ends. Control characters are text."""
    start, end = field(cuts, column)
    while byte_at(text, start) == SPACE and start < end:
        start += 1
    while start < end and byte_at(text, end - 1) in (SPACE, TAB):
        end -= 1
    return start, end


@inlined
def is_digit(byte: int) -> bool:
    return (byte >= ZERO) & (byte <= ZERO + 9)


@bare_kernel
def leading_number(text: Array, at: int) -> tuple[int, int]:
    """The number that starts here, and the offset after it."""
    if not is_digit(byte_at(text, at)):
        return NOT_A_NUMBER, at
    value = 0
    while is_digit(byte_at(text, at)):
        value = min(10 * value + byte_at(text, at) - ZERO, _LARGEST_NUMBER)
        at += 1
    return value, at


@inlined
def number(text: Array, start: int, end: int) -> int:
    """The number between these bounds, with any white space around it, or `NOT_A_NUMBER`."""
    if 1 <= end - start <= 2:  # One branch for both lengths, as they alternate unpredictably.
        first, last = byte_at(text, start), byte_at(text, end - 1)
        if is_digit(first) & is_digit(last):
            return 10 * (first - ZERO) * (end - start - 1) + last - ZERO
    return _any_number(text, start, end)


@bare_kernel
def _any_number(text: Array, start: int, end: int) -> int:
    start, end = trimmed(text, start, end)
    value, after = leading_number(text, start)
    return value if after == end else NOT_A_NUMBER


@inlined
def has_byte_order_mark(text: Array, at: int) -> bool:
    """Whether a byte-order mark starts here."""
    return byte_at(text, at) == 0xEF and text[at + 1] == 0xBB and text[at + 2] == 0xBF


@bare_kernel
def skip_blanks(text: Array, at: int) -> int:
    """The offset of the line's next byte that is not white space, in ASCII or in Unicode."""
    while True:
        first, second, third = text[at], text[at + 1], text[at + 2]
        if first <= SPACE and first != LF and first != CR:
            at += 1
        elif first == 0xC2 and second == 0xA0:
            at += 2
        elif second == 0x80 and (first == 0xE2 or first == 0xE3) and 0x80 <= third <= 0x8B:
            if first == 0xE3 and third != 0x80:
                return at
            at += 3
        else:
            return at
