"""The MISC column in a new order: attributes of the old order are renumbered or dropped."""

from typing import NamedTuple

import numpy as np

from deplen.native.byte_writer import or_underscore, put_byte, put_bytes, put_number
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.native.simd import WIDTH, bytes_equal, lowest_bit
from deplen.read.conllu.lines import byte_at, leading_number

# The new `# text` has one space between any two forms, so nothing is lost with these.
SPACING = ("SpaceAfter", "SpacesAfter", "SpacesBefore")
# Lists, with commas, whose items each start with the ID of a word in the same sentence.
RENUMBERED = ("CxnElt", "CopyOf")
DROPPED = (
    # These attributes open or close a span of words, which the new order tears apart.
    *("Entity", "XML", "MentionSpan"),
    # These refer to such spans.
    *("Bridge", "SplitAnte"),
    # These number words, or characters, beyond the sentence.
    *("Discourse", "PDTB", "Coconstruct", "Backchannel", "TokenRange", "start_char", "end_char"),
)
NAMES = (*SPACING, *RENUMBERED, *DROPPED)
_FIRST_RENUMBERED, _FIRST_DROPPED, _OTHER = len(SPACING), len(NAMES) - len(DROPPED), len(NAMES)
_BAR, _COMMA, _DOT, _DASH = b"|,.-"


class Attributes(NamedTuple):
    """The attributes in `NAMES`, and how often each was dropped."""

    prefixes: Array  # A row for each: `Name=`, ended by 0.
    is_initial: Array  # For each byte, whether a name starts with it.
    dropped: Array


def new_attributes() -> Attributes:
    prefixes = np.array([f"{name}=\0".encode() for name in NAMES])
    prefixes = prefixes.view(np.uint8).reshape(len(NAMES), -1)
    return Attributes(
        prefixes, np.bincount(prefixes[:, 0], minlength=256) > 0, np.zeros(_OTHER, int)
    )


@inlined
def put_misc(
    out: Array, at: int, text: Array, start: int, end: int, new_id: Array, attributes: Attributes
) -> int:
    """`new_id` has each old ID's new one, or 0 for a word that was removed."""
    first = at
    while start <= end:
        stop = _find(text, start, end, _BAR)
        kind, value = _attribute_at(text, start, attributes) if stop > start else (_OTHER, start)
        if kind == _OTHER:
            at = put_byte(out, put_bytes(out, at, text, start, stop), _BAR)
        elif kind >= _FIRST_DROPPED:
            attributes.dropped[kind] += 1
        elif kind >= _FIRST_RENUMBERED:
            named = put_bytes(out, at, text, start, value)
            listed, lost = _put_renumbered(out, named, text, value, stop, new_id)
            attributes.dropped[kind] += lost
            if listed > named:
                at = put_byte(out, listed - 1, _BAR)
        start = stop + 1
    return or_underscore(out, first, max(first, at - 1))


@inlined
def _find(text: Array, at: int, end: int, byte: int) -> int:
    """The offset of the next such byte from `at` on, or `end`."""
    while True:
        found = lowest_bit(bytes_equal(text, at, byte))
        at += found
        if at >= end or found < WIDTH:
            return min(at, end)


@inlined
def _attribute_at(text: Array, start: int, attributes: Attributes) -> tuple[int, int]:
    """The index in `NAMES` of the attribute at `start`, and the offset of its value."""
    if attributes.is_initial[byte_at(text, start)]:
        for kind in range(_OTHER):
            prefix, length = attributes.prefixes[kind], 0
            while byte_at(prefix, length) == byte_at(text, start + length) != 0:
                length += 1
            if byte_at(prefix, length) == 0:
                return kind, start + length
    return _OTHER, start


@bare_kernel
def _put_renumbered(
    out: Array, at: int, text: Array, start: int, end: int, new_id: Array
) -> tuple[int, int]:
    """Write the items whose word is still there, each with a comma. Also count the others."""
    lost = 0
    while start < end:
        stop = _find(text, start, end, _COMMA)
        old, after = leading_number(text, start)
        is_word = 0 < old < len(new_id) and text[after] != _DOT and text[after] != _DASH
        if is_word and new_id[old]:
            at = put_bytes(out, put_number(out, at, new_id[old]), text, after, stop)
            at = put_byte(out, at, _COMMA)
        else:
            lost += 1
        start = stop + 1
    return at, lost
