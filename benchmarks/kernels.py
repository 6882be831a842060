"""Single stages on one thread, and the library on large trees. Prints seconds."""

import random
import sys
import time
from pathlib import Path

import deplen
from deplen.arrange.lengths import four_lengths
from deplen.config import Config
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.inputs.discover import discover
from deplen.prepare.steps import prepare
from deplen.read.conllu.scanner import Scanner
from deplen.read.spans import Span, read_spans


def timed(spent, stage, function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    spent[stage] = spent.get(stage, 0) + time.perf_counter() - start
    return result


def stages(corpus):
    spent, job = {}, Job(Config(), MemoryCheckpoints())
    [input] = discover([str(corpus.absolute())])
    pieces = (piece for [(_, _, piece)] in read_spans([Span(input, 0, input.size)], job.reading))
    while (piece := timed(spent, "read and hash", next, pieces)).text is not None:
        scanner = Scanner(job.reading.wanted)
        timed(spent, "scan", scanner.scan, [piece])
        batch = timed(spent, "scan", scanner.batch)
        batch = timed(spent, "prepare", prepare, batch, job.config.prepare)
        timed(spent, "four lengths", four_lengths, batch.heads, batch.offsets)
    return spent


def large_trees():
    rng = random.Random(0)
    shapes = {
        "path": lambda i: i,
        "star": lambda i: min(i, 1),
        "binary": lambda i: (i + 1) // 2,
        "random": lambda i: i and rng.randint(1, i),
    }
    spent = {}
    sizes = {"projective": (10**5, 10**6), "planar": (10**5, 10**6), "unconstrained": (10**4,)}
    for constraint in sizes:
        deplen.minimum(deplen.Tree([0]), constraint)
        for n in sizes[constraint]:
            for name, head in shapes.items():
                tree = deplen.Tree(map(head, range(n)))
                timed(spent, f"{constraint}, {name} of {n:,}", deplen.minimum, tree, constraint)
    return spent


if __name__ == "__main__":
    for name, seconds in (stages(Path(sys.argv[1])) | large_trees()).items():
        print(f"{name}\t{seconds}")
