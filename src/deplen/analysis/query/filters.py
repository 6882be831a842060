"""A condition as SQL, after checking it against the values that its column holds."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from deplen.analysis.query.columns import Expression
from deplen.analysis.query.conditions import NUMERAL, Condition, Value
from deplen.analysis.query.sources import Source, is_of_sentences
from deplen.errors import ConfigError

_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0}
_RANGE = re.compile(rf"(?P<low>{NUMERAL})?\s*\.\.\s*(?P<high>{NUMERAL})?")
_MOST_LISTED = 12


class ColumnValues:
    """One column, with the values that it has in all rows of its table."""

    def __init__(self, source: Source, table: str, name: str, column: Expression) -> None:
        self._source, self._table, self._name = source, table, name
        self._sql, self._kind = column
        self._value = source.database.value
        self.notes: list[str] = []
        if self._kind == "list":
            raise ConfigError(f"The column {name!r} holds lists. Choose another.")

    def as_number(self) -> str:
        """SQL for the column as numbers. True is 1, and text must be numerals throughout."""
        if self._kind != "text":
            return f"{self._sql}::BIGINT" if self._kind == "flag" else self._sql
        if odd := self._first(f"NOT regexp_full_match(trim({self._sql}), '{NUMERAL}')", 1):
            raise ConfigError(
                f"The column {self._name!r} does not hold numbers: it has {odd[0][:60]!r}. "
                "Choose one that does, or mend that value."
            )
        return f"{self._sql}::DOUBLE"

    def are_whole(self) -> bool:
        return self._kind == "whole" or not self._first(f"{self.as_number()} % 1 != 0", 1)

    def matching(self, condition: Condition) -> str:
        """SQL that is true for the rows that meet the condition."""
        operator, values = condition.operator, condition.values
        try:
            if operator == "~":
                text = self._sql if self._kind == "text" else f"{self._sql}::VARCHAR"
                spellings = map(self._value, _spellings(values[0].text))
                return _any([f"regexp_matches({text}, {spelling}, 'il')" for spelling in spellings])
            if operator not in ("=", "!="):
                return self._compared(operator, values[0].text)
            matches = _any([self._equal(value, condition) for value in values])
        except ConfigError as error:
            raise ConfigError(f"In the condition {condition.text!r}: {error}") from None
        return matches if operator == "=" else f"NOT coalesce({matches}, false)"

    def rank_among(self, levels: Sequence[str]) -> str:
        """SQL for the position of each value among the levels, from 1, or null."""
        text = f"{self._sql}::VARCHAR"
        if self._kind == "real":  # The level 21 is the value 21.0.
            text = f"regexp_replace({text}, '[.]0$', '')"
            levels = [level.removesuffix(".0") for level in levels]
        return f"nullif(list_position({self._value(list(levels))}, {text}), 0)"

    def _compared(self, operator: str, text: str) -> str:
        levels = list(self._source.levels.get(self._name, ()))
        if text not in levels or re.fullmatch(NUMERAL, text):
            return f"{self.as_number()} {operator} {self._number(text)}"
        rank = self.rank_among(levels)
        if unlisted := self._first(f"{self._sql} IS NOT NULL AND {rank} IS NULL", 1):
            raise ConfigError(
                f"{unlisted[0]!r} is not among the levels of {self._name}, so it is neither above "
                f"nor below {text}. Add it to metadata.levels, or list the values after =."
            )
        return f"{rank} {operator} {levels.index(text) + 1}"

    def _equal(self, value: Value, condition: Condition) -> str:
        text, is_plain = value.text, not value.is_quoted
        if is_plain and not text:
            return f"{self._sql} IS NULL"
        if is_plain and (ends := _RANGE.fullmatch(text)) and (ends["low"] or ends["high"]):
            if float(ends["low"] or "-inf") > float(ends["high"] or "inf"):
                raise ConfigError(f"The range {text} is empty. Write its lower end first.")
            sides = ((">=", ends["low"]), ("<=", ends["high"]))
            return f"({' AND '.join(self._compared(sign, end) for sign, end in sides if end)})"
        if self._kind != "text":
            return self._compared("=", text)
        is_start = is_plain and text.endswith("*") and len(text) > 1
        text = text[:-1] if is_start else text
        test = "starts_with({}, {})" if is_start else "{} = {}"
        spellings = map(self._value, _spellings(text))
        matches = _any([test.format(self._sql, spelling) for spelling in spellings])
        if not self._first(matches, 1):
            raise self._nowhere(text, is_start)
        if self._name.endswith("relation") and not is_start:
            self._note_subtypes(text, condition)
        return matches

    def _note_subtypes(self, relation: str, condition: Condition) -> None:
        subtypes = self._first(f"starts_with({self._sql}, {self._value(relation + ':')})", 100)
        named = {value.text for value in condition.values}
        starts = tuple(text.removesuffix("*") for text in named if text.endswith("*"))
        if others := sorted(name for name in set(subtypes) - named if not name.startswith(starts)):
            fate = "left out of it" if condition.operator == "=" else "kept"
            self.notes.append(
                f"{relation} does not stand for its subtypes, so {', '.join(others)} "
                f"{'were' if others[1:] else 'was'} {fate}. Write {relation}* for all."
            )

    def _number(self, text: str) -> str:
        if self._kind == "flag" and text.lower() in _FLAGS:
            return str(_FLAGS[text.lower()])
        if not re.fullmatch(NUMERAL, text):
            due = "true or false" if self._kind == "flag" else "a number, or a range such as 10..30"
            raise ConfigError(f"{text!r} is no value for {self._name}. Write {due}.")
        # A float would round an id of more than 15 digits.
        return self._value(int(text) if re.fullmatch(r"[-+]?\d{1,30}", text) else float(text))

    def _nowhere(self, text: str, is_start: bool) -> ConfigError:
        message = f"No {self._name} {'starts with' if is_start else 'is'} {text!r}."
        alike = f"jaro_winkler_similarity(lower(found), lower({self._value(text)})) DESC, found"
        values = self._first(f"{self._sql} IS NOT NULL", _MOST_LISTED + 1, order=alike)
        if not values:
            return ConfigError(f"{message} That column is empty.")
        lowered = {value.lower(): value for value in values}
        nearest = difflib.get_close_matches(text.lower(), lowered, n=1, cutoff=0.5)
        guess = f" Did you mean {lowered[nearest[0]][:80]!r}?" if nearest else ""
        are_all = len(values) <= _MOST_LISTED
        shown = sorted(values) if are_all else values[:5]
        listed = ", ".join(repr(value[:80]) for value in shown)
        return ConfigError(
            f"{message}{guess} {'There' if are_all else 'The nearest'} are {listed}."
        )

    def _first(self, test: str, most: int, order: str = "") -> list[Any]:
        """Some distinct values that pass a test."""
        table = "sentences" if is_of_sentences(self._sql) else self._table
        (rows,) = self._source.rows(table, self._sql)
        select = "SELECT DISTINCT" if most > 1 else "SELECT"
        query = f"FROM ({select} {self._sql} AS found FROM {rows} WHERE {test})"
        query += f" ORDER BY {order} LIMIT {most}" if order else f" LIMIT {most}"
        return list(self._source.database.fetch(query)[0].to_pylist())


def _spellings(text: str) -> list[str]:
    """macOS keeps the accents of file names apart from their letters."""
    return sorted({text, *(unicodedata.normalize(form, text) for form in ("NFC", "NFD"))})


def _any(tests: list[str]) -> str:
    return f"({' OR '.join(tests)})"
