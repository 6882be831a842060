"""The syntax of `--where` and `--bin`."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from deplen.errors import ConfigError

Where: TypeAlias = str | Sequence[str] | None
Bins: TypeAlias = Mapping[str, Sequence[float]] | str | Sequence[str] | None

NUMERAL = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?"  # For Python and DuckDB alike.
_CONDITION = re.compile(r"(?s)\s*(?:`(.+?)`\s*|([^`].*?)\s*)(!=|<=|>=|=|<|>|~)(.*)")
_VALUE = re.compile(r'(?s)\s*(?:"((?:[^"]|"")*)"\s*|([^,]*))(,|$)')
_EXAMPLES = "such as genre=news,bio or n_words>=10 or text~however"


class Value(NamedTuple):
    text: str
    is_quoted: bool  # It then stands for itself, even with a star or two dots in it.


class Condition(NamedTuple):
    text: str  # As it was written.
    column: str
    operator: str
    values: tuple[Value, ...]


def parse_conditions(where: Where) -> list[Condition]:
    """One condition, or a list of them.

    >>> (condition,) = parse_conditions('a != b,"c,"')
    >>> condition.column, condition.operator, [value.text for value in condition.values]
    ('a', '!=', ['b', 'c,'])
    """
    texts = [where] if isinstance(where, str) else () if where is None else where
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise ConfigError(f"`where` takes a condition as text, {_EXAMPLES}, or a list of them.")
    return [_condition(text) for text in texts]


def parse_bins(bins: Bins) -> dict[str, list[float]]:
    """For each column, the numbers at which a new band starts.

    >>> parse_bins("n_words=5,10,20")
    {'n_words': [5.0, 10.0, 20.0]}
    """
    if isinstance(bins, Mapping):
        given: list[tuple[str, Any]] = list(bins.items())
    else:
        texts = () if bins is None else bins if isinstance(bins, list | tuple) else [bins]
        given = [(str(text).rpartition("=")[0], str(text).rpartition("=")[2]) for text in texts]
    parsed: dict[str, list[float]] = {}
    for name, written in given:
        try:
            edges = list(map(float, written.split(",") if isinstance(written, str) else written))
        except (TypeError, ValueError):
            edges = []
        rises = all(a < b for a, b in itertools.pairwise([-math.inf, *edges, math.inf]))
        if not (name and edges and rises):
            raise ConfigError(
                f"{written!r} gives no bands{f' of {name}' if name else ''}. Name a column and the "
                "rising numbers at which a band starts, as in --bin n_words=5,10,20."
            )
        if (name := name.strip(" `") if isinstance(name, str) else name) in parsed:
            raise ConfigError(f"{name} is given bands twice. Give them once.")
        parsed[name] = edges
    return parsed


def band_names(edges: Sequence[float], *, whole: bool) -> list[str]:
    """In words, since a spreadsheet would take 5-9 for a date.

    >>> band_names([5, 6, 10], whole=True)
    ['below 5', '5', '6 to 9', '10 or more']
    >>> band_names([1.5, 2], whole=False)
    ['below 1.5', '1.5 to below 2', '2 or more']
    """
    whole = whole and all(float(edge).is_integer() for edge in edges)

    def between(start: float, end: float) -> str:
        if not whole:
            return f"{start:.15g} to below {end:.15g}"
        return f"{start:.15g} to {end - 1:.15g}" if end - 1 > start else f"{start:.15g}"

    inner = [between(start, end) for start, end in itertools.pairwise(edges)]
    return [f"below {edges[0]:.15g}", *inner, f"{edges[-1]:.15g} or more"]


def _condition(text: str) -> Condition:
    found = _CONDITION.fullmatch(text)
    if not found or re.search("[\ud800-\udfff]", text):
        raise ConfigError(
            f"{text!r} is no condition. Write a column, an operator and a value, {_EXAMPLES}. "
            "In a terminal, put quotation marks around one with < or > in it."
        )
    column, operator, rest = found[1] or found[2], found[3], found[4].strip()
    values, at = [], 0
    while value := _VALUE.match(rest, at):
        is_quoted = value[1] is not None
        values.append(
            Value(value[1].replace('""', '"') if is_quoted else value[2].strip(), is_quoted)
        )
        if not value[3]:
            break
        at = value.end()
    if operator not in ("=", "!="):  # These take one value, so a comma is part of it.
        values = values if len(values) == 1 else [Value(rest, False)]
        if not values[0].text:
            raise ConfigError(f"The condition {text!r} needs a value after {operator}.")
    return Condition(text.strip(), column, operator, tuple(values))
