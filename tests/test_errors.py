"""Where warnings point, and which of them are collected."""

import warnings

import pandas as pd
import pytest

from deplen import DeplenWarning, analysis
from deplen.errors import collecting_warnings, warn_user


def test_a_warning_points_at_the_users_own_line():
    rows = pd.DataFrame({"treebank": "A", "speaker": [*"aabbc", None], "y": range(6)})
    with pytest.warns(DeplenWarning, match="have no speaker") as caught:
        analysis.bootstrap(rows, "y", unit="speaker")
    assert [warning.filename for warning in caught] == [__file__]


def test_only_deplens_warnings_are_collected():
    def warn_of_both():
        with collecting_warnings() as collected:
            warn_user("Ours.")
            warnings.warn("A library's.", RuntimeWarning, stacklevel=1)
        return collected

    with pytest.warns(RuntimeWarning) as shown:
        assert warn_of_both() == ["Ours."]
    assert [str(warning.message) for warning in shown] == ["A library's."]
