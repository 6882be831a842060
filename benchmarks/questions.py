"""Questions about a result of a release's size, against bare DuckDB queries for the same means.

DEPLEN_TEST_DATA=... python benchmarks/questions.py [RESULT]
"""

import os
import sys
import tempfile
from pathlib import Path

from harness import Corpora, median, run_once

QUERIES = {
    "sentences": """SELECT treebank, count(*), avg(n_words), avg(dl_actual), avg(dl_min_projective),
        avg(dl_min_planar), avg(dl_min_unconstrained), sum(dl_actual) / sum(n_words - 1),
        avg(((n_words^2 - 1) / 3 - dl_actual)
            / nullif((n_words^2 - 1) / 3 - dl_min_unconstrained, 0))
        FROM read_parquet(?) GROUP BY ALL""",
    "arcs": """SELECT treebank, relation, count(*), avg((distance > 0)::INT), avg(length),
        avg(distance) FROM read_parquet(?) GROUP BY ALL""",
}
BARE = "import sys, duckdb; duckdb.execute(sys.argv[1], [sys.argv[2]]).fetchall()"


def rows(result, scratch):
    """Each question, with the table of the bare query that it is held against."""
    yield "summary", "sentences", ["summary", result]
    yield "summary --unit document", "sentences", ["summary", result, "--unit", "document"]
    yield "summary --relations", "arcs", ["summary", result, "--relations"]
    yield "the same with intervals", "arcs", ["summary", result, "--relations", "--csv"]
    yield "report", "arcs", ["report", result, "--out", scratch / "report.html"]
    plot = ["plot", result, "distance", "--x", "n_words", "--out", scratch / "plot.png"]
    yield "plot distance --x n_words", "sentences", plot


def report(result, scratch):
    print("| | Seconds | Bare query | Times that | Peak MiB |\n|---|---:|---:|---:|---:|")
    for name, table, arguments in rows(result, scratch):
        parts = result / table / "*.parquet"
        bare = median(lambda: run_once("-c", BARE, QUERIES[table], parts)).seconds  # noqa: B023
        seconds, mib = median(lambda: run_once("-m", "deplen", *arguments))  # noqa: B023
        print(
            f"| {name} | {seconds:.2f} | {bare:.2f} | {seconds / bare:.1f} | {mib:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1:]:
            result = Path(sys.argv[1])
        else:
            corpora = Corpora(Path(os.environ["DEPLEN_TEST_DATA"], "ud/r2.6"), Path(scratch))
            corpora.run_once("measure", corpora.release(100, treebanks_each=10), "--arcs")
            result = corpora.out
        report(result, Path(scratch))
