"""Reading a stored result."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from deplen.errors import ConfigError, InputError, unknown, warn_user
from deplen.files import STATE, user_path

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
MANIFEST = "run.json"
UNFINISHED = "unfinished.json"
OUTPUTS = "outputs"  # The folder of the tables and figures that a config asks for.
OUTPUTS_RECORD = "outputs.json"  # In `STATE`: which of its files deplen wrote.
REPLACED = "replaced"  # In `STATE`: where a result waits while the next one takes its place.


def load(
    folder: str | os.PathLike[str],
    table: str = "sentences",
    *,
    columns: Sequence[str] | None = None,
    filters: Any = None,
) -> "pd.DataFrame":
    """A table of a finished run, as a DataFrame. Warns if the run had to refuse a file.

    Parameters
    ----------
    folder : str or path
        The output folder of a run.
    table : str
        "sentences", "skipped", "arcs", "words" or "samples".
    columns : list of str, optional
        Load only these.
    filters : list, optional
        Load only the rows that pass these, as in `pandas.read_parquet`: `[("n_words", ">=", 3)]`.

    Returns
    -------
    DataFrame
        The rows in the order of the input, with the columns that `deplen columns` lists. A text
        column that has `metadata.levels` is an ordered categorical.

    Examples
    --------
    >>> import deplen, tempfile
    >>> sample = Path(deplen.__file__).parent / "sample"
    >>> with tempfile.TemporaryDirectory() as out:
    ...     sentences = deplen.load(deplen.run({"inputs": sample}, out=out))
    >>> len(sentences), sentences["treebank"][0]
    (60, 'English-Sample')
    """
    import pyarrow.dataset
    import pyarrow.parquet as pq

    manifest = read_manifest(folder)
    parts = list(map(str, table_parts(folder, table, manifest)))
    dataset = pyarrow.dataset.dataset(parts, format="parquet")
    wanted = None if columns is None else [columns] if isinstance(columns, str) else list(columns)
    for name in wanted or ():
        if name not in dataset.schema.names:
            raise ConfigError(
                f"The table {table} has no column {name!r}. Add it to `columns` and run again, "
                f"or choose from {', '.join(dataset.schema.names)}."
            )
    warn_if_incomplete(folder, manifest)
    no_filter = filters is None or (isinstance(filters, list) and not filters)
    condition = None if no_filter else pq.filters_to_expression(filters)
    rows = dataset.to_table(columns=wanted, filter=condition).to_pandas()
    return with_levels(rows, manifest["config"].get("metadata", {}).get("levels", {}))


def with_levels(rows: "pd.DataFrame", levels: Mapping[str, Sequence[str]]) -> "pd.DataFrame":
    """The text columns that have `metadata.levels`, as categoricals in that order.

    Values that are not listed follow those that are.
    """
    import pandas as pd

    for name, listed in levels.items():
        if name in rows and not pd.api.types.is_numeric_dtype(rows[name]):
            found = set(rows[name].dropna().unique())
            order = [level for level in listed if level in found] + sorted(found - set(listed))
            rows[name] = pd.Categorical(rows[name], order, ordered=True)
    return rows


def read_manifest(
    folder: str | os.PathLike[str], decode: Callable[[bytes], Any] = json.loads
) -> dict[str, Any]:
    """The run.json of a finished run in a format that this release knows."""
    folder = user_path(folder)
    try:
        manifest = decode(_path_of(folder, MANIFEST).read_bytes())
        version = int(manifest["format_version"])
    except (FileNotFoundError, NotADirectoryError):
        if (folder / STATE).is_dir():
            raise InputError(f"The run in {folder} is unfinished. {_finish(folder)}") from None
        raise ConfigError(
            f"{folder} holds no result: it has no {MANIFEST}. Give the output folder of a run."
        ) from None
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{folder / MANIFEST} is damaged or not deplen's ({error}). Run into a new folder."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has result format version {version}, and this deplen reads up to "
            f"{FORMAT_VERSION}. Upgrade to the newer deplen that wrote it."
        )
    return dict(manifest)


def table_parts(folder: str | os.PathLike[str], table: str, manifest: dict[str, Any]) -> list[Path]:
    """The Parquet files of a table, after checking that they are all there."""
    if table not in manifest["tables"]:
        raise missing_table(table)
    folder = user_path(folder)
    if lost := lost_parts(folder, {table: manifest["tables"][table]}):
        raise InputError(f"{lost[0]} is missing or damaged. Run the same command again.")
    return [_path_of(folder, table) / name for name in manifest["tables"][table]["parts"]]


def missing_table(table: str) -> ConfigError:
    from deplen.measures.tables import TABLES  # Not before: it takes long to import.

    if table not in TABLES:
        return unknown("table", table, TABLES)
    return ConfigError(f"This run has no table {table}. Run it again with {TABLES[table].setting}.")


def lost_parts(folder: Path, tables: dict[str, Any]) -> list[Path]:
    """The parts that run.json lists but that are not there in full."""
    folders = {table: _path_of(folder, table) for table in tables}
    sizes = {folders[t] / name: size for t in tables for name, size in tables[t]["parts"].items()}
    return [
        path for path, size in sizes.items() if not path.is_file() or path.stat().st_size != size
    ]


def warn_if_incomplete(folder: str | os.PathLike[str], manifest: dict[str, Any]) -> None:
    """Warn of refused files, and of a later run that did not finish."""
    if failed := manifest["failed"]:
        listed = " ".join(f"{file['source']}: {file['error']}" for file in failed[:3])
        warn_user(f"This result lacks {len(failed)} file(s) that could not be read. {listed}")
    folder = user_path(folder)
    if (folder / STATE / UNFINISHED).exists():
        warn_user(f"This is the earlier result of a run that is unfinished. {_finish(folder)}")


def is_half_replaced(folder: Path) -> bool:
    """Whether a run stopped after it began to move the earlier result aside."""
    return not (folder / MANIFEST).exists() and (folder / STATE / REPLACED / MANIFEST).exists()


def _path_of(folder: Path, name: str) -> Path:
    """Where run.json or a table is, even after a run that stopped while it replaced them."""
    aside = folder / STATE / REPLACED / name
    return aside if aside.exists() and is_half_replaced(folder) else folder / name


def _finish(folder: Path) -> str:
    saved = folder / STATE / UNFINISHED
    return "To finish it, run the same command again" + (
        f', or: deplen run "{saved}"' if saved.exists() else "."
    )
