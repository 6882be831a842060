"""From a row of an answer, or from a form, to the conditions that select its sentences."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from deplen.analysis.labels import group_name
from deplen.analysis.query.conditions import NUMERAL, Value, parse_conditions
from deplen.analysis.query.selection import Selection
from deplen.app.menus import Term
from deplen.errors import ConfigError

OPERATORS = {
    "=": "is",
    "!=": "is not",
    ">=": "is at least",
    "<=": "is at most",
    ">": "is above",
    "<": "is below",
    "~": "contains",
}


def condition(column: str, operator: str, value: str, *, is_literal: bool) -> str:
    """A literal value stands for itself, also with a comma, a star or two dots in it.

    >>> condition("a=b", "=", "x, y", is_literal=True)
    '`a=b`="x, y"'
    """
    if is_literal and (not re.fullmatch(r"[\w:/+-]+([. ][\w:/+-]+)*", value)):
        value = '"' + value.replace('"', '""') + '"'
    is_plain = re.fullmatch(r"[^\s=<>~!`]([^=<>~!`]*[^\s=<>~!`])?", column)
    return f"{column if is_plain else f'`{column}`'}{operator}{value}"


def in_words(text: str, terms: Mapping[str, Term]) -> str:
    """A condition for people to read. One that makes no sense stays as it is.

    >>> in_words("n_words>=5", {"n_words": Term("Sentence length")}), in_words("level=A2,", {})
    ('Sentence length is at least 5', 'level is A2 or missing')
    """
    try:
        (parsed,) = parse_conditions(text)
    except ConfigError:
        return text
    column = terms[parsed.column].label if parsed.column in terms else parsed.column
    values = " or ".join(_value_in_words(value) for value in parsed.values)
    return f"{column} {OPERATORS[parsed.operator]} {values}"


def conditions_of_row(selection: Selection, keys: Mapping[str, Any]) -> list[str]:
    """`keys` are the row's values of some columns, or their bands."""
    conditions = []
    for name, key in keys.items():
        if pd.isna(key):
            conditions.append(condition(name, "=", "", is_literal=False))
        elif name in selection.bins:
            edges, band = selection.bins[name], selection.bands[name].index(key)
            ends = [(">=", edges[band - 1 : band]), ("<", edges[band : band + 1])]
            conditions += [
                condition(name, operator, group_name(edge), is_literal=False)
                for operator, at_end in ends
                for edge in at_end
            ]
        else:
            conditions.append(condition(name, "=", group_name(key), is_literal=True))
    return conditions


def _value_in_words(value: Value) -> str:
    if not value.is_quoted and re.fullmatch(rf"{NUMERAL}\.\.{NUMERAL}", value.text):
        return value.text.replace("..", " to ")
    return value.text or "missing"
