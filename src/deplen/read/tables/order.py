"""Noticing a table that was sorted or filtered, in which parts of sentences can pass for trees."""

import numpy as np

from deplen.errors import InputError
from deplen.native.compiled import Array


class OrderCheck:
    """Counts the words whose ID is neither 1 nor the next after the one above."""

    def __init__(self) -> None:
        self._words = self._jumps = self._last_id = self._first_jump = 0

    def add(self, ids: Array, is_word: Array, first_row: int) -> None:
        rows = np.flatnonzero(is_word & (ids >= 0))
        both = np.append(self._last_id, ids[rows])
        jumps = rows[(both[1:] > 1) & (np.diff(both) != 1)]
        if len(jumps) and not self._jumps:
            self._first_jump = first_row + int(jumps[0])
        self._words += len(rows)
        self._jumps += len(jumps)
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
