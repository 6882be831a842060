"""Parameters that many public functions share are described once, and filled into docstrings."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {
    "results": """results : str, path or DataFrame
    A result folder, or a table of one such as `deplen.load` and `deplen.measure` give.""",
    "by": """by : str or list of str
    The columns whose values make the groups, such as "treebank", "folder" or one of yours.""",
    "unit": """unit : str or list of str, optional
    What is independent, such as "document", "source" or "speaker". Without it sentences are,
    which gives too narrow intervals where those of one text resemble each other.""",
    "unit_or_texts": """unit : str or list of str, optional
    What the intervals take as independent, such as "speaker". By default the result's documents,
    or its files if they are single texts, or else its sentences.""",
    "series": """columns : str, list of str or dict
    The columns to draw. A dictionary also gives the label of each.""",
    "selecting": """where : str or list of str, optional
    Conditions that a row must all meet, such as "genre=news,bio" or "n_words>=10".
bins : dict, optional
    Columns to group in bands: {"n_words": [5, 10]} gives below 5, 5 to 9, and 10 or more.
    The bands divide the other groups, unless the column itself is named as the only group.""",
    "resampling": """resamples : int
    How many times the units are drawn anew.
seed : int
    Fixes those draws.""",
    "table": """table : DataFrame
    The table to draw.""",
    "ax": """ax : matplotlib Axes, optional
    Draw on these, and not on a new figure.""",
}


def fill_shared_parameters(docstring: str) -> str:
    """Replace each line such as `{by}` by that parameter's description."""
    return re.sub(
        r"(?m)^( *)\{(\w+)\}$", lambda line: textwrap.indent(_SHARED[line[2]], line[1]), docstring
    )


def with_shared_parameters(function: Function) -> Function:
    """Complete a function's docstring."""
    if function.__doc__:  # Python drops docstrings under -OO.
        function.__doc__ = fill_shared_parameters(function.__doc__)
    return function
