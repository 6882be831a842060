"""Kernels that call kernels, and their cache."""

import numba
import numpy as np
import pytest

from deplen.native import compiled


@pytest.mark.parametrize("has_private_parts", [True, False])
def test_callees_work_whatever_numba_lets_us_skip(has_private_parts, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    if not has_private_parts:
        monkeypatch.setattr(compiled._CalleeCompiler, "compile_extra", lambda self, _: self.gone)
    compiled._CalleeCompiler.suits_this_numba.cache_clear()

    @compiled.inlined
    def double(numbers, i):
        return 2 * numbers[i]

    @compiled.kernel
    def with_sum(numbers):
        return np.full(2, double(numbers, 0) + double(numbers, 1))

    try:
        assert with_sum(np.array([3, 4])).tolist() == [14, 14]
        assert compiled._CalleeCompiler.suits_this_numba() == has_private_parts
    finally:
        compiled._CalleeCompiler.suits_this_numba.cache_clear()
    assert len(list(tmp_path.glob("kernels/*"))) == 1  # The caller holds all the code.
    assert double(np.array([3]), 0) == 6
    assert numba.config.BOUNDSCHECK
    with pytest.raises(IndexError):
        with_sum(np.array([3]))


@pytest.mark.parametrize("module", ["read.conllu.sentences", "prepare.removal", "arrange.lengths"])
def test_an_edit_to_the_config_recompiles_no_kernel_of_the_main_job(module, monkeypatch):
    before, source = compiled.sources_digest.__wrapped__(f"deplen.{module}"), compiled._source

    def digest_after_editing(edited):
        monkeypatch.setattr(
            compiled, "_source", lambda name: source(name) + b"#" * (name == edited)
        )
        return compiled.sources_digest.__wrapped__(f"deplen.{module}")

    assert digest_after_editing("deplen.config") == before
    assert digest_after_editing("deplen.native.compiled") != before
