"""What a question is asked of: a result folder, or a DataFrame.

Both give SQL for their tables. A column is called by its table and its position, as in `arcs_7`.
"""

import functools
import os
import re
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from deplen.analysis.query.database import Database
from deplen.analysis.query.folders import folder_of, folders_in
from deplen.errors import ConfigError, InputError
from deplen.files import user_path
from deplen.results.load import missing_table, read_manifest, table_parts, warn_if_incomplete

Results: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Source"

# These have the same values in every table that has them, so they need no join.
SHARED = ("treebank", "source", "sentence", "n_words")
# Further columns that SQL can use: a number for the sentence, which rises in the order of the
# input; its file's folder; and whether that file is a text of its own, and not one of UD's splits.
SENTENCE_KEY, FOLDER, IS_TEXT = "sentence_key", "file_folder", "file_is_text"
STORED_COLUMN = re.compile(
    rf"\b(?:(?:sentences|arcs|words)_\d+|{SENTENCE_KEY}|{FOLDER}|{IS_TEXT})\b"
)
ROW = "frame_row"  # Only for a DataFrame.


def is_of_sentences(sql: str) -> bool:
    """Whether some SQL uses a stored column of `sentences`."""
    return "sentences_" in sql


def open_source(results: Results) -> "Source":
    if isinstance(results, Source):
        return results
    if isinstance(results, pd.DataFrame):
        return FrameSource(results)
    if not isinstance(results, str | os.PathLike):
        raise ConfigError(
            f"Pass a result's folder or a pandas DataFrame, not a {type(results).__name__}."
        )
    return StoredSource(results)


class Source:
    """Tables with typed columns."""

    manifest: dict[str, Any] | None = None
    levels: Mapping[str, Sequence[str]] = {}

    def __init__(self) -> None:
        self.database = Database()

    def names(self, table: str) -> list[Any]:
        """The columns of a table, or none if it is not there."""
        raise NotImplementedError

    def type_of(self, table: str, name: Hashable) -> pa.DataType:
        raise NotImplementedError

    def size(self, table: str) -> int:
        raise NotImplementedError

    def rows(self, table: str, used: str, *, by_part: bool = False) -> list[str]:
        """SQL for a table's rows, with the columns that occur in the SQL `used`.

        With `by_part` there may be several, which share no sentence.
        """
        raise NotImplementedError

    def require_table(self, table: str) -> None:
        """Raises, with the setting that gives the table, if it is not there."""
        if not self.names(table):
            raise missing_table(table)

    def holds_numbers(self, table: str, name: Hashable) -> bool:
        kind = self.type_of(table, name)
        return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or kind == pa.bool_())

    def sql(self, table: str, name: Hashable) -> str:
        return f"{table}_{self.names(table).index(name)}"


class PlannedSource(Source):
    """The columns that a run is going to write, against which questions can be checked."""

    def __init__(self, schemas: Mapping[str, pa.Schema]) -> None:
        self._schemas = schemas

    def names(self, table: str) -> list[Any]:
        return list(self._schemas[table].names) if table in self._schemas else []

    def type_of(self, table: str, name: Hashable) -> pa.DataType:
        return self._schemas[table].field(name).type


