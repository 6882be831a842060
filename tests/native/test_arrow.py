"""Strings from bytes."""

import itertools
import random

import numpy as np

from deplen.native import arrow


def test_each_string_is_decoded_alone_wherever_the_bytes_are_cut():
    rng = random.Random(0)
    letters = [letter.encode() for letter in "aé語𐌰"] * 3 + [b"\xff", b"\x80"]
    for _ in range(500):
        data = b"".join(rng.choices(letters, k=rng.randrange(4)))
        offsets = sorted(rng.choices(range(len(data) + 1), k=rng.randrange(1, 5)))
        strings = arrow.from_bytes(data, np.array(offsets), np.ones(len(offsets) - 1, bool))
        cut = [data[start:end] for start, end in itertools.pairwise(offsets)]
        assert strings.to_pylist() == [own.decode(errors="replace") for own in cut]
