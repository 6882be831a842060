"""Noticing a table that was sorted or filtered, in which parts of sentences can pass for trees."""

import numpy as np

from deplen.errors import InputError
from deplen.native.compiled import Array, bare_kernel
from deplen.read.tables.grid import FORM, Grid, cell_at, packed, trimmed

_STOPS = tuple(int.from_bytes(mark.encode()) for mark in ".,!?。，।")


class OrderCheck:
    """Counts the words whose ID is neither 1 nor the next after the one above."""

    def __init__(self) -> None:
        self._words = self._sentences = self._marks = self._last_id = 0
        self._jumps = self._first_jump = 0
        self._gaps = 0  # The jumps that rows deleted from a sentence would leave.

    def add(self, grid: Grid, ids: Array, is_word: Array, is_first: Array, first_row: int) -> None:
        rows = np.flatnonzero(is_word & (ids >= 0))
        both = np.append(self._last_id, ids[rows])
        is_jump = (both[1:] > 1) & (np.diff(both) != 1)
        if is_jump.any() and not self._jumps:
            self._first_jump = first_row + int(rows[is_jump.argmax()])
        self._words += len(rows)
        self._sentences += int(is_first.sum())
        self._marks += _count_marks(grid)
        self._jumps += int(is_jump.sum())
        self._gaps += int((is_jump & (is_first[rows] | (np.diff(both) > 1))).sum())
        self._last_id = both[-1]

    def refuse_if_sorted(self) -> None:
        """A few jumps are slips, which cost only their own sentences."""
        if self._jumps >= 3 and 3 * self._jumps > self._words:
            raise InputError(
                f"Row {self._first_jump}: the ID does not follow the one above, as in "
                f"{self._jumps:,} of {self._words:,} words. The table seems to be sorted or "
                "filtered. Keep every row, and sort them by document, sentence and ID. If another "
                "column is ID, say so in read.columns."
            )
        # Closing the gaps would be right only if no word went with the marks, and nothing shows it.
        is_habit = self._gaps > max(1, self._sentences // 100) and 4 * self._gaps > 3 * self._jumps
        if is_habit and self._gaps > self._marks:
            raise InputError(
                f"Row {self._first_jump}: the IDs leave a gap, as they do {self._gaps:,} times, "
                "and the table has fewer stops and commas than that. It seems to be filtered, and "
                "skipping those sentences would lower the means. Save it with every row: deplen "
                "removes punctuation itself. If only punctuation is missing, you can instead "
                "number the words of each sentence without gaps, and change the heads to match."
            )


@bare_kernel
def _count_marks(grid: Grid) -> int:
    """The stops and commas among the forms. The last row is counted with the next block."""
    count = 0
    for row in range(grid.height - 1):
        start, end = trimmed(grid, cell_at(grid, FORM, row))
        count += packed(grid, start, end) in _STOPS
    return count
