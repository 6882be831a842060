"""Limits that both the config and the kernels need.

They stand apart from `config.py`, since an edit to any module that a kernel imports recompiles it.
"""

MAX_WORDS = 10_000  # In one sentence.
