"""Checking UTF-8. Arrow's check takes several times as long on text beyond ASCII."""

import numpy as np

from deplen.native.compiled import Array, bare_kernel, inlined, int64

_LOOK_BACK = 3  # The most bytes that continue a character.


@bare_kernel
def are_utf8(data: Array, offsets: Array) -> bool:
    """Whether each of the strings between successive offsets is valid.

    They are if their bytes are valid as one string, and none starts within a character.
    """
    text, is_wrong = data[offsets[0] : offsets[-1]], False
    for i in range(_LOOK_BACK, len(text)):  # Without branches, this becomes vector instructions.
        earlier = _inner_byte(text, i - 3), _inner_byte(text, i - 2), _inner_byte(text, i - 1)
        is_wrong |= _is_wrong(*earlier, _inner_byte(text, i))
    for i in range(min(_LOOK_BACK, len(text))):
        is_wrong |= _is_wrong_at(text, i)
    is_wrong |= _is_wrong_at(text, len(text))  # The last character may be cut short.
    for start in offsets:
        is_wrong |= start < offsets[-1] and _continues(data[start])
    return not is_wrong


@inlined
def _is_wrong_at(text: Array, at: int) -> bool:
    """`_is_wrong` near the text's ends, beyond which bytes count as NUL."""
    return _is_wrong(_byte(text, at - 3), _byte(text, at - 2), _byte(text, at - 1), _byte(text, at))


@inlined
def _inner_byte(text: Array, at: int) -> int:
    return int64(text[np.uint64(at)])  # Unsigned, which spares the test for a negative index.


@inlined
def _byte(text: Array, at: int) -> int:
    return _inner_byte(text, at) if 0 <= at < len(text) else 0


@inlined
def _is_wrong(third_last: int, second_last: int, last: int, byte: int) -> bool:
    """Whether `byte` cannot follow these three, by table 3-7 of the Unicode Standard."""
    must_continue = (last >= 0xC0) | (second_last >= 0xE0) | (third_last >= 0xF0)
    is_unused = (byte == 0xC0) | (byte == 0xC1) | (byte > 0xF4)
    is_overlong = (last == 0xE0) & (byte < 0xA0) | (last == 0xF0) & (byte < 0x90)
    is_no_character = (last == 0xED) & (byte > 0x9F) | (last == 0xF4) & (byte > 0x8F)
    return (must_continue != _continues(byte)) | is_unused | is_overlong | is_no_character


@inlined
def _continues(byte: int) -> bool:
    return (byte >= 0x80) & (byte < 0xC0)
