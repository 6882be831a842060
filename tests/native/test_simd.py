"""The vector instructions against plain Python, also as compiled for a processor without extras."""

import os
import random
import subprocess
import sys

import numba
import numpy as np
import pytest

from deplen.native import simd


@numba.njit
def results(text, at, length, offsets):
    tabs = simd.bytes_equal(text, at, 9)
    simd.list_bits(tabs, at, offsets, 1)
    ends, misplaced = simd.bytes_either(text, at, 10, 13), simd.bytes_misplaced(text, at)
    return tabs, ends, misplaced, simd.packed(text, at, at + length)


def test_instructions_follow_their_definitions():
    rng, offsets = random.Random(1), np.zeros(1 + simd.LISTING_ROOM, np.int32)
    for _ in range(300):
        text = bytes(rng.choices(b"\t\n\ra\x7f\x80\xbf\xc0\xdf\xe0\xf0", k=80))
        at, length = rng.randrange(9), rng.randrange(12)
        *masks, packed = results(np.frombuffer(text, np.uint8), at, length, offsets)
        tabs, ends, misplaced = ([at + i for i in range(64) if mask >> i & 1] for mask in masks)
        span = range(at, at + 64)
        assert tabs == [i for i in span if text[i] == 9]
        assert ends == [i for i in span if text[i] in b"\r\n"]
        is_due = [
            a >= 0xF0 or b >= 0xE0 or c >= 0xC0
            for a, b, c in zip(text, text[1:], text[2:], strict=False)
        ]
        assert misplaced == [i for i in span if is_due[i] != (0x80 <= text[i + 3] < 0xC0)]
        assert offsets[1:].tolist()[: min(len(tabs), simd.LISTED)] == tabs[: simd.LISTED]
        assert packed == simd.pack(text[at : at + min(length, simd.PACKED)])


def test_without_the_extras_of_this_processor():
    plain = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, __file__], env=plain, check=True)


def test_without_numbas_private_parts(monkeypatch):
    monkeypatch.delattr("numba.core.codegen.CPUCodegen.magic_tuple")
    monkeypatch.delattr("numba.core.cgutils.do_boundscheck")
    monkeypatch.setitem(globals(), "results", numba.njit(results.py_func))
    test_instructions_follow_their_definitions()


def test_a_load_beyond_the_end_is_caught_in_tests():
    text, offsets = np.frombuffer(bytes(66), np.uint8), np.zeros(1 + simd.LISTING_ROOM, np.int32)
    with pytest.raises(IndexError):
        results(text, 0, 0, offsets)


if __name__ == "__main__":
    test_instructions_follow_their_definitions()
