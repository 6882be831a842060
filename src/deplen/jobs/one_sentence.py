"""Finding one sentence, and its diagrams: as attested and in other orders."""

import functools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deplen.arrange.optima import UNSOLVED
from deplen.batch import Wanted
from deplen.config import Config, Prepare
from deplen.draw.diagram import MOST_WORDS, Diagram, diagram_of
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.files import File
from deplen.engine.job import Job
from deplen.errors import ConfigError, InputError, unknown
from deplen.inputs.discover import Input
from deplen.jobs.in_memory import conclude, run_unstored
from deplen.jobs.rereading import config_of, inputs_of, only_ordinals
from deplen.measures.orders import NAMES, check_order, positions_in
from deplen.measures.tables import SKIPPED, Table, table_of_trees
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.trees.tree import Tree

_ATTESTED = "attested"
USUAL_ORDERS = [_ATTESTED, "min_projective", "min_planar", "min_unconstrained"]
_ORDINALS_SEARCHED = 200  # The first sentences of a file may all be skipped.
_ID = Column("sent_id", pa.string(), "", lambda v: v.batch.comment("sent_id"))
_IDS = table_of_trees(("source", "sentence"), [_ID])


class Sentence(NamedTuple):
    """A prepared tree."""

    heads: list[int]
    forms: list[str]
    relations: list[str]
    positions: dict[str, list[int]]  # Of its words, in each other order that was asked for.
    description: str  # Which sentence of which file it is.
    preparation: str  # Of all trees of the inputs.


class PreparedSentence(NamedTuple):
    """A tree beside the words of its input, each with whether `[prepare]` kept it."""

    tree: Sentence
    words: list[tuple[str, bool]]


def checked_orders(names: Sequence[str], config: Config) -> list[str]:
    """The full names of some orders, in which a bare constraint means its minimum."""
    orders = [f"min_{name}" if f"min_{name}" in NAMES else name for name in names]
    for order in (order for order in orders if order != _ATTESTED):
        if order not in NAMES:
            raise unknown("order", order, [_ATTESTED, *NAMES])
        check_order(order, config)
    return list(dict.fromkeys(orders))


def diagram_in(order: str, sentence: Sentence, labels: str | None) -> Diagram:
    """`labels` is "length", "relation" or nothing."""
    if len(sentence.heads) > MOST_WORDS:
        raise ConfigError(f"A diagram holds up to {MOST_WORDS} words. Choose a shorter sentence.")
    tree = Tree(sentence.heads, labels=zip(sentence.forms, sentence.relations, strict=True))
    if order != _ATTESTED:
        if UNSOLVED in sentence.positions[order]:
            raise InputError(
                f"This sentence is past the work limit of {order}. "
                "Show max_bipartite instead, which is a lower bound."
            )
        tree = tree.reordered(np.argsort(sentence.positions[order]) + 1)
    forms, relations = zip(*tree.labels, strict=True)
    lengths = [str(abs(head - word)) for word, head in enumerate(tree.heads, 1)]
    on_arcs = relations if labels == "relation" else lengths if labels == "length" else ()
    title = re.sub("^(min|max)_", r"\1imum ", order).replace("_", " ").capitalize()
    return diagram_of(tree.heads, forms, title, on_arcs)


def find_sentence(
    config: Config, inputs: list[Input], wanted: str, orders: Sequence[str]
) -> Sentence:
    """The first with this `sent_id`, or else the one with this ordinal among all of the inputs."""
    assembler = run_unstored(Job(config, MemoryCheckpoints(), tables=[_IDS, SKIPPED]), inputs)
    kept, skipped = assembler.table("sentences"), assembler.table("skipped")
    preparation = conclude(assembler)["preparation"]
    file, ordinal = _locate(assembler.files, [kept, skipped], wanted)
    preparation = f"{preparation}; {len(kept):,} sentence(s) in all"
    return _read_one(config, file.input, file.source, ordinal, orders, preparation)


def find_in_result(
    folder: Path, manifest: dict[str, Any], address: str, orders: Sequence[str]
) -> Sentence:
    """The sentence at SOURCE:ORDINAL in a stored result, prepared as it was there."""
    source, _, ordinal = address.rpartition(":")
    files = {file["source"]: file for file in manifest["files"]}
    if not (source and ordinal.isdecimal() and files):
        raise ConfigError(
            f"In a result, a sentence is named by its file and ordinal, as `deplen find` prints "
            f"them: {next(iter(files), 'essay.conllu')}:1. Got {address!r}."
        )
    if source not in files:
        raise unknown("source", source, files)
    size = files[source]["sentences"] + sum(files[source]["skipped"].values())
    if not 0 < int(ordinal) <= size:
        raise ConfigError(f"{source} has the sentences 1 to {size:,}, so no {ordinal}.")
    (input,) = inputs_of(folder, manifest, [source])
    return _read_one(
        config_of(manifest), input, source, int(ordinal), orders, manifest["preparation"]
    )


