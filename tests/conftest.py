import gc
import os
import re
from pathlib import Path

import pytest

TESTS = Path(__file__).parent

# Every kernel checks its bounds, also in the processes that tests start. So all of them can share
# one cache, and each kernel is compiled once.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ.setdefault("NUMBA_CACHE_DIR", str(TESTS.parent / ".numba_cache"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin on the other core.
gc.set_threshold(100_000)  # Numba makes millions of objects, among which little is garbage.

# Besides those with the mark, `make test` leaves out the tests whose id matches one of these.
SLOW = [
    r"/test_(notebooks|cluster|\w*browser\w*)\.py",
    r"cover_the_truth",  # A simulation.
]
STUDIES = r"/pipelines/|/test_guide\.py"  # These are slow if they use real data.


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects.
def pytest_collection_modifyitems(items):
    for test in items:
        is_real_study = re.search(STUDIES, test.nodeid) and "shared" in test.fixturenames
        if is_real_study or re.search("|".join(SLOW), test.nodeid):
            test.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of real treebanks and reference values, which is not part of the repository."""
    from real_data import RealData, data_folder

    return RealData(data_folder().resolve())


@pytest.fixture(scope="session")
def sample():
    return TESTS.parent / "src" / "deplen" / "sample"


@pytest.fixture
def piece_bytes(monkeypatch):
    """Call this with a size, to have files cut that finely."""
    from deplen.engine import plan

    return lambda size: monkeypatch.setattr(plan, "PIECE_BYTES", size)
