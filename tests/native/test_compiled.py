"""Kernels that call kernels, their cache, and what happens when Numba's private parts change."""

import subprocess
import sys
import threading

import filelock
import numba
import numpy as np
import pytest

import deplen
from deplen.native import compiled, kernel_cache, shortcuts, sources


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "kernels"


def new_kernels():
    """A callee and its caller, as a new process has them."""

    @compiled.inlined
    def double(numbers, i):
        return 2 * numbers[i]

    @compiled.kernel
    def with_sum(numbers):
        return np.full(2, double(numbers, 0) + double(numbers, 1))

    return double, with_sum


def test_a_caller_holds_the_code_of_its_callees(cache):
    double, with_sum = new_kernels()
    assert with_sum(np.array([3, 4])).tolist() == [14, 14]
    assert len(list(cache.glob("*.bin"))) == 1
    assert double(np.array([3]), 0) == 6
    with pytest.raises(IndexError):  # The tests check bounds.
        with_sum(np.array([3]))


def test_an_error_in_a_kernel_is_raised_and_not_blamed_on_numba():
    double, _ = new_kernels()
    with pytest.raises(numba.TypingError):
        double(1.5, 0)
    assert double(np.array([3]), 0) == 6


def changed(*_, **__):
    raise TypeError("This private part of Numba takes other arguments now.")


def without_option(name):
    """Numba refuses an option that it does not know."""

    def rename(monkeypatch):
        njit = numba.njit
        monkeypatch.setattr(
            numba,
            "njit",
            lambda function, **options: njit(
                function, **{key + "_gone" * (key == name): options[key] for key in options}
            ),
        )

    return rename


def without(name):
    return lambda monkeypatch: monkeypatch.delattr(name)


def without_module(name):
    return lambda monkeypatch: monkeypatch.setitem(sys.modules, name, None)


def broken(owner, name):
    return lambda monkeypatch: monkeypatch.setattr(owner, name, changed)


OPTIONS = ["_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper"]
SHORTCUTS = {name: without_option(name) for name in OPTIONS} | {
    "Compiler": broken(shortcuts, "_callee_compiler"),
    "compile_extra": broken(shortcuts._callee_compiler(), "compile_extra"),
}
CACHE_PARTS = {
    "_reduce": without("numba.core.compiler.CompileResult._reduce"),
    "_rebuild": without("numba.core.compiler.CompileResult._rebuild"),
    "magic_tuple": without("numba.core.codegen.CPUCodegen.magic_tuple"),
    "has_dynamic_globals": without("numba.core.codegen.CodeLibrary.has_dynamic_globals"),
    "serialize": without_module("numba.core.serialize"),
    "load_overload": broken(kernel_cache.KernelCache, "load_overload"),
    "save_overload": broken(kernel_cache.KernelCache, "save_overload"),
}


@pytest.mark.parametrize("part", SHORTCUTS)
def test_without_a_shortcut_kernels_are_still_compiled_once(part, monkeypatch):
    SHORTCUTS[part](monkeypatch)
    with pytest.warns(RuntimeWarning, match="shortcuts do not suit"):
        assert new_kernels()[1](np.array([3, 4])).tolist() == [14, 14]
    assert new_kernels()[1](np.array([3, 4])).tolist() == [14, 14]  # Compiling would warn again.


@pytest.mark.parametrize("part", CACHE_PARTS)
def test_without_a_part_of_the_cache_kernels_are_compiled_again(part, monkeypatch):
    CACHE_PARTS[part](monkeypatch)
    with pytest.warns(RuntimeWarning, match="results are the same"):
        in_two_runs = [new_kernels()[1](np.array([3, 4])).tolist() for _ in range(2)]
    assert in_two_runs == [[14, 14]] * 2


def test_a_library_whose_bitcode_cannot_be_left_out_is_cached_whole(cache, monkeypatch):
    new_kernels()[1](np.array([3, 4]))
    [path] = cache.glob("*.bin")
    size_without_bitcode = path.stat().st_size
    path.unlink()
    monkeypatch.setattr(kernel_cache, "_without_bitcode", changed)
    new_kernels()[1](np.array([3, 4]))
    assert path.stat().st_size > size_without_bitcode
    monkeypatch.setattr(kernel_cache, "_to_bytes", changed)  # Compiling again would now warn.
    assert new_kernels()[1](np.array([3, 4])).tolist() == [14, 14]


@pytest.mark.slow
def test_the_main_job_gives_the_same_rows_by_numbas_public_parts_alone(sample, monkeypatch):
    program = f"""
import deplen, numba
from deplen.native import shortcuts
del numba.core.codegen.CPUCodegen.magic_tuple, shortcuts.caller, shortcuts.callee
print(deplen.measure({str(sample)!r}).to_csv(lineterminator="|"))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stderr.count("shortcuts do not suit") >= 1
    monkeypatch.undo()
    assert done.stdout.strip() == deplen.measure(sample).to_csv(lineterminator="|")


@pytest.fixture
def compiling_elsewhere(cache):
    """Another process holds the kernel's lock. Calling this lets it finish."""
    new_kernels()[1](np.array([3, 4]))
    [path] = cache.glob("*.bin")
    draft = path.rename(path.with_suffix(".draft"))
    lock = filelock.FileLock(path.with_suffix(".lock"), thread_local=False)
    lock.acquire()

    def finish():
        draft.replace(path)
        lock.release()

    yield finish
    lock.release()


def test_a_kernel_that_another_process_is_compiling_is_waited_for(compiling_elsewhere, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_to_bytes", changed)  # Compiling it here would now warn.
    threading.Timer(0.3, compiling_elsewhere).start()
    assert new_kernels()[1](np.array([3, 4])).tolist() == [14, 14]


def test_a_suspended_process_is_not_waited_for(compiling_elsewhere, monkeypatch):
    monkeypatch.setattr(kernel_cache, "LONGEST_WAIT", 0.05)
    assert new_kernels()[1](np.array([3, 4])).tolist() == [14, 14]


def test_kernels_run_where_nothing_can_be_written(cache):
    cache.write_text("A file, where the folder should be.")
    assert new_kernels()[1](np.array([3, 4])).tolist() == [14, 14]


@pytest.mark.parametrize("module", ["read.conllu.sentences", "prepare.removal", "arrange.lengths"])
def test_an_edit_to_the_config_recompiles_no_kernel_of_the_main_job(module, monkeypatch):
    before, source = sources.sources_digest.__wrapped__(f"deplen.{module}"), sources._source

    def digest_after_editing(edited):
        monkeypatch.setattr(sources, "_source", lambda name: source(name) + b"#" * (name == edited))
        return sources.sources_digest.__wrapped__(f"deplen.{module}")

    assert digest_after_editing("deplen.config") == before
    assert digest_after_editing("deplen.native.compiled") != before
    assert digest_after_editing("deplen.native.shortcuts") != before
