"""Many short files in one call."""

import gzip
import itertools
import json
import os
from pathlib import Path

import numpy as np
import pytest

import deplen
from deplen.batch import Wanted
from deplen.config import Read
from deplen.inputs import short
from deplen.inputs.discover import discover
from deplen.read import spans
from deplen.read.reader import Reading
from treebanks import block, measure, packed, random_treebank, write


@pytest.fixture(params=["as on Windows", *["in one call"] * (os.name == "posix")])
def either_way(request, monkeypatch):
    monkeypatch.setattr(short, "_HAS_POSIX_CALLS", request.param == "in one call")


def test_each_file_gives_its_bytes_or_is_left_to_a_stream(either_way, tmp_path):
    contents = [f"{number} é".encode() * number for number in range(80)]
    paths = [write(tmp_path / f"{n:02} é.conllu", content) for n, content in enumerate(contents)]
    sizes = np.array([len(content) for content in contents])
    write(paths[10], contents[10] + b"grown")
    write(paths[20], contents[20][:-1])
    paths[30].unlink()
    for number in (10, 20, 30):
        contents[number] = b""
    text, bounds = short.read_together(list(map(str, paths)), sizes, gap=3)
    assert [text[start:end].tobytes() for start, end in bounds] == contents
    assert (np.append(bounds[1:, 0], len(text)) - bounds[:, 1]).min() == 3


def test_a_run_is_the_same_as_by_streams(either_way, tmp_path, monkeypatch):
    for number in range(70):
        text = random_treebank(number, number % 5, faults=0.2)
        content = [text.encode(), text.encode("utf-16"), gzip.compress(text.encode())][number % 3]
        write(tmp_path / f"in/{number}.conllu", content)
    write(tmp_path / "in/3x.conllu", block(["_"]))
    write(tmp_path / "in/4x.conllu", block([0, 1]) * 2000)
    write(tmp_path / "in/5x.zip", packed({"a.conllu": block([0, 1]).encode()}, "zip"))

    inputs = [tmp_path / "in/5x.zip", tmp_path / "in"]

    def run(name):
        with pytest.warns(deplen.DeplenWarning):
            out = deplen.run({"inputs": inputs}, out=tmp_path / name)
        manifest = json.loads((out / "run.json").read_text())
        rows = measure(inputs)
        return rows.to_csv(), [manifest[key] for key in ("inputs", "files", "warnings", "failed")]

    at_once = run("at once")
    monkeypatch.setattr(spans, "_WORTH_COMPILING", 1000)
    assert run("streams") == at_once


def test_plain_conllu_is_read_as_the_readers_would_read_it(tmp_path):
    openings = ["", "# a = b\n", "# a\r\n", "# a\r", "\ufeff", "\n", "@Begin\n", "[{\n", "\0" * 9]
    openings += ["# global.columns = ID HEAD\n", "# # global.columns = ID HEAD\n", "0\t_\n"]
    openings += ["1-2\tzum\n", "#" + "\0" * 9 + "\n", "id\thead\n", "0" + "\t_" * 9 + "\n"]
    for number, (first, second) in enumerate(itertools.product(openings, repeat=2)):
        content = first + second + block([0, 1], forms=["é", "b"]) * 2
        for ending in ("conllu", "cupt"):
            write(tmp_path / f"{number}.{ending}", content)
    for number, content in enumerate(["", "1", "#", "# a\n", "# a\r", "# global.col"]):
        write(tmp_path / f"cut{number}.conllu", content)
    whole = [spans.Span(input, 0, input.size) for input in discover([str(tmp_path)])]
    settings = [Read(), Read(columns="ID FORM HEAD"), Read(encoding="cp1252")]
    shortcuts = 0
    for read, piece_bytes in itertools.product(settings, [40, 4000]):
        reading = Reading(read, Wanted(), piece_bytes)
        for span, _, piece in itertools.chain.from_iterable(spans.read_spans(whole, reading)):
            if piece.buffer is not None and not piece.is_transient:
                piece.buffer, piece.start = None, 0
                content = Path(span.input.path).read_bytes()
                assert [piece] == list(spans._read_span(span, reading, content))
                shortcuts += 1
    assert shortcuts > 20
