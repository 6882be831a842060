"""Many short files in one call."""

import gzip
import itertools
import json
import os

import pytest

import deplen
from deplen.batch import Wanted
from deplen.config import Read
from deplen.inputs import short
from deplen.inputs.discover import Input, discover
from deplen.read import spans
from deplen.read.reader import Reading
from treebanks import block, measure, random_treebank, write


@pytest.fixture(params=["as on Windows", *["in one call"] * (os.name == "posix")])
def either_way(request, monkeypatch):
    monkeypatch.setattr(short, "_HAS_POSIX_CALLS", request.param == "in one call")


def test_each_file_gives_its_bytes_or_is_left_to_a_stream(either_way, tmp_path):
    contents = [f"{number} é".encode() * number for number in range(80)]
    contents[5] = b"x" * short.OPENING_BYTES
    paths = [write(tmp_path / f"{n:02} é.conllu", content) for n, content in enumerate(contents)]
    inputs = discover([str(tmp_path)])
    write(paths[10], contents[10] + b"grown")
    write(paths[20], contents[20][:-1])
    paths[30].unlink()
    for number in (0, 5, 10, 20, 30):
        contents[number] = None
    assert list(short.contents_of(inputs)) == contents


def test_a_run_is_the_same_as_by_streams(either_way, tmp_path, monkeypatch):
    for number in range(70):
        text = random_treebank(number, number % 5, faults=0.2)
        content = [text.encode(), text.encode("utf-16"), gzip.compress(text.encode())][number % 3]
        write(tmp_path / f"in/{number}.conllu", content)
    write(tmp_path / "in/3x.conllu", block(["_"]))

    def run(name):
        with pytest.warns(deplen.DeplenWarning):
            out = deplen.run({"inputs": tmp_path / "in"}, out=tmp_path / name)
        manifest = json.loads((out / "run.json").read_text())
        rows = measure(tmp_path / "in")
        return rows.to_csv(), [manifest[key] for key in ("inputs", "files", "warnings", "failed")]

    at_once = run("at once")
    monkeypatch.setattr(short, "_WORTH_COMPILING", 1000)
    assert run("streams") == at_once


def test_plain_conllu_is_read_as_the_readers_would_read_it():
    openings = ["", "# a = b\n", "# a\r\n", "# a\r", "\ufeff", "\n", "@Begin\n", "[{\n", "\0" * 9]
    openings += ["# global.columns = ID HEAD\n", "# # global.columns = ID HEAD\n", "0\t_\n"]
    openings += ["1-2\tzum\n", "#" + "\0" * 9 + "\n", "id\thead\n", "0" + "\t_" * 9 + "\n"]
    settings = [Read(), Read(columns="ID FORM HEAD"), Read(encoding="cp1252")]
    shortcuts = 0
    for first, second, name, read, piece_bytes in itertools.product(
        openings, openings, ["a.conllu", "a.cupt"], settings, [40, 4000]
    ):
        content = (first + second + block([0, 1], forms=["é", "b"]) * 2).encode()
        span = spans.Span(Input(name, name, name, size=len(content)), 0, len(content))
        arguments = (span, Reading(read, Wanted(), piece_bytes), content)
        if isinstance(pieces := spans.read_span(*arguments), list):
            assert pieces == list(spans._read_with_reader(*arguments))
            shortcuts += 1
    assert shortcuts > 20
