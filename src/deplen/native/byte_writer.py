"""Appending to an array of bytes. Each function writes at `at`, and returns where it ended.

`SLACK` bytes are copied at a time, so both arrays need that many to spare at their ends.
"""

import numpy as np

from deplen.native.compiled import Array, inlined
from deplen.native.simd import WIDTH, copy_bytes

SLACK = WIDTH
_UNDERSCORE, _ZERO = b"_0"


def padded(content: bytes) -> Array:
    """These bytes as an array that can be copied from."""
    return np.frombuffer(bytearray(content + bytes(SLACK)), np.uint8)


@inlined
def put_byte(out: Array, at: int, byte: int) -> int:
    out[np.uint64(at)] = byte
    return at + 1


@inlined
def put_bytes(out: Array, at: int, text: Array, start: int, end: int) -> int:
    """Most fields take one copy, so the processor need not guess at their length."""
    copy_bytes(text, start, out, at)
    done = SLACK
    while done < end - start:
        copy_bytes(text, start + done, out, at + done)
        done += SLACK
    return at + end - start


@inlined
def put_field(out: Array, at: int, text: Array, start: int, end: int) -> int:
    return or_underscore(out, at, put_bytes(out, at, text, start, end))


@inlined
def or_underscore(out: Array, start: int, at: int) -> int:
    """End a field that began at `start`. An empty one becomes `_`."""
    return at if at > start else put_byte(out, at, _UNDERSCORE)


@inlined
def put_number(out: Array, at: int, number: int) -> int:
    if number < 100:  # One branch for both lengths, as they alternate unpredictably.
        put_byte(out, at, _ZERO + number // 10)
        return put_byte(out, at + (number >= 10), _ZERO + number % 10)
    power = 100
    while 10 * power <= number:
        power *= 10
    while power:
        at = put_byte(out, at, _ZERO + number // power % 10)
        power //= 10
    return at
