"""A quick look at pieces before they are scanned: how many lines, and any odd bytes?"""

from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.native.simd import (
    WIDTH,
    bytes_either,
    bytes_equal,
    bytes_misplaced,
    count_bits,
    lowest_bit,
)
from deplen.read.conllu.lines import CR, LF, PADDING, byte_at, line_end, next_line
from deplen.read.findings import Note

_UNCHECKED_BYTES = 3  # `bytes_misplaced` cannot check this many bytes at the start of a piece.


@bare_kernel
def survey(text: Array, bounds: Array) -> tuple[int, bool]:
    """Pad the pieces. Return a bound on their lines, and whether `note_odd_bytes` has work."""
    lines = odd = 0
    for i in range(len(bounds)):
        start, end = bounds[i, 0], bounds[i, 1]
        for at in range(end, end + PADDING):
            text[at] = LF
        # Two CRs at the very end are two line ends, and must not join an LF of the padding.
        if end > start and text[end - 1] == CR:
            text[end] = text[end + 1] = CR
        for at in range(start, start + _UNCHECKED_BYTES):
            odd |= byte_at(text, at) >> 7
        for at in range(start, end + 1, WIDTH):
            lines += count_bits(bytes_either(text, at, LF, CR))
            odd |= bytes_either(text, at, 0, CR) | bytes_misplaced(text, at)
    return lines + len(bounds), odd != 0


@bare_kernel
def note_odd_bytes(text: Array, bounds: Array, notes: Array) -> None:
    """Note for each piece the first line with a CR, with a NUL, and that is not UTF-8."""
    for i in range(len(bounds)):
        start, end, of_piece = bounds[i, 0], bounds[i, 1], notes[i]
        due = 0  # How many bytes must still continue a character.
        for at in range(start, start + _UNCHECKED_BYTES):
            byte = byte_at(text, at)
            is_misplaced = (due > 0) != (byte >> 6 == 2)
            _note_first(text, start, at, int(is_misplaced), of_piece, Note.NOT_UTF8)
            due = max(due - 1, (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0))
        for at in range(start, end + 1, WIDTH):
            _note_first(text, start, at, bytes_equal(text, at, CR), of_piece, Note.CARRIAGE_RETURN)
            _note_first(text, start, at, bytes_equal(text, at, 0), of_piece, Note.NUL)
            _note_first(
                text,
                start,
                at + _UNCHECKED_BYTES,
                bytes_misplaced(text, at),
                of_piece,
                Note.NOT_UTF8,
            )


@inlined
def _note_first(text: Array, first: int, at: int, bits: int, notes: Array, kind: Note) -> None:
    """Note the line of the lowest bit's byte, counted from `at`. Line 1 starts at `first`."""
    if notes[kind.value] == 0 and bits:
        while first <= at + lowest_bit(bits):
            notes[kind.value] += 1
            first = next_line(text, line_end(text, first))
