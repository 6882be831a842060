"""Reading a column of text as numbers, so that no value is lost or merged in silence."""

import decimal
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from deplen.native import arrow
from deplen.sheets.cells import MISSING

# Among numbers only: what people type, and a spreadsheet's errors such as #DIV/0!.
_ALSO_MISSING = re.compile(r"(?i)n/?a|nan|null|none|[-.–?_]|#[a-z/0]+[!?]")
_DIGITS = re.compile(r"[0-9]+")
_THOUSANDS = {".": "[,'’ \xa0\u202f]", ",": "[.'’ \xa0\u202f]"}  # For each decimal mark.
_NUMERALS = {
    mark: re.compile(
        rf"[-+−]?(?=[0-9]|\.[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}}){{1,4}})"
        rf"(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]{{1,3}})?"
    )
    for mark, gap in _THOUSANDS.items()
}
# Numerals that are more likely to be codes: 007, 3E5, or more digits than a float holds.
_CODE = re.compile(r"[-+−]?(?:0[0-9]|[0-9]{16})|.*[eE][0-9]")


class NoNumber(ValueError):
    """A text that cannot be read as a number. The message says why."""

    def __init__(self, text: str, fault: str = "{!r} is no number") -> None:
        super().__init__(fault.format(text[:80]))
        self.text = text


class Numerals(NamedTuple):
    """The number that each text of a column stands for. Other texts stand for missing values."""

    numbers: dict[str, int | float]
    type: pa.DataType

    def convert(self, texts: pa.DictionaryArray) -> pa.Array:
        """A column of these texts, as numbers."""
        found = [self.numbers.get(text) for text in texts.dictionary.to_pylist()]
        kind = np.int64 if self.type == pa.int64() else np.float64
        numbers = arrow.from_numpy(np.array([number or 0 for number in found], kind))
        rows = np.array([math.nan if n is None else i for i, n in enumerate(found)], np.float64)
        return numbers.take(arrow.from_numpy(rows, pa.int32())).take(texts.indices)

    def merged(self) -> tuple[str, str] | None:
        """Two texts that stand for the same number, such as 2.1 and 2.10, if there are any."""
        first_text: dict[int | float, str] = {}
        for text, number in self.numbers.items():
            if first_text.setdefault(number, text) != text:
                return first_text[number], text
        return None


def is_missing(text: str) -> bool:
    """Whether a text among numbers says that there is no value."""
    return text.strip() in MISSING or bool(_ALSO_MISSING.fullmatch(text.strip()))


def read_numerals(texts: Iterable[str], decimal_comma: bool) -> Numerals:
    """The numbers for a column's texts: int64 if all are whole, else float64.

    `decimal_comma` tells how to take 1,234 and 1.234 where no other text settles it.

    >>> read_numerals(["1,5", "NA", "2.000,5"], decimal_comma=False).numbers
    {'1,5': 1.5, '2.000,5': 2000.5}
    """
    given = [text for text in dict.fromkeys(texts) if not is_missing(text)]
    mark = _decimal_mark([text.strip() for text in given], decimal_comma)
    exact = {text: _value(text, mark) for text in given}
    if all(abs(number) < 2**63 and number == int(number) for number in exact.values()):
        return Numerals({text: int(number) for text, number in exact.items()}, pa.int64())
    for text, number in exact.items():
        if number and not 0 < abs(float(number)) < math.inf:
            raise NoNumber(text, "{!r} is beyond the range of numbers that can be stored")
    return Numerals({text: float(number) for text, number in exact.items()}, pa.float64())


def evident_numerals(texts: Iterable[str], decimal_comma: bool) -> tuple[Numerals | None, str]:
    """The numbers for a table's column if it plainly holds numbers, and else None.

    The second result is a remark, where keeping the column as text may come as a surprise.
    """
    given = [text for text in texts if not is_missing(text)]
    others = [text for text in given if _CODE.match(text) or not _is_numeral(text)]
    if others or not given:
        is_odd = 2 * len(others) < len(given) and not any(map(_DIGITS.fullmatch, others))
        return None, f"is kept as text, since {others[0][:80]!r} is no number." if is_odd else ""
    try:
        numerals = read_numerals(given, decimal_comma)
    except NoNumber as fault:
        return None, f"is kept as text, since {fault}. Save the table as .xlsx."
    if merged := numerals.merged():
        return None, (
            f"is kept as text, since {merged[0]!r} and {merged[1]!r} would be the same number. If "
            "they are, name the column in metadata.numbers."
        )
    return numerals, ""


def _is_numeral(text: str) -> bool:
    return any(numeral.fullmatch(text) for numeral in _NUMERALS.values())


def _decimal_mark(texts: list[str], decimal_comma: bool) -> str:
    marks = [mark for mark, numeral in _NUMERALS.items() if all(map(numeral.fullmatch, texts))]
    if not marks and (other := next((text for text in texts if not _is_numeral(text)), None)):
        raise NoNumber(other)
    usual, unusual = ",." if decimal_comma else ".,"
    doubtful = next((text for text in texts if unusual in text), None)
    if doubtful and len(marks) != 1:
        raise NoNumber(doubtful, "the mark in {!r} may stand for thousands or for decimals")
    return usual if usual in marks else unusual


def _value(text: str, mark: str) -> decimal.Decimal:
    return decimal.Decimal(re.sub(_THOUSANDS[mark], "", text).replace(mark, ".").replace("−", "-"))
