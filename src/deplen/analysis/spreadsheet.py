"""CSV that a spreadsheet can open without running any of it."""

import re

import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")


def to_csv(table: pd.DataFrame) -> bytes:
    """A table as UTF-8 CSV, without its index. Text that looks like a formula gets a leading '.

    >>> to_csv(pd.DataFrame({"treebank": ["=1+1"], "omega": [-0.5]})).decode().split()
    ['treebank,omega', "'=1+1,-0.5"]
    """
    inert = table.astype(object).rename(columns=_inert)
    for number in range(inert.shape[1]):
        inert.iloc[:, number] = [_inert(cell) for cell in inert.iloc[:, number]]
    return str(inert.to_csv(index=False, lineterminator="\r\n")).encode()


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
