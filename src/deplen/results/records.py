"""The lists of run.json that have an entry for each file."""

from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
import numpy as np
import numpy.typing as npt

_AT_ONCE = 1024


class Records(Sequence[dict[str, Any]]):
    """Acts as a list of dictionaries with the same keys, but holds a column for each key.

    The dictionaries themselves would take 1 KiB for each file of a run.

    >>> records = Records(source=["a", "b"], size=np.array([7, 9]))
    >>> records[1], records == [{"source": "a", "size": 7}, {"source": "b", "size": 9}]
    ({'source': 'b', 'size': 9}, True)
    """

    def __init__(self, **columns: Sequence[Any] | npt.NDArray[Any]) -> None:
        [self._length] = {len(column) for column in columns.values()}
        self.columns = columns

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            rows = zip(*self._values(index), strict=True)
            return [dict(zip(self.columns, row, strict=True)) for row in rows]
        first = range(self._length)[index]
        return self[first : first + 1][0]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for first in range(0, self._length, _AT_ONCE):
            yield from self[first : first + _AT_ONCE]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | Records) and list(self) == list(other)

    def structs(self) -> Iterator[msgspec.Struct]:
        """The entries in a form that gives the same JSON, and is far quicker to make."""
        entry = msgspec.defstruct("Entry", list(self.columns), gc=False)
        for first in range(0, self._length, _AT_ONCE):
            yield from map(entry, *self._values(slice(first, first + _AT_ONCE)))

    def _values(self, rows: slice) -> list[Sequence[Any]]:
        parts = (column[rows] for column in self.columns.values())
        return [part.tolist() if isinstance(part, np.ndarray) else part for part in parts]


def column_of(entries: Sequence[dict[str, Any]], key: str) -> Sequence[Any]:
    """Each entry's value for one key. The entries may also be a list, as read from run.json."""
    if not isinstance(entries, Records):
        return [entry[key] for entry in entries]
    column = entries.columns[key]
    return column.tolist() if isinstance(column, np.ndarray) else column
