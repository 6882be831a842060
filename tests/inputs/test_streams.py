"""A compressed file of several streams is read whole, or refused."""

import io
import random

import pytest

from deplen.inputs import streams
from treebanks import COMPRESS

FIRST, SECOND = b"first " * 3000, random.Random(0).randbytes(150_000)


def unpacked(content):
    stream = streams.decompressed(io.BufferedReader(io.BytesIO(content)))
    return b"".join(iter(lambda: stream.read(1 << 15), b""))


@pytest.mark.parametrize("ending", COMPRESS)
def test_all_streams_are_read(ending, monkeypatch):
    monkeypatch.setattr(streams, "_CHUNK_BYTES", 1000)
    assert unpacked(b"".join(map(COMPRESS[ending], [FIRST, b"", SECOND]))) == FIRST + SECOND


@pytest.mark.parametrize("ending", ["gz", "bz2", "xz"])
@pytest.mark.parametrize("zeros", [4, 200_000])
def test_padding_is_passed_over(ending, zeros):
    padded = [COMPRESS[ending](part) + bytes(zeros) for part in (FIRST, SECOND)]
    assert unpacked(b"".join(padded)) == FIRST + SECOND


@pytest.mark.parametrize("ending", COMPRESS)
def test_a_damaged_later_stream_is_an_error(ending):
    first, second = COMPRESS[ending](FIRST), COMPRESS[ending](SECOND[:2000])
    cut_off = [second[:size] for size in (1, 2, 3, 5, 11, 500, -1)]
    for damaged in (*cut_off, b"X" + second[1:], second[:3] + b"\xff" * 9 + second[12:], b"junk"):
        with pytest.raises(streams.UNREADABLE):
            unpacked(first + damaged)
