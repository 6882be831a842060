"""`metadata.numbers`: reading the values of text columns that the user wants as numbers."""

from collections.abc import Collection, Iterable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from deplen.errors import ConfigError
from deplen.metadata.distinct_values import DistinctValues
from deplen.metadata.numbers import NoNumber, Numerals, read_numerals
from deplen.native import arrow


def read_requested(
    columns: Sequence[str], sentences: Iterable[pa.Table], with_decimal_comma: Collection[str]
) -> tuple[dict[str, Numerals], list[str]]:
    """The numbers for each column's texts, and warnings about texts that become null or merge."""
    first_uses: dict[str, dict[str, tuple[str, int]]] = {column: {} for column in columns}
    for rows in sentences:
        for column, uses in first_uses.items():
            texts = rows[column].unique().drop_null().cast(pa.string())
            first_rows = pc.index_in(texts, rows[column].cast(pa.string()))
            addresses = (rows[name].take(first_rows).to_pylist() for name in ("source", "sentence"))
            for text, source, sentence in zip(texts.to_pylist(), *addresses, strict=True):
                uses.setdefault(text, (source, sentence))

    numerals, warnings = {}, []
    for column, uses in first_uses.items():
        try:
            numerals[column] = read_numerals(uses, column in with_decimal_comma)
        except NoNumber as fault:
            source, sentence = next(
                uses[text] for text in uses if text.strip() == fault.text.strip()
            )
            raise ConfigError(
                f"metadata.numbers: in the column {column}, {fault}. It is the value for sentence "
                f"{sentence} of {source}. Correct it, write NA for a missing value, or take the "
                "column out of metadata.numbers."
            ) from None
        warnings += _losses(column, uses, numerals[column])
    return numerals, warnings


def _losses(column: str, texts: Iterable[str], numerals: Numerals) -> list[str]:
    missing = DistinctValues()
    missing.add(arrow.from_strings([t for t in texts if t.strip() and t not in numerals.numbers]))
    losses = [f"the value(s) {missing.examples()} are stored as null"] if missing else []
    if merged := numerals.merged():
        losses.append(f"different texts become one number, such as {merged[0]!r} and {merged[1]!r}")
    return [f"metadata.numbers: in the column {column}, {loss}." for loss in losses]
