"""Noticing that the files of a treebank hold the same sentences twice.

Comparing the words of all sentences would slow down every run. So the numbers that were measured
anyway point out suspects, and only those treebanks are read again and compared word for word.
"""

import collections
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import msgspec
import numpy as np
import pyarrow as pa
import xxhash

from deplen.batch import Wanted
from deplen.config import Config, Engine, Prepare
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.files import File
from deplen.engine.job import Job
from deplen.engine.ledger import Ledger
from deplen.engine.stage import compute
from deplen.jobs.assemble import ROWS_AT_ONCE, Assembler
from deplen.jobs.totals import LENGTHS
from deplen.measures.tables import SKIPPED, table_of_trees
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.native.compiled import Array

if TYPE_CHECKING:
    import pandas as pd

# Any corpus repeats some short sentences, so a warning takes this share of a file's words.
_SHARE = 0.25
_RUN = 16  # This many consecutive sentences do not have the same measured values by chance.
_SAMPLES_PER_FILE = 64
_ODD = np.uint64(0x9E3779B97F4A7C15)  # Multiplying by it spreads a number over all 64 bits.


def warnings_about(assembler: Assembler) -> Iterator[str]:
    """A warning for each treebank that holds the same sentences twice."""
    suspects = _suspects(assembler)
    if not suspects:
        return
    rows = _read_again([f for f in assembler.files if f.identity.treebank in suspects], assembler)
    for treebank, group in rows.groupby("treebank", sort=False):
        group = group.assign(first=group.groupby("content").source.transform("first"))
        in_several = group.groupby("content").source.transform("nunique") > 1
        words = group.words.groupby(group.source).sum()
        repeats = group[group["first"] != group.source]
        if ((group.words * in_several).groupby(group.source).sum() >= _SHARE * words).any():
            source, first = repeats.groupby(["source", "first"]).size().idxmax()
            yield (
                f"{treebank} holds {len(repeats):,} sentence(s) twice, and they count twice: "
                f"{source} repeats sentences of {first}. Remove the copies, or name only the files "
                "to measure."
            )


def _suspects(assembler: Assembler) -> set[str]:
    """The treebanks with a file that looks much like another by its ids or its runs of numbers."""
    names = [file.identity.treebank for file in assembler.files]
    if len(set(names)) == len(names) or "dl_actual" not in assembler.schemas["sentences"].names:
        return set()
    treebank, distinct = arrow.numbered(names)
    has_others = np.bincount(treebank)[treebank] > 1
    # Of large files a sample is enough. It is drawn by key, so two copies give the same sample.
    smallest = np.full(len(distinct), np.iinfo(np.int64).max)
    np.minimum.at(smallest, treebank, assembler.totals.sentences)
    one_in = np.maximum(smallest // _SAMPLES_PER_FILE, 1).astype(np.uint64)[treebank]

    samples = collections.defaultdict(list)
    loaded: dict[tuple[int, str], pa.Table] = {}
    for pieces in assembler.pieces.divide(["sentences"], ROWS_AT_ONCE):
        if not has_others[assembler.pieces.file[pieces.start : pieces.stop]].any():
            continue
        rows = assembler.pieces.rows("sentences", pieces, loaded)
        assert rows is not None
        file, words = assembler.pieces.file[rows.piece], arrow.to_numpy(rows.table["n_words"])
        for kind, (keys, is_valid) in enumerate(_keys(rows.table, file, treebank[file])):
            kept = is_valid & has_others[file] & ((keys >> np.uint64(32)) % one_in[file] == 0)
            samples[kind].append((keys[kept], file[kept], words[kept]))
    suspects = set()
    for parts in samples.values():
        suspects |= {
            names[file]
            for file in _files_with_shared_keys(*map(np.concatenate, zip(*parts, strict=True)))
        }
    return suspects


def _keys(table: pa.Table, file: Array, treebank: Array) -> Iterator[tuple[Array, Array | bool]]:
    """Two keys for each row that a copy of it would share, each with the rows that have one.

    Both hash the row's measured numbers: the first with its `sent_id`, and the second with the
    numbers of the rows just before it, for copies that have other ids.
    """
    numbers = treebank.astype(np.uint64)
    for name in ("n_words", *LENGTHS):
        numbers = _mixed(numbers + arrow.to_numpy(table[name]).astype(np.uint64))
    ids = arrow.joined(table["sent_id"])
    yield _mixed(numbers + _last_bytes(ids)), arrow.is_valid(ids)
    sums, row = np.append(np.uint64(0), np.cumsum(numbers)), np.arange(len(numbers))
    first = np.maximum(row + 1 - _RUN, np.searchsorted(file, file))
    yield _mixed(sums[1:] - sums[first]), True


def _mixed(keys: Array) -> Array:
    keys = keys * _ODD
    keys ^= keys >> np.uint64(29)
    return keys


def _last_bytes(strings: pa.Array) -> Array:
    """Up to eight of each string, as one number."""
    lengths = arrow.lengths(strings)
    _, offsets, data = strings.buffers()
    ends = np.frombuffer(offsets, np.int32)[strings.offset + 1 :][: len(strings)]
    padded = bytes(8) + (data.to_pybytes() if data else b"")
    before_each_byte = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    last: Array = before_each_byte[ends] >> (8 * np.clip(8 - lengths, 0, 7)).astype(np.uint64)
    return last


def _files_with_shared_keys(keys: Array, file: Array, words: Array) -> list[int]:
    """The files that have `_SHARE` of their words in rows whose key is in another file too."""
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    in_several = np.bincount(group, file != file[first][group])[group] > 0
    shared = np.bincount(file, words * in_several)
    return np.flatnonzero((shared > 0) & (shared >= _SHARE * np.bincount(file, words))).tolist()


def _read_again(files: list[File], assembler: Assembler) -> "pd.DataFrame":
    """A row for each sentence of these files, with a hash of its forms and heads."""
    as_written = Prepare(remove_punctuation=False, several_roots="attach")
    engine = Engine(jobs=assembler.config.engine.jobs)
    config = Config(read=assembler.config.read, prepare=as_written, engine=engine)
    job, ledger = Job(config, MemoryCheckpoints(), tables=[_CONTENTS, SKIPPED]), Ledger()
    inputs = [
        msgspec.structs.replace(input, members=frozenset(file.member for file in members))
        for input, members in itertools.groupby(files, lambda file: file.input)
    ]
    identities = {file.source: file.identity for file in files}
    again = [
        msgspec.structs.replace(file, identity=identities[file.source])
        for file in compute(job, inputs, ledger).files
        if file.source in identities
    ]
    return Assembler(job, again, ledger).table("sentences").to_pandas()


def _contents(values: Values) -> Array:
    forms, heads = values.batch.field("FORM").to_pylist(), values.batch.heads
    return np.array(
        [
            xxhash.xxh3_64_intdigest(repr(forms[start:end]).encode() + heads[start:end].tobytes())
            for start, end in itertools.pairwise(values.batch.offsets.tolist())
        ],
        np.uint64,
    ).view(np.int64)


_COLUMNS = [
    Column("content", pa.int64(), "", _contents, Wanted(fields=("FORM",))),
    Column("words", pa.int64(), "", lambda values: values.n),
]
_CONTENTS = table_of_trees(("treebank", "source"), _COLUMNS)
