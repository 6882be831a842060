"""Naming and checking the columns of DataFrames."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import pandas as pd

from deplen.errors import ConfigError

Names: TypeAlias = str | Sequence[str]


def listed(names: Names) -> list[str]:
    return list(dict.fromkeys([names] if isinstance(names, str) else names))


def group_keys(by: Names) -> list[str]:
    if by is None or not (keys := listed(by)):
        raise ConfigError('`by` needs at least one column, such as "treebank".')
    return keys


def require_columns(present: Iterable[str], needed: Iterable[str]) -> None:
    known = list(present)
    for name in needed:
        if name not in known:
            raise ConfigError(
                f"There is no column {name!r}. `deplen columns` says how to get each one. "
                f"These are here: {', '.join(map(str, known))}."
            )


def numbers(rows: pd.DataFrame, column: str) -> pd.Series:
    """A column as floats, with true as 1."""
    values = rows[column]
    if values.dtype == object:  # As flags are, if some are null.
        values = values.convert_dtypes()
    if not pd.api.types.is_numeric_dtype(values) and values.notna().any():
        raise ConfigError(f"The column {column!r} does not hold numbers. Choose one that does.")
    return values.astype(float)


def grouped(rows: pd.DataFrame, keys: list[str]) -> Any:
    """`rows.groupby(keys)`, which would otherwise drop the rows with a null key."""
    return rows.groupby(keys, dropna=False, observed=True)


def interval_of(table: pd.DataFrame, column: str) -> tuple[pd.Series, pd.Series] | None:
    """The columns with the low and high ends of this one, if the table has them."""
    low, high = f"{column}_low", f"{column}_high"
    return (table[low], table[high]) if low in table and high in table else None
