"""What a run does while it waits for the compiler."""

import contextlib
import io
import subprocess
import sys
import time

import pytest

import deplen
from deplen.config import resolve
from deplen.engine import compile_ahead
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.engine.progress import progress
from deplen.native import compiled, kernel_cache
from deplen.native.compile_events import compiling, listening

EVERYTHING = {
    "columns": "all",
    "arc_columns": "all",
    "word_columns": "all",
    "baselines": {"orders": ["random_projective"], "samples": 2},
}


@pytest.mark.parametrize("settings", [{}, EVERYTHING], ids=["default", "everything"])
def test_the_helper_compiles_nothing_that_the_run_would_not(settings, sample, monkeypatch):
    calls, call = set(), compiled._Kernel.__call__

    def recording(kernel, *arguments):
        calls.add((kernel, *map(compiled.numba.typeof, arguments)))
        return call(kernel, *arguments)

    monkeypatch.setattr(compiled._Kernel, "__call__", recording)
    compile_ahead.call_kernels(resolve(settings))
    of_helper = calls.copy()
    calls.clear()
    deplen.measure(sample, **settings)
    assert "_fill_lengths" in {kernel.__name__ for kernel, *_ in of_helper}
    assert not of_helper - calls


@pytest.mark.parametrize(("jobs", "missing", "helpers"), [(2, 3, 1), (2, 1, 0), (1, 3, 0)])
def test_a_helper_lives_only_while_a_run_compiles(jobs, missing, helpers, monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(compile_ahead, "local_workers", lambda jobs: jobs or 2)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    job = Job(resolve({"engine": {"jobs": jobs}}), MemoryCheckpoints())
    with compile_ahead.compiling_ahead(job):
        for _ in range(missing):
            with compiling():
                assert all(process.poll() is None for process in started)
    assert [process.poll() is not None for process in started] == [True] * helpers


def test_the_helper_runs_to_its_end(monkeypatch):
    statuses = []
    monkeypatch.setattr(subprocess.Popen, "kill", lambda process: statuses.append(process.wait()))
    with compile_ahead._helper(resolve({})):
        pass
    assert statuses == [0]


def test_only_a_kernel_that_is_not_on_disk_is_announced(tmp_path, monkeypatch):
    def increment(number):
        return number + 1

    heard = []
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "notify", lambda message: None)
    with listening(lambda: contextlib.nullcontext(heard.append(True))):
        assert [compiled.kernel(increment)(1) for _ in range(2)] == [2, 2]
    assert heard == [True]


def test_a_clock_takes_the_place_of_the_bar(monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    with progress(4_000_000) as advance:
        with compiling():
            for _ in range(200):
                time.sleep(0.05 * ("Compiling" not in screen.getvalue()))
        time.sleep(0.15)
        advance(1_000_000)
        assert "1.00M/4.00M" in screen.getvalue().split("\r")[-1]
    assert "Compiling, step 1 [00:" in screen.getvalue()
