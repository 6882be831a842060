"""`--jobs`, progress, and stopping."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from deplen import DeplenError
from deplen.parsing import folders, workers
from treebanks import COMMAND, write


@pytest.fixture
def texts(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "BATCH_CHARACTERS", 60)
    for name, paragraphs in {"a": 1, "b": 20, "c": 0, "d": 3}.items():
        text = "".join(f"Er geht {i} Mal zum Markt.\n\n" for i in range(paragraphs))
        write(tmp_path / f"texts/{name}.txt", text)
    return [str(tmp_path / "texts")]


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.conllu")}


def follow_progress(monkeypatch, on_progress):
    """Have `on_progress` called with the bytes that are parsed, and those to parse in all."""

    @contextlib.contextmanager
    def progress(total):
        sizes = []

        def advance(size):
            sizes.append(size)
            on_progress(sum(sizes), total)

        yield advance

    monkeypatch.setattr(folders, "progress", progress)


def test_files_and_progress_do_not_depend_on_the_workers(texts, any_model, tmp_path, monkeypatch):
    def run(jobs):
        out, calls = tmp_path / f"out{jobs}", []
        follow_progress(monkeypatch, lambda *call: calls.append(call))
        folders.parse(texts, any_model, out, jobs=jobs)
        return files_in(out), calls

    files, calls = run(1)
    assert (files, calls) == run(2)
    assert len(files) == 4
    done, totals = zip(*calls, strict=True)
    assert done[-1] == totals[0]
    assert list(done) == sorted(set(done))
    assert len(done) >= 5


def test_finished_files_outlast_an_interruption(texts, any_model, tmp_path, monkeypatch):
    def stop_halfway(done, total):
        if done > total / 2:
            raise InterruptedError

    with monkeypatch.context() as patch:
        follow_progress(patch, stop_halfway)
        with pytest.raises(InterruptedError):
            folders.parse(texts, any_model, tmp_path / "out")
    assert list(files_in(tmp_path / "out")) == ["a.conllu"]
    assert folders.parse(texts, any_model, tmp_path / "out").parsed == 3


def test_a_worker_that_dies_ends_in_advice(texts, any_model, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_parse_in_worker", lambda *_: os._exit(1))
    with pytest.raises(DeplenError, match="--jobs 1"):
        folders.parse(texts, any_model, tmp_path / "out", jobs=2)
    assert not files_in(tmp_path / "out")


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("whole_group", [True, False])  # A terminal signals the whole group.
def test_ctrl_c_leaves_no_worker_and_no_draft(whole_group, any_model, tmp_path):
    write(tmp_path / "texts/a.txt", "Er geht.")
    write(tmp_path / "texts/b.txt", "Er geht zum Markt.\n\n" * 200_000)
    command = [*COMMAND, "parse", "texts", "--model", any_model, "--out", "out", "--jobs", "2"]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, cwd=tmp_path, **options) as process:
        while not list(tmp_path.glob("out/.b.conllu.*")):
            assert process.poll() is None
            time.sleep(0.02)
        children = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if whole_group else os.kill)(process.pid, signal.SIGINT)
        # Each child holds the pipe open, so this returns only when all of them have ended.
        stderr = process.communicate(timeout=60)[1]
    assert len(children) >= 2
    assert (process.returncode, stderr.strip()[:12]) == (130, "Interrupted.")
    assert len(stderr.strip().splitlines()) == 1
    assert {path.name for path in tmp_path.glob("out/*")} == {"a.conllu", ".deplen-texts.json"}
