"""Writing small treebanks, and running deplen on them."""

import bz2
import contextlib
import gzip
import io
import logging
import lzma
import os
import random
import signal
import subprocess
import sys
import tarfile
import warnings
import zipfile
from unittest import mock

import pyarrow as pa
import pytest

import deplen
from definitions import random_heads
from deplen.cli import main

COMMAND = [sys.executable, "-m", "deplen"]
COMPRESS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
}
TAGS = ["NOUN", "VERB", "ADP", "DET", "ADJ", "PUNCT"]
RELATIONS = ["nsubj", "obj", "case", "det", "amod", "obl:tmod", "flat", "cop", "cc"]


def block(heads, upos=None, relations=None, sent_id=None, forms=None):
    """One sentence as CoNLL-U. The other fields are lists, or strings with spaces between."""
    n = len(heads)
    given = (forms or [f"w{i + 1}" for i in range(n)], upos or ["X"] * n, relations or ["dep"] * n)
    fields = [field.split() if isinstance(field, str) else field for field in given]
    lines = [f"# sent_id = {sent_id}\n"] if sent_id else []
    for i, (head, form, tag, relation) in enumerate(zip(heads, *fields, strict=True), 1):
        lines.append(f"{i}\t{form}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_\n")
    return "".join(lines) + "\n"


def random_treebank(seed, sentences, faults=0.0, longest=25):
    """Tagged random sentences, of which about the share `faults` have a cycle."""
    rng = random.Random(seed)
    blocks = []
    for number in range(1, sentences + 1):
        heads = random_heads(rng, rng.randint(1, longest), rng.choice([3, None]))
        upos = [rng.choice(TAGS) if head else "VERB" for head in heads]
        relations = [rng.choice(RELATIONS) if head else "root" for head in heads]
        if rng.random() < faults:
            heads[-1], relations[-1] = len(heads), "dep"  # A `root` may be its own head.
        blocks.append(block(heads, upos, relations, f"s{number}"))
    return "".join(blocks)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def symlink(link, target):
    """Make a symbolic link, or skip the test. Windows wants a privilege, and Wine makes none."""
    with contextlib.suppress(OSError):
        link.symlink_to(target, target_is_directory=target.is_dir())
    if not link.is_symlink():
        pytest.skip("needs symbolic links")


def packed(files, ending):
    buffer = io.BytesIO()
    if ending == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return buffer.getvalue()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return COMPRESS.get(ending.replace("tgz", "gz").split(".")[-1], bytes)(buffer.getvalue())


def measure(inputs, **options):
    """`deplen.measure`, for the tests that are not about its warnings."""
    with warnings.catch_warnings(action="ignore", category=deplen.DeplenWarning):
        return deplen.measure(inputs, **options)


def heads_in(inputs, **options):
    return [heads.tolist() for heads in measure(inputs, columns="heads", **options).heads]


def as_a_user():
    """The environment for a process that a test starts. It shares the run's compiled kernels."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}


def cli(*arguments, status=0, cwd=".", **options):
    """Run the `deplen` command, check its exit status, and give its `stdout` and `stderr`.

    It runs in this process, unless it is given options for `subprocess.run`, such as `env`.
    """
    arguments = list(map(str, arguments))
    if options:
        options = {"capture_output": True, "encoding": "utf-8", "timeout": 300} | options
        done = subprocess.run([*COMMAND, *arguments], cwd=cwd, **options)
    else:
        with contextlib.chdir(cwd):
            done = _cli_in_this_process(arguments)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def _cli_in_this_process(arguments):
    stdout, stderr = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in "12")
    status = 0
    with (
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
        mock.patch.object(sys, "argv", ["deplen", *arguments]),
        # A process of its own would show deplen's warnings and log messages, and not raise them.
        warnings.catch_warnings(action="default", category=deplen.DeplenWarning),
        mock.patch.object(logging.getLogger("deplen"), "handlers", [logging.StreamHandler(stderr)]),
        # This would change the process for all later tests.
        mock.patch.object(sys.modules[main.__module__], "_tune_process"),
        contextlib.ExitStack() as afterwards,
    ):
        afterwards.callback(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT))
        for category in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning):
            warnings.simplefilter("ignore", category)
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    stdout.seek(0)
    stderr.seek(0)
    return subprocess.CompletedProcess(arguments, status, stdout.read(), stderr.read())
