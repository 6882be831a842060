"""Timing whole processes, and building the corpora that they read."""

import gzip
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


class Cost(NamedTuple):
    seconds: float
    mib: float


def run_once(*arguments, **environment):
    """The wall time and peak memory of a Python process. Needs Linux or macOS."""
    command = [sys.executable, *map(str, arguments)]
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
        self.data, self.scratch = data, scratch
        self.files = sorted(data.glob("*/*.conllu"))

    def joined(self, copies, ending=".conllu"):
        path = self.scratch / f"{copies}{ending}"
        if not path.exists():
            once = b"".join(file.read_bytes() for file in self.files)
            once = gzip.compress(once, 6) if ending.endswith(".gz") else once
            with path.open("wb") as file:
                file.writelines([once] * copies)
                os.fsync(file.fileno())  # So that the disk is quiet during the runs.
        return path

    def release(self, copies):
        """A .tgz with a folder for every copy of every treebank, each compressed on its own."""
        path = self.scratch / f"{copies}.tgz"
        if not path.exists():
            packed = {}
            with path.open("wb") as archive:
                for copy in range(copies):
                    for file in self.files:
                        member = tarfile.TarInfo(f"{file.parent.name}{copy}/{file.name}")
                        member.size = file.stat().st_size
                        if file not in packed:
                            padding = bytes(-member.size % tarfile.BLOCKSIZE)
                            packed[file] = gzip.compress(file.read_bytes() + padding, 6)
                        archive.write(gzip.compress(member.tobuf()) + packed[file])
                archive.write(gzip.compress(bytes(tarfile.RECORDSIZE)))
        return path

    def tiny_files(self, copies, sentences=20):
        folder = self.scratch / "tiny"
        blocks = self.joined(1).read_bytes().split(b"\n\n")[:-1]
        for copy in range(copies):
            (folder / str(copy)).mkdir(parents=True)
            for first in range(0, len(blocks), sentences):
                content = b"\n\n".join([*blocks[first : first + sentences], b""])
                (folder / f"{copy}/{copy}-{first}.conllu").write_bytes(content)
        return folder

    def measure_once(self, path, *options, jobs=2, **environment):
        """`deplen measure` into a fresh folder, so that nothing is reused."""
        out = self.scratch / "out"
        shutil.rmtree(out, ignore_errors=True)
        arguments = ["-m", "deplen", "measure", path, "--out", out, "--jobs", jobs, *options]
        return run_once(*arguments, **environment)

    def measure(self, path, *options, jobs=2):
        self.measure_once(self.files[0], *options)  # Compiles what these options need.
        return median(lambda: self.measure_once(path, *options, jobs=jobs))