def first_sentences(config: Config, input: Input, count: int) -> list[PreparedSentence]:
    """The first trees of an input that are measured and can be drawn."""
    ordinals = np.arange(1, _ORDINALS_SEARCHED + 1)

    def rows_with(prepare: Prepare) -> list[dict[str, Any]]:
        job = Job(
            Config(read=config.read, prepare=prepare),
            MemoryCheckpoints(),
            tables=[_words_in([]), SKIPPED],
            draws=True,
            last_step=functools.partial(only_ordinals, ordinals),
        )
        rows = run_unstored(job, [input], needs_every_file=False).table("sentences")
        return list(rows.slice(0, _ORDINALS_SEARCHED).to_pylist())

    untouched = Prepare(remove_punctuation=False, several_roots="attach")
    inputs = {(row["source"], row["sentence"]): row for row in rows_with(untouched)}
    prepared = rows_with(msgspec.structs.replace(config.prepare, parallel="off"))
    sentences = []
    for row in [row for row in prepared if len(row["ids"]) <= MOST_WORDS][:count]:
        whole = inputs.get((row["source"], row["sentence"]), row)
        words = zip(_forms_in(whole), (id in row["ids"] for id in whole["ids"]), strict=True)
        sentences.append(PreparedSentence(_as_sentence(row, [], ""), list(words)))
    return sentences


def _read_one(
    config: Config, input: Input, source: str, ordinal: int, orders: Sequence[str], preparation: str
) -> Sentence:
    others = [order for order in orders if order != _ATTESTED]
    job = Job(
        config,
        MemoryCheckpoints(),
        tables=[_words_in(others), SKIPPED],
        draws=True,
        last_step=functools.partial(only_ordinals, [ordinal]),
    )
    assembler = run_unstored(job, [input], needs_every_file=False)
    is_wanted = (pc.field("source") == source) & (pc.field("sentence") == ordinal)
    for skip in assembler.with_units(assembler.table("skipped").filter(is_wanted)).to_pylist():
        raise InputError(
            "This sentence is skipped, so it has no tree to show. "
            "{source}, {unit} {line}: {detail} ({reason})".format(**skip)
        )
    if not (rows := assembler.table("sentences").filter(is_wanted).to_pylist()):
        raise InputError(f"This release cannot read sentence {ordinal} of {source}. Measure again.")
    (row,) = rows
    return _as_sentence(row, others, preparation)


def _as_sentence(row: dict[str, Any], orders: Sequence[str], preparation: str) -> Sentence:
    return Sentence(
        row["heads"],
        _forms_in(row),
        [relation or "_" for relation in row["relations"]],
        {order: row[order] for order in orders},
        f"sentence {row['sentence']:,} of {row['source']}",
        preparation,
    )


def _forms_in(row: dict[str, Any]) -> list[str]:
    return [form or str(number) for form, number in zip(row["forms"], row["ids"], strict=True)]


def _locate(files: list[File], tables: list[pa.Table], wanted: str) -> tuple[File, int]:
    numbers = {file.source: number for number, file in enumerate(files)}
    named = [
        (numbers[row["source"]], row["sentence"])
        for table in tables
        for row in table.filter(pc.field("sent_id") == wanted).slice(0, 1).to_pylist()
    ]
    if named:
        return files[min(named)[0]], min(named)[1]
    before = 0
    for file in files:
        if wanted.isdecimal() and 0 < int(wanted) - before <= file.tally.sentences:
            return file, int(wanted) - before
        before += file.tally.sentences
    raise ConfigError(
        f"No sentence is called {wanted!r}. Give a sent_id, or an ordinal up to {before}."
    )


def _words_in(orders: list[str]) -> Table:
    """A row for each tree, with lists that have an item for each word."""

    def column(name: str, kind: pa.DataType, of_words: Callable[[Values], pa.Array]) -> Column:
        needs = Wanted(fields=("ID", "FORM", "DEPREL"))
        return Column(name, pa.list_(kind), "", lambda v: v.by_tree(of_words(v).cast(kind)), needs)

    def positions(order: str, values: Values) -> pa.Array:
        return arrow.from_numpy(positions_in(values, order))

    columns = [
        column("ids", pa.int64(), lambda v: arrow.from_numpy(v.batch.word_id)),
        column("heads", pa.int64(), lambda v: arrow.from_numpy(v.batch.heads)),
        column("forms", pa.string(), lambda v: v.batch.field("FORM")),
        column("relations", pa.string(), lambda v: arrow.from_codes(*v.batch.tags("DEPREL"))),
        *(column(order, pa.int64(), functools.partial(positions, order)) for order in orders),
    ]
    return table_of_trees(("source", "sentence"), columns)
