"""What the finished tables hold, counted from their rows."""

import collections
import threading

import numpy as np
import pyarrow as pa

from deplen.native import arrow
from deplen.native.compiled import Array

LENGTHS = ("dl_actual", "dl_min_projective", "dl_min_planar", "dl_min_unconstrained")


class Totals:
    """Counts and sums for run.json. Each array has one number for each file."""

    def __init__(self, files: int) -> None:
        self.sentences = np.zeros(files, np.int64)
        self.sums = {name: np.zeros(files, np.int64) for name in ("n_words", *LENGTHS)}
        self.skipped: dict[str, Array] = collections.defaultdict(lambda: np.zeros(files, np.int64))
        self.nulls: collections.Counter[str] = collections.Counter()  # By column of `sentences`.
        self._lock = threading.Lock()

    def add(self, name: str, table: pa.Table, file: Array) -> None:
        """Count some rows of `sentences` or `skipped`. `file` is each one's file, ascending."""
        if name == "sentences":
            starts = np.flatnonzero(np.diff(file, prepend=-1))
            columns = dict(zip(table.column_names, table.columns, strict=True))
            with self._lock:
                self.sentences[file[starts]] += np.diff(starts, append=len(file))
                self.nulls.update({name: column.null_count for name, column in columns.items()})
                for summed in self.sums.keys() & columns:
                    sums = np.add.reduceat(arrow.to_numpy(columns[summed]), starts)
                    self.sums[summed][file[starts]] += sums
        else:
            reasons = arrow.joined(table["reason"]).dictionary_encode()
            with self._lock:
                for code, reason in enumerate(reasons.dictionary.to_pylist()):
                    np.add.at(
                        self.skipped[reason], file[arrow.to_numpy(reasons.indices) == code], 1
                    )
