"""Timing whole processes, and building the corpora that they read."""

import csv
import gzip
import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

REPEATS = 3
UDPIPE_HEADER = (
    "doc_id,sentence_id,token_id,token,lemma,upos,xpos,feats,head_token_id,dep_rel,deps,misc"
)


class Cost(NamedTuple):
    seconds: float
    mib: float


def run_once(*arguments, program=sys.executable, **environment):
    """The wall time and peak memory of a process. Needs Linux or macOS."""
    command = [program, *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    per_mib = 2**20 if sys.platform == "darwin" else 2**10
    return Cost(time.perf_counter() - start, usage.ru_maxrss / per_mib)


def median(measure):
    """The median time and the highest peak of a few runs."""
    costs = [measure() for _ in range(REPEATS)]
    return Cost(statistics.median(c.seconds for c in costs), max(c.mib for c in costs))


class Corpora:
    """The treebanks of `data`, joined and repeated, under `scratch`."""

    def __init__(self, data: Path, scratch: Path):
        self.data, self.scratch, self.out = data, scratch, scratch / "out"
        self.files = sorted(data.glob("*/*.conllu"))

    def joined(self, copies):
        path = self.scratch / f"{copies}.conllu"
        if not path.exists():
            once = b"".join(file.read_bytes() for file in self.files)
            with path.open("wb") as file:
                file.writelines([once] * copies)
                os.fsync(file.fileno())  # So that the disk is quiet during the runs.
        return path

    def release(self, copies, treebanks_each=None):
        """A .tgz with a folder for every copy of every treebank, each compressed on its own.

        With `treebanks_each`, the copies of a treebank share so many names.
        """
        path = self.scratch / f"{copies}-{treebanks_each}.tgz"
        if not path.exists():
            packed = {}
            with path.open("wb") as archive:
                for copy in range(copies):
                    for file in self.files:
                        folder = f"{file.parent.name}{copy % (treebanks_each or copies)}"
                        name = f"{copy}{file.name}" if treebanks_each else file.name
                        member = tarfile.TarInfo(f"{folder}/{name}")
                        member.size = file.stat().st_size
                        if file not in packed:
                            padding = bytes(-member.size % tarfile.BLOCKSIZE)
                            packed[file] = gzip.compress(file.read_bytes() + padding, 6)
                        archive.write(gzip.compress(member.tobuf()) + packed[file])
                archive.write(gzip.compress(bytes(tarfile.RECORDSIZE)))
        return path

    def small_files(self, copies):
        """Files of ten sentences, as in a learner corpus."""
        folder = self.scratch / f"{copies}-small"
        blocks = self.joined(1).read_bytes().split(b"\n\n")[:-1]
        for copy in () if folder.exists() else range(copies):
            (folder / str(copy)).mkdir(parents=True)
            for first in range(0, len(blocks), 10):
                content = b"\n\n".join([*blocks[first : first + 10], b""])
                (folder / f"{copy}/{copy}-{first}.conllu").write_bytes(content)
        os.sync()
        return folder

    def table(self, copies):
        """A CSV file with a row per word, under the headers of R's udpipe."""
        path = self.scratch / f"{copies}.csv"
        if not path.exists():
            once = io.StringIO()
            writer = csv.writer(once, lineterminator="\n")
            blocks = self.joined(1).read_text(encoding="utf-8").split("\n\n")[:-1]
            for number, block in enumerate(blocks, 1):
                words = [line.split("\t") for line in block.split("\n") if line[0] != "#"]
                writer.writerows(["COPY", number, *word] for word in words)
            with path.open("w", encoding="utf-8") as file:
                file.write(f"{UDPIPE_HEADER}\n")
                for copy in range(copies):
                    file.write(once.getvalue().replace("COPY,", f"doc{copy},"))
            os.sync()
        return path

    def run_once(self, command, path, *options, jobs=2, **environment):
        """`deplen measure` or `deplen reorder` to a fresh place, so that nothing is reused."""
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        out = self.out / "out.conllu" if command == "reorder" else self.out
        arguments = ["-m", "deplen", command, path, "--out", out, "--jobs", jobs, *options]
        return run_once(*arguments, **environment)

    def run(self, command, path, *options, jobs=2):
        self.run_once(command, self.files[0], *options)  # Compiles what these options need.
        return median(lambda: self.run_once(command, path, *options, jobs=jobs))