class StoredSource(Source):
    """A result folder. The rows of its other tables carry the columns of their sentence."""

    manifest: dict[str, Any]

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        super().__init__()
        self.folder, self.manifest = user_path(folder), read_manifest(folder)
        self.levels = self.manifest["config"].get("metadata", {}).get("levels", {})
        self._schemas: dict[str, pa.Schema] = {}
        self._sentence_tables: dict[str, str] = {}
        self._numberings: dict[str, str] = {}
        self._added: dict[str, tuple[pa.DataType, str]] = {}
        warn_if_incomplete(folder, self.manifest)

    def names(self, table: str) -> list[Any]:
        stored = self._schema(table).names if table in self.manifest["tables"] else []
        return [*stored, *self._added] if table == "sentences" else stored

    def type_of(self, table: str, name: Hashable) -> pa.DataType:
        if table == "sentences" and name in self._added:
            return self._added[str(name)][0]
        return self._schema(table).field(name).type

    def stores(self, name: str) -> bool:
        """Whether `sentences` has this column on disk."""
        return name in self._schema("sentences").names

    def size(self, table: str) -> int:
        return int(self.manifest["tables"][table]["rows"])

    def parts(self, table: str) -> list[Path]:
        """Raises, with the setting that gives the table, if the result lacks it."""
        return table_parts(self.folder, table, self.manifest)

    def add_column(self, name: str, rows: pa.Table) -> None:
        """Give `sentences` one more column, from a table of `source`, `sentence` and its values."""
        alias = f"sentences_{len(self.names('sentences'))}"
        added = rows.select(["source", "sentence", name])
        added = added.rename_columns([f"{alias}_source", f"{alias}_sentence", alias])
        self._added[name] = rows[name].type, self.database.table(added)

    def number_sentences(self, table: str, keys: Sequence[str]) -> str | None:
        """SQL for a number that the arcs or words of sentences with equal `keys` share.

        None if a key varies within a sentence.
        """
        of_sentences = {
            self.sql(table, name): self.sql("sentences", name)
            for name in SHARED
            if name in self.names(table)
        }
        by = STORED_COLUMN.sub(lambda found: of_sentences.get(found[0], found[0]), ", ".join(keys))
        if any(column.startswith(table) for column in STORED_COLUMN.findall(by)):
            return None
        alias = f"sentences_0{len(self._numberings)}"  # No stored column's number starts with 0.
        self._numberings[alias] = f"min({SENTENCE_KEY}) OVER (PARTITION BY {by}) AS {alias}"
        return alias

    @functools.cached_property
    def files(self) -> pd.DataFrame:
        """A row for each file that was read, in the order of the input."""
        listed = self.manifest["files"]
        files = pd.DataFrame(listed, columns=["treebank", "language", "split", "source"])
        return files.assign(
            folder=folders_in(self.manifest),
            is_text=files["language"].isna() & files["split"].isna(),
            sentences=np.array([file["sentences"] for file in listed], np.int64),
            skipped=np.array([sum(file["skipped"].values()) for file in listed], np.int64),
        )

    def rows(self, table: str, used: str, *, by_part: bool = False) -> list[str]:
        parts = self.parts(table)
        of_sentences = sorted(set(re.findall(r"\bsentences_\d+\b", used)))
        is_joined = table != "sentences" and bool(of_sentences)
        needs_files = is_joined or any(name in used for name in (SENTENCE_KEY, FOLDER, IS_TEXT))
        columns = [f"{table}_{number}" for number in range(len(self._schema(table)))]
        source, ordinal = self.sql(table, "source"), self.sql(table, "sentence")
        found = []
        for paths in [[part] for part in parts] if by_part and table != "sentences" else [parts]:
            rows = self.database.parquet(paths, columns)
            for name, (_, added) in self._added.items():
                if table == "sentences" and (alias := self.sql(table, name)) in of_sentences:
                    same = f"{source} = {alias}_source AND {ordinal} = {alias}_sentence"
                    rows += f" LEFT JOIN {added} ON {same}"
            if needs_files:
                rows = (
                    f"(SELECT *, file_offset + {ordinal} AS {SENTENCE_KEY} "
                    f"FROM {rows} JOIN {self._files} ON {source} = file_source)"
                )
            if is_joined:
                sentences = f"SELECT * FROM {self._sentence_table(of_sentences)}"
                if len(paths) < len(parts):
                    # Joining only the sentences that a part spans keeps the hash table small.
                    span = f"SELECT min({SENTENCE_KEY}), max({SENTENCE_KEY}) FROM {rows}"
                    first, last = (end[0].as_py() or 0 for end in self.database.fetch(span).columns)
                    sentences += f" WHERE {SENTENCE_KEY} BETWEEN {first} AND {last}"
                rows = f"{rows} JOIN ({sentences}) USING ({SENTENCE_KEY})"
            found.append(rows)
        return found

    def check_rows_match(self, table: str) -> None:
        """A sentence of n words has n rows in `words`, and n - 1 in `arcs`."""
        due = f"sum({self.sql('sentences', 'n_words')} - {int(table == 'arcs')})::BIGINT"
        found = self.database.fetch(f"SELECT {due} FROM {self.rows('sentences', due)[0]}")
        if (found[0][0].as_py() or 0) != self.size(table):
            raise InputError(
                f"The tables `{table}` and `sentences` do not match. Run into a new folder."
            )

    @functools.cached_property
    def _files(self) -> str:
        sizes = (self.files["sentences"] + self.files["skipped"]).to_numpy()
        columns = {
            "file_source": pa.array(self.files["source"].tolist(), pa.string()),
            "file_offset": np.cumsum(sizes) - sizes,
            FOLDER: pa.array(self.files["folder"].tolist(), pa.string()),
            IS_TEXT: self.files["is_text"].to_numpy(bool),
        }
        # Stored, since DuckDB plans its joins by sizes, and does not know that of an Arrow table.
        return self.database.store(f"FROM {self.database.table(pa.table(columns))}")

    def _sentence_table(self, columns: list[str]) -> str:
        listed = ", ".join([SENTENCE_KEY, *(self._numberings.get(name, name) for name in columns)])
        if listed not in self._sentence_tables:
            query = f"SELECT {listed} FROM {self.rows('sentences', listed)[0]}"
            self._sentence_tables[listed] = self.database.store(query)
        return self._sentence_tables[listed]

    def _schema(self, table: str) -> pa.Schema:
        if table not in self._schemas:
            with self.parts(table)[0].open("rb") as file:
                self._schemas[table] = pq.read_schema(file)
        return self._schemas[table]


