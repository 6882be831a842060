"""The tables of whole runs in docs/performance.md. Takes up to 30 minutes and 15 GB of disk.

DEPLEN_TEST_DATA=... python benchmarks/run.py [SECTION...]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import Corpora, Cost, median, run_once

HERE = Path(__file__).parent
PEERS = {
    "parsing with conllu": "import conllu\n"
    "for _ in conllu.parse_incr(open(sys.argv[1], encoding='utf8')): pass",
    "parsing with udapi": "from udapi.block.read.conllu import Conllu\n"
    "reader = Conllu(files=sys.argv[1]); reader.next_filehandle()\n"
    "while reader.read_tree() is not None: pass",
    "mean distances with QuanSyn": "from quansyn.depval import DepValAnalyzer\n"
    "DepValAnalyzer(open(sys.argv[1], encoding='utf8')).calculate_sent_metrics(metrics=['mdd'])",
}
INFLATE = """import sys, isal.igzip
with isal.igzip.open(sys.argv[1]) as file:
    while file.read(1 << 20): pass"""


def main(corpora):
    for copies, jobs in ((100, 2), (100, 1), (10, 2)):
        cost = corpora.run("measure", corpora.joined(copies), jobs=jobs)
        yield f"{copies} copies, --jobs {jobs}", copies, cost
    yield "wc -l", 100, median(lambda: run_once("-l", corpora.joined(100), program="wc"))


def stages(corpora):
    command = [sys.executable, HERE / "kernels.py", corpora.joined(100)]
    for line in subprocess.check_output(command, text=True).splitlines():
        name, seconds = line.split("\t")
        yield f"one thread: {name}", None if " of " in name else 100, Cost(float(seconds), 0)


def packed(corpora):
    for copies in (10, 100):
        yield f"{copies} copies as .tgz", copies, corpora.run("measure", corpora.release(copies))
    yield "only inflating it", 100, median(lambda: run_once("-c", INFLATE, corpora.release(100)))


def arcs(corpora):
    for copies in (10, 100):
        cost = corpora.run("measure", corpora.joined(copies), "--arcs")
        yield f"{copies} copies, --arcs", copies, cost
    for copies in (10, 100):
        cost = corpora.run("measure", corpora.joined(copies), "--arc-columns", "all")
        yield f"{copies} copies, --arc-columns all", copies, cost


def words(corpora):
    for copies in (10, 100):
        cost = corpora.run("measure", corpora.joined(copies), "--words")
        yield f"{copies} copies, --words", copies, cost


def small(corpora):
    for copies, jobs in ((1, 2), (10, 2), (10, 1)):
        cost = corpora.run("measure", corpora.small_files(copies), jobs=jobs)
        yield f"{1900 * copies:,} files, --jobs {jobs}", copies, cost
    yield "190,000 files", 100, corpora.run_once("measure", corpora.small_files(100))
    again = ["-m", "deplen", "measure", corpora.small_files(100), "--out", corpora.out]
    yield "again, into the same folder", None, run_once(*again)


def reorder(corpora):
    for copies in (10, 100):
        cost = corpora.run("reorder", corpora.joined(copies), "--order", "min_projective")
        yield f"reorder, {copies} copies", copies, cost
        copy = [corpora.out / "out.conllu", corpora.out / "copy"]
        yield "only copying its output", copies, run_once(*copy, program="cp")


def tables(corpora):
    for copies in (10, 100):
        yield f"{copies} copies as CSV", copies, corpora.run("measure", corpora.table(copies))


def options(corpora):
    yield "--columns all", 100, corpora.run("measure", corpora.joined(100), "--columns", "all")
    maximum = ["--columns", "dl_max_unconstrained"]
    for flags in (maximum, [*maximum, "--keep-punctuation"]):
        yield f"1 copy, {' '.join(flags)}", 1, corpora.run("measure", corpora.joined(1), *flags)
    yield "19 treebanks", 1, corpora.run("measure", corpora.data)
    sampling = ["--set", "baselines.orders=random_projective"]
    yield "and 100 random projective orders", 1, corpora.run("measure", corpora.data, *sampling)


def start(corpora):
    treebank = corpora.data / "UD_English-PUD"
    empty_cache = str(corpora.scratch / "cache")
    yield "first run", None, corpora.run_once("measure", treebank, NUMBA_CACHE_DIR=empty_cache)
    yield "one treebank", None, corpora.run("measure", treebank)
    imports = "import numba, pyarrow.parquet"
    yield imports, None, median(lambda: run_once("-c", imports))
    yield "deplen --help", None, median(lambda: run_once("-m", "deplen", "--help"))


def peers(corpora):
    for name, script in PEERS.items():
        yield name, 1, run_once("-c", f"import sys\n{script}", corpora.joined(1))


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
    # A process's peak memory starts from its parent's, and making the tables takes the most.
    sections = (main, stages, packed, arcs, words, small, reorder, options, start, peers, tables)
    known = {section.__name__: section for section in sections}
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(os.environ["DEPLEN_TEST_DATA"], "ud/r2.6")
        report(Corpora(data, Path(scratch)), [known[name] for name in sys.argv[1:] or known])
