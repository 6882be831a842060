"""Strings from bytes, and what happens when Arrow's private module changes."""

import itertools
import random
import runpy
import sys

import numpy as np
import pyarrow as pa
import pyarrow.compute

from deplen.native import arrow
from deplen.native.utf8 import are_utf8


def as_array(data):
    return np.frombuffer(bytearray(data), np.uint8)


def test_utf8_is_what_python_decodes():
    edges = bytes.fromhex("41 7f 80 8f 90 9f a0 bf c0 c1 c2 df e0 e1 ed ef f0 f1 f4 f5 ff")
    continuing = bytes.fromhex("41 80 bf c2")
    for word in map(bytes, itertools.product(edges, edges, continuing, continuing)):
        for data in (word[:1], word[:2], word[:3], word, b"a" * 62 + word + b"a" * 200):
            is_valid = data.decode(errors="ignore").encode() == data
            assert are_utf8(as_array(data), np.array([0, len(data)], np.int32)) == is_valid


def test_each_string_is_decoded_alone_wherever_the_bytes_are_cut():
    rng = random.Random(0)
    letters = [letter.encode() for letter in "aé語𐌰"] * 3 + [b"\xff", b"\x80"]
    for _ in range(500):
        data = b"".join(rng.choices(letters, k=rng.randrange(4)))
        offsets = sorted(rng.choices(range(len(data) + 1), k=rng.randrange(1, 5)))
        strings = arrow.from_bytes(
            as_array(data), np.array(offsets), np.ones(len(offsets) - 1, bool)
        )
        cut = [data[start:end] for start, end in itertools.pairwise(offsets)]
        assert strings.to_pylist() == [own.decode(errors="replace") for own in cut]


def test_without_arrows_private_module_its_public_one_is_used(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow._compute", None)
    imported_again = runpy.run_path(arrow.__file__)
    assert imported_again["call_function"] is pyarrow.compute.call_function
    taken = imported_again["take"](pa.array([5, 6, 7]), np.array([2, 0]))
    assert imported_again["cast"](taken, pa.string()).to_pylist() == ["7", "5"]
