"""A generator that is cheap to seed for every sentence: SplitMix64 (Steele, Lea and Flood 2014)."""

import numpy as np
import xxhash

from deplen.native.compiled import Array, inlined, int64

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def key_of(*parts: str | int | None) -> int:
    """A seed for these parts, the same on every machine. Keys are signed 64-bit numbers."""
    return int.from_bytes(xxhash.xxh3_64_digest(ascii(parts).encode()), "big", signed=True)


@inlined
def mix(key: int, value: int) -> int:
    """A new key from a key and a number: the generator's output after so many steps."""
    bits = np.uint64(key) + np.uint64(value) * _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return int64(bits ^ (bits >> np.uint64(31)))


@inlined
def below(stream: Array, bound: int) -> int:
    """A uniform number from 0 to `bound` - 1. A stream is a key and a count of draws."""
    stream[1] += 1
    return (mix(stream[0], stream[1]) & 0x7FFFFFFFFFFFFFFF) % bound


@inlined
def shuffle(stream: Array, items: Array) -> None:
    """Fisher and Yates."""
    for i in range(len(items) - 1, 0, -1):
        other = below(stream, i + 1)
        items[i], items[other] = items[other], items[i]