class FrameSource(Source):
    """A DataFrame, which stands for whichever table is asked for."""

    def __init__(self, frame: pd.DataFrame) -> None:
        super().__init__()
        self.frame = frame
        self._columns: dict[int, pa.Array] = {}
        self.levels = {
            name: list(map(str, kind.categories))
            for name, kind in frame.dtypes.items()
            if isinstance(kind, pd.CategoricalDtype) and kind.ordered
        }

    @property
    def table(self) -> str:
        """The table that it most likely is."""
        if "dl_actual" in self.frame:
            return "sentences"
        is_words = "position" in self.frame and "form" in self.frame
        return "words" if is_words else "arcs" if "distance" in self.frame else "sentences"

    def names(self, table: str) -> list[Any]:
        return list(self.frame.columns)

    def type_of(self, table: str, name: Hashable) -> pa.DataType:
        if self.names(table).count(name) > 1:
            raise ConfigError(f"The table has several columns called {name!r}. Keep one.")
        return self._column(self.names(table).index(name)).type

    def holds_numbers(self, table: str, name: Hashable) -> bool:
        return bool(
            pd.api.types.is_numeric_dtype(self.frame.dtypes.iloc[self.names(table).index(name)])
        )

    def size(self, table: str) -> int:
        return len(self.frame)

    def rows(self, table: str, used: str, *, by_part: bool = False) -> list[str]:
        frame = self.frame
        columns = {ROW: np.arange(len(frame))}
        for alias, number in re.findall(r"\b((?:sentences|arcs|words)_(\d+))\b", used):
            columns[alias] = self._column(int(number))
        if SENTENCE_KEY in used:
            columns[SENTENCE_KEY] = columns[ROW]
            if table != "sentences" and "sentence" in frame:
                keys = [frame[name].to_numpy() for name in SHARED[:3] if name in frame]
                sentences = frame.groupby(keys, sort=False, dropna=False)
                columns[SENTENCE_KEY] = sentences.ngroup().to_numpy()
        if FOLDER in used:
            folders = frame["source"].astype(object).map(folder_of, na_action="ignore")
            columns[FOLDER] = pa.array(folders, pa.string(), from_pandas=True)
        if IS_TEXT in used:
            # Without these columns, nothing tells a text from one of UD's files.
            is_known = {"source", "language", "split"} <= set(frame.columns)
            lacks_both = frame.filter(["language", "split"]).isna().all(axis=1).to_numpy(bool)
            columns[IS_TEXT] = lacks_both & is_known
        return [self.database.table(pa.table(columns))]

    def _column(self, number: int) -> pa.Array:
        if number not in self._columns:
            self._columns[number] = _as_arrow(self.frame.iloc[:, number])
        return self._columns[number]


def _as_arrow(values: pd.Series) -> pa.Array:
    """Numbers, flags and lists stay what they are. Anything else is taken as text."""
    try:
        column = pa.array(values, from_pandas=True)
        if pa.types.is_dictionary(column.type):
            column = column.dictionary_decode()
    except (pa.ArrowException, OverflowError):
        column = pa.nulls(0)
    except UnicodeError:
        raise ConfigError(f"The column {values.name!r} holds text that is not Unicode.") from None
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        # Nullable floats can hold NaN beside null, and to DuckDB NaN is the greatest number.
        return pa.array(np.asarray(column.cast(pa.float64())), from_pandas=True)
    if pa.types.is_integer(column.type):
        return column if column.type == pa.uint64() else column.cast(pa.int64())
    is_list = pa.types.is_list(column.type) and not isinstance(values.dropna().iloc[0], tuple)
    if is_list or column.type in (pa.bool_(), pa.string(), pa.large_string()):
        return column
    return pa.array(
        values.astype(object).map(str, na_action="ignore"), pa.string(), from_pandas=True
    )
