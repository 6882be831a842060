"""Threads and processes: order, the number of workers, and how they end."""

import functools
import os
import signal
import threading
import time

import joblib
import pytest

from deplen.parallel import in_processes, in_threads, local_workers


def test_a_container_limits_the_workers(monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 3)
    assert (local_workers(0), local_workers(20)) == (3, 20)


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_threads_keep_the_order_and_the_limit_and_leave_the_main_thread_free(workers):
    running, most, all_at_once = set(), [], threading.Barrier(workers, timeout=30)

    def call(number):
        running.add(number)
        all_at_once.wait()
        time.sleep(0.002 * (number % 3))
        most.append(len(running))
        running.remove(number)
        return number, threading.current_thread() is threading.main_thread()

    calls = [functools.partial(call, number) for number in range(12)]
    assert list(in_threads(calls, workers)) == [(number, False) for number in range(12)]
    assert max(most) == workers


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fails", [True, False])
def test_no_thread_goes_on_after_an_error_or_an_early_end(fails):
    has_begun, is_stopped, begun, ended = threading.Event(), threading.Event(), [], []

    def first():
        assert has_begun.wait(30)
        return 1 / (not fails)

    def later():
        begun.append(1)
        has_begun.set()
        assert is_stopped.wait(30)
        time.sleep(0.05)
        ended.append(1)

    results = in_threads([first, *[later] * 20], 2, is_stopped.set)
    if fails:
        with pytest.raises(ZeroDivisionError):
            next(results)
    else:
        assert next(results) == 1
        results.close()
    assert 1 <= len(begun) == len(ended) <= 2


def test_processes_take_lambdas_and_keep_the_order():
    found = list(in_processes([lambda n=n: (n, os.getpid()) for n in range(6)], 2))
    assert [number for number, _ in found] == list(range(6))
    assert os.getpid() not in {process for _, process in found}


@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="needs signal masks")
def test_only_this_process_hears_ctrl_c():
    def is_deaf():
        return signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, [])

    assert list(in_processes([is_deaf] * 2, workers=2)) == [True, True]
    assert not is_deaf()
