"""The sentences under analysis, read a block at a time whether stored or in memory."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import PureWindowsPath
from typing import Any, TypeAlias

import pandas as pd
import pyarrow.parquet as pq

from deplen.analysis.frames import listed
from deplen.analysis.query.available_columns import missing_column
from deplen.measures.scores import Floats, expected_length, omega, ratio
from deplen.results.load import open_table, read_manifest, warn_if_incomplete

Results: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

BLOCK_ROWS = 1 << 17
WHOLE = "(whole)"  # A column by which all rows are one group.


class Sentences:
    """The table `sentences`. It also offers the columns that follow from those it has."""

    def __init__(self, results: Results) -> None:
        self.manifest: dict[str, Any] | None = None
        self._derived = _DERIVED | {"folder": (self.folders, ["source"])}
        if isinstance(results, pd.DataFrame):
            self._table, self.stored = results, list(results.columns)
        else:
            self.manifest = read_manifest(results)
            self._table = open_table(results, "sentences", self.manifest)
            self.stored = self._table.schema.names
            warn_if_incomplete(results, self.manifest)

    def blocks(self, columns: Iterable[str]) -> Iterator[pd.DataFrame]:
        """The rows in order, in one frame or more."""
        wanted = listed(list(columns))
        needed = listed([source for name in wanted for source in self._behind(name)])
        derived = {name: self._derived[name][0] for name in wanted if name not in self.stored}
        for rows in self._read(needed):
            yield rows.assign(**derived)[wanted]

    def load(self, columns: Iterable[str]) -> pd.DataFrame:
        """All rows of a few columns."""
        return pd.concat(self.blocks(columns), ignore_index=True)

    @property
    def numeric(self) -> list[str]:
        """The stored columns that hold numbers or flags."""
        rows = self._table
        if self.manifest:
            rows = rows.schema.empty_table().to_pandas()
        return [name for name, kind in rows.dtypes.items() if pd.api.types.is_numeric_dtype(kind)]

    def folders(self, rows: pd.DataFrame) -> pd.Series:
        """The folder part of `source`, or "." if it has none."""
        sources = rows["source"].dropna().unique()
        found = {name: name.rpartition("/")[0] or self._homes.get(name, ".") for name in sources}
        return rows["source"].map(found)

    @functools.cached_property
    def _homes(self) -> dict[str, str]:
        """The folder of each file, if several inputs were given: `measure A2 B1` names none."""
        if not self.manifest:
            return {}
        config = self.manifest["config"]
        if sum(map(len, [config["inputs"], *config.get("treebanks", {}).values()])) < 2:
            return {}
        # Windows' paths take either separator, and the result may come from any system.
        inputs = self.manifest["inputs"]
        return {input["source"]: PureWindowsPath(input["path"]).parent.name for input in inputs}

    def _behind(self, name: str) -> list[str]:
        """The stored columns that give this one."""
        if name in self.stored:
            return [name]
        if name in self._derived and set(self.stored).issuperset(self._derived[name][1]):
            return self._derived[name][1]
        raise missing_column(name, self.stored)

    def _read(self, columns: list[str]) -> Iterator[pd.DataFrame]:
        if isinstance(self._table, pd.DataFrame):
            return iter([self._table[columns].reset_index(drop=True)])
        return stream(self._table, columns)


def stream(dataset: Any, columns: list[str]) -> Iterator[pd.DataFrame]:
    """A stored table in frames. One without rows gives an empty frame of the right types."""
    return (block.to_pandas() for block in stream_arrow(dataset, columns))


def stream_arrow(dataset: Any, columns: list[str], *, coded: bool = False) -> Iterator[Any]:
    """If `coded`, texts come as numbers with a dictionary, which is quicker where they repeat."""
    is_empty, dictionaries = True, columns if coded else None
    for path in dataset.files:  # The dataset's own scanner would read far ahead.
        with pq.ParquetFile(path, pre_buffer=False, read_dictionary=dictionaries) as part:
            for block in part.iter_batches(BLOCK_ROWS, columns=columns, use_threads=False):
                is_empty = False
                yield block
    if is_empty:
        yield dataset.schema.empty_table().select(columns)


def omega_of(rows: pd.DataFrame) -> Floats:
    return omega(rows["dl_actual"], rows["dl_min_unconstrained"], expected_length(rows["n_words"]))


def mean_distance(rows: pd.DataFrame) -> Floats:
    return ratio(rows["dl_actual"], rows["n_words"] - 1)


# How to compute a column that is not stored, and from which.
_DERIVED: dict[str, tuple[Callable[[pd.DataFrame], Any], list[str]]] = {
    "omega": (omega_of, ["n_words", "dl_actual", "dl_min_unconstrained"]),
    "dl_mean": (mean_distance, ["n_words", "dl_actual"]),
    WHOLE: (lambda rows: pd.Series("All sentences", rows.index), ["n_words"]),
    "length": (lambda arcs: arcs["arcs.distance"].abs(), ["arcs.distance"]),
}
