"""The columns that a user's own functions compute: `deplen.measure(..., functions=...)`.

The run makes one more table, with each prepared sentence as text. Processes then parse that text
and call the functions, since Python code holds the GIL.
"""

import contextlib
import functools
import math
import pickle
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from deplen.batch import Wanted
from deplen.errors import ConfigError, DeplenError
from deplen.jobs.assemble import Assembler
from deplen.measures.sentences import COLUMNS
from deplen.measures.tables import Table
from deplen.measures.token_lists import CELLS, Functions, SentenceCells, call_on_each
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.native.strings import strings_at
from deplen.parallel import in_processes, local_workers

_MOST_SENTENCES_PER_CALL = 500


def _word_lines(values: Values) -> pa.Array:
    heads = arrow.from_numpy(values.batch.heads).cast(pa.string())
    cells = [heads if name == "HEAD" else values.batch.field(name) for name in CELLS]
    lines = pc.binary_join_element_wise(*cells, "\t", null_handling="replace", null_replacement="_")
    return pc.binary_join(values.by_tree(lines), "\n")


def _comment_lines(values: Values) -> pa.Array:
    batch = values.batch
    assert batch.written is not None
    lines = strings_at(batch.text, batch.written.sentences[batch.rows])
    lines = pc.replace_substring(lines, "\r", "\n")
    return pc.replace_substring_regex(lines, r"(?m)^\d.*\n?", "")  # The words are sent apart.


_COLUMNS = [
    COLUMNS.by_name["sent_id"],
    Column("comments", pa.string(), "", _comment_lines),
    Column("words", pa.string(), "", _word_lines, Wanted(tuple(c for c in CELLS if c != "HEAD"))),
]
PREPARED = Table("prepared", ("source", "sentence"), lambda v: v.batch.rows, lambda _: _COLUMNS)


def check(functions: object, taken: Collection[str]) -> None:
    """Raise unless these are functions by name, and no name is `taken` by another column."""
    if not isinstance(functions, Mapping) or not all(
        isinstance(name, str) and callable(function) for name, function in functions.items()
    ):
        raise ConfigError('functions must map names to functions, as in {"words": len}.')
    if clashing := [name for name in functions if name in taken]:
        raise ConfigError(
            f"The result already has a column {clashing[0]!r}. Give the function another name."
        )


def values_of(functions: Functions, assembler: Assembler) -> dict[str, list[Any]]:
    """Each function's value for each row of `sentences`. The job must have made `PREPARED`."""
    workers = local_workers(assembler.config.engine.jobs)
    blocks = _blocks(assembler, workers)
    calls = (functools.partial(call_on_each, dict(functions), block) for block in blocks)
    values: dict[str, list[Any]] = {name: [] for name in functions}
    try:
        with contextlib.closing(in_processes(calls, workers)) as results:
            for result in results:
                if isinstance(result, DeplenError):
                    raise result
                for name, block_values in result.items():
                    values[name] += block_values
    except (pickle.PicklingError, TypeError, BrokenExecutor) as error:
        raise DeplenError(
            "A function or its result could not pass between processes, or its process ended: "
            f"{error} With jobs=1, the functions run in this process."
        ) from error
    return values


def _blocks(assembler: Assembler, workers: int) -> Iterator[list[SentenceCells]]:
    """Few enough sentences in each that every worker gets several, however slow a function is."""
    size = min(_MOST_SENTENCES_PER_CALL, math.ceil(assembler.pieces.sentences / (4 * workers)))
    for table in assembler.rows(PREPARED.name):
        for block in table.to_batches(size):
            yield list(map(SentenceCells, *block.to_pydict().values()))
