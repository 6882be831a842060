import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real treebanks and reference values, which is not part of the repository."""
    if not os.environ.get("DEPLEN_TEST_DATA"):
        pytest.skip("set DEPLEN_TEST_DATA to the folder of treebanks and reference values")
    return Path(os.environ["DEPLEN_TEST_DATA"]).resolve()
