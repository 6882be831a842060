"""The time and memory of `deplen model`, start-up included. Takes some minutes and 3 GB of disk.

DEPLEN_TEST_DATA=... python benchmarks/models.py
"""

import itertools
import os
import sys
import tempfile
from pathlib import Path

from harness import median, run_once

ESSAYS, LEVELS, ESSAY_SENTENCES = 20_000, 3, 15
SENTENCES, TREEBANKS, DOCUMENT_SENTENCES = 1_900_000, 150, 20


def sentences_of(data):
    """The sentences of the treebanks without their comments, again and again."""
    files = sorted(data.glob("*/*.conllu"))
    lines = (line for file in files for line in file.read_bytes().splitlines(keepends=True))
    blocks = b"".join(line for line in lines if not line.startswith(b"#")).split(b"\n\n")[:-1]
    return itertools.cycle(block + b"\n\n" for block in blocks)


def write_essays(folder, sentences):
    for level in range(LEVELS):
        (folder / f"level{level}").mkdir(parents=True)
    for essay in range(ESSAYS):
        text = b"".join(itertools.islice(sentences, ESSAY_SENTENCES))
        (folder / f"level{essay % LEVELS}/{essay}.conllu").write_bytes(text)


def write_treebanks(folder, sentences):
    folder.mkdir()
    for treebank in range(TREEBANKS):
        with (folder / f"{treebank}.conllu").open("wb") as file:
            for number in range(-(-SENTENCES // TREEBANKS)):
                if number % DOCUMENT_SENTENCES == 0:
                    file.write(b"# newdoc id = %d\n" % number)
                file.write(next(sentences))


def main(data, scratch):
    cases = [
        ("20,000 essays in 3 groups", write_essays, "folder", ["source"]),
        (
            "1.9 million sentences in 150 groups",
            write_treebanks,
            "source",
            ["document", "sentence"],
        ),
    ]
    print("| Rows | Unit | Seconds | Peak MiB |\n|---|---|---:|---:|")
    for name, write, by, units in cases:
        texts, result = scratch / write.__name__, scratch / by
        write(texts, sentences_of(data))
        run_once("-m", "deplen", "measure", texts, "--out", result)
        for unit in units:
            command = ["-m", "deplen", "model", result, "--by", by, "--unit", unit]
            seconds, mib = median(lambda command=command: run_once(*command))
            print(f"| {name} | {unit} | {seconds:.3g} | {mib:.0f} |", flush=True)


if __name__ == "__main__":
    if not os.environ.get("DEPLEN_TEST_DATA"):
        sys.exit("Set DEPLEN_TEST_DATA to a folder that holds the PUD treebanks in ud/r2.6.")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(os.environ["DEPLEN_TEST_DATA"], "ud/r2.6"), Path(scratch))
