"""`metadata.levels`: checking the values that the user has listed against those that occur."""

import contextlib
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from deplen.metadata.distinct_values import DistinctValues
from deplen.native import arrow


class LevelCheck:
    """Compares the levels of one column of `sentences` with its values."""

    def __init__(self, column: str, levels: Sequence[str]) -> None:
        self.column, self._levels = column, levels
        self._values, self._is_numeric = DistinctValues(), False

    def add(self, values: pa.ChunkedArray) -> None:
        """Note the values of some sentences."""
        self._is_numeric = pa.types.is_integer(values.type) or pa.types.is_floating(values.type)
        self._values.add(values.unique().cast(pa.string()).drop_null())

    def warnings(self) -> list[str]:
        """About values that are not listed, and levels that never occur."""
        levels, values = arrow.from_strings(self._levels), self._values.texts()
        compared = arrow.from_strings([*map(self._as_value, self._levels)])
        unlisted, absent = DistinctValues(), DistinctValues()
        unlisted.add(values.filter(pc.invert(pc.is_in(values, compared))))
        absent.add(levels.filter(pc.invert(pc.is_in(compared, values))))
        findings = [
            (unlisted, f"value(s) of {self.column} are not listed"),
            (absent, f"listed value(s) of {self.column} occur in no sentence"),
        ]
        return [
            f"metadata.levels: {len(found):,} {what}: {found.examples()}."
            for found, what in findings
            if found
        ]

    def _as_value(self, level: str) -> str:
        """In a column of numbers, the level "2.0" is the value 2."""
        if self._is_numeric and not level.isdigit():
            with contextlib.suppress(pa.ArrowInvalid):
                number = arrow.from_strings([level]).cast(pa.float64())
                return str(number.cast(pa.string())[0])
        return level
