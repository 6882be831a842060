"""All figures of docs/performance.md, in one run. Takes about 5 minutes and 6 GB of disk.

DEPLEN_TEST_DATA=... python benchmarks/run.py [main] [options] [packed] [start] [parsers]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import Corpora, Cost, median, run_once

HERE = Path(__file__).parent
PARSERS = {
    "conllu": "import conllu\nfor _ in conllu.parse_incr(open(sys.argv[1], encoding='utf8')): pass",
    "udapi": "from udapi.block.read.conllu import Conllu\n"
    "reader = Conllu(files=sys.argv[1]); reader.next_filehandle()\n"
    "while reader.read_tree() is not None: pass",
}


def main(corpora):
    for copies, jobs in ((100, 2), (100, 1), (10, 2)):
        yield (
            f"{copies} copies, --jobs {jobs}",
            copies,
            corpora.measure(corpora.joined(copies), jobs=jobs),
        )
    command = [sys.executable, HERE / "kernels.py", corpora.joined(100)]
    for line in subprocess.check_output(command, text=True).splitlines():
        name, seconds = line.split("\t")
        yield f"one thread: {name}", None if " of " in name else 100, Cost(float(seconds), 0)


def options(corpora):
    yield "--columns all", 100, corpora.measure(corpora.joined(100), "--columns", "all")
    yield "19 treebanks", 1, corpora.measure(corpora.data)
    sampling = ["--set", "baselines.orders=random_projective"]
    yield "19 treebanks, 100 random projective orders", 1, corpora.measure(corpora.data, *sampling)


def packed(corpora):
    for copies in (10, 100):
        yield (
            f"{copies} copies as .gz",
            copies,
            corpora.measure(corpora.joined(copies, ".conllu.gz")),
        )
        yield f"{copies} copies as .tgz", copies, corpora.measure(corpora.release(copies))
    tiny = corpora.tiny_files(10)
    for jobs in (2, 1):
        yield f"10 copies as 9,500 files, --jobs {jobs}", 10, corpora.measure(tiny, jobs=jobs)


def start(corpora):
    treebank = corpora.data / "UD_English-PUD"
    empty_cache = str(corpora.scratch / "cache")
    yield "first run", None, corpora.measure_once(treebank, NUMBA_CACHE_DIR=empty_cache)
    yield "one treebank", None, corpora.measure(treebank)
    imports = "import numba, pyarrow.parquet, joblib"
    yield imports, None, median(lambda: run_once("-c", imports))
    yield "deplen --help", None, median(lambda: run_once("-m", "deplen", "--help"))


def parsers(corpora):
    for name, script in PARSERS.items():
        yield f"parsing with {name}", 1, run_once("-c", f"import sys\n{script}", corpora.joined(1))


def report(corpora, sections):
    """A machine's speed drifts, so each row is held against the yardstick just before and after."""

    def yardstick():
        return 10 * run_once(HERE / "plain_loop.py", corpora.joined(10)).seconds

    corpora.joined(100)
    before = after = yardstick()
    print("| | Seconds | Yardstick | Ratio | Peak MiB |\n|---|---:|---:|---:|---:|")
    for section in sections:
        clock = time.perf_counter()
        for name, copies, (seconds, mib) in section(corpora):
            if time.perf_counter() - clock > 1:
                before, after = after, yardstick()
                clock = time.perf_counter()
            due = (before + after) / 2 * (copies or 0) / 100
            against = f"{due:.3g} | {due / seconds:.3g}" if copies else " | "
            print(f"| {name} | {seconds:.3g} | {against} | {round(mib) or ''} |", flush=True)


if __name__ == "__main__":
    if not os.environ.get("DEPLEN_TEST_DATA"):
        sys.exit("Set DEPLEN_TEST_DATA to a folder that holds the PUD treebanks in ud/r2.6.")
    known = {section.__name__: section for section in (main, options, packed, start, parsers)}
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(os.environ["DEPLEN_TEST_DATA"], "ud/r2.6")
        report(Corpora(data, Path(scratch)), [known[name] for name in sys.argv[1:] or known])
