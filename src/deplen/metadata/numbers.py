"""Telling a column of numbers from one of text."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from deplen.native import arrow
from deplen.sheets.cells import MISSING

# Among numbers only: what people type, and a spreadsheet's errors such as #DIV/0!.
_ALSO_MISSING = re.compile(r"(?i)n/?a|nan|null|none|[-.–?]|#[a-z/0]+[!?]")
_DIGITS = re.compile(r"[0-9]+")
_THOUSANDS = {".": "[,'’ \xa0\u202f]", ",": "[.'’ \xa0\u202f]"}  # For each decimal mark.
# A code such as 007 is no number, and nor is one with more digits than a float holds.
_NUMBERS = {
    mark: re.compile(
        rf"[-+−]?(?=[0-9]|\.[0-9])(?:0|[1-9][0-9]{{0,14}}|[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}}){{1,4}})?"
        rf"(?:[{mark}][0-9]+)?(?:[eE][-+][0-9]+)?"
    )
    for mark, gap in _THOUSANDS.items()
}


def numbers_or_text(texts: Sequence[str], decimal_comma: bool) -> tuple[pa.Array, str]:
    """Cells as numbers if all are, or else as text, and a remark if that may come as a surprise.

    `decimal_comma` tells how to take 1,234 and 1.234 where no other cell settles it.

    >>> numbers_or_text(["1,5", "NA", "2.000,5"], decimal_comma=False)[0].to_pylist()
    [1.5, None, 2000.5]
    """
    as_text = arrow.from_strings([None if text in MISSING else text for text in texts])
    given = [text for text in texts if text not in MISSING and not _ALSO_MISSING.fullmatch(text)]
    others = [text for text in given if not any(n.fullmatch(text) for n in _NUMBERS.values())]
    if others or not given:
        is_odd = 2 * len(others) < len(given) and not any(map(_DIGITS.fullmatch, others))
        return as_text, f"is kept as text, since {others[0]!r} is no number." if is_odd else ""

    marks = [mark for mark, number in _NUMBERS.items() if all(map(number.fullmatch, given))]
    usual, unusual = ",." if decimal_comma else ".,"
    doubtful = next((text for text in given if unusual in text), None)
    if doubtful and len(marks) != 1:
        return as_text, (
            f"is kept as text, since the mark in {doubtful!r} may stand for thousands or for "
            "decimals. Save the table as .xlsx."
        )
    numbers = {text: _value(text, usual if usual in marks else unusual) for text in given}
    values = np.array([numbers.get(text, np.nan) for text in texts])
    is_whole = all(number.is_integer() and abs(number) < 2**53 for number in numbers.values())
    return arrow.from_numpy(values, pa.int64() if is_whole else pa.float64()), ""


def _value(text: str, mark: str) -> float:
    return float(re.sub(_THOUSANDS[mark], "", text).replace(mark, ".").replace("−", "-"))
