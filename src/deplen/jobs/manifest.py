"""run.json: all that is known about a finished run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from deplen.config import Config, as_settings
from deplen.engine.stage import Computed
from deplen.inputs.discover import Input
from deplen.jobs import duplicate_sentences, input_warnings, label_scheme, reading_notes
from deplen.jobs.assemble import Assembler
from deplen.jobs.totals import LENGTHS
from deplen.native.arrow import numbered
from deplen.native.compiled import Array
from deplen.prepare import steps
from deplen.prepare.labels import Counts, changes
from deplen.read import verdict
from deplen.results.load import FORMAT_VERSION
from deplen.results.records import Records
from deplen.version import __version__, code_digest

_REMOVED = "removed "  # Topics of `Batch.counts` that start so are listed under "removed".


def describe_causes(
    config: Config, inputs: Sequence[Input], computed: Computed, table_hash: str | None
) -> dict[str, Any]:
    """The part of run.json that determines the tables: code, settings and inputs."""
    return {
        "format_version": FORMAT_VERSION,
        "deplen_version": __version__,
        "deplen_code": code_digest(),
        "config": as_settings(config),
        "inputs": Records(
            source=[input.source for input in inputs],
            path=[input.path for input in inputs],
            size=[input.size for input in inputs],
            hash=computed.hashes,
        ),
        "passed_over": input_warnings.passed_over(computed.files, config),
        "metadata_hash": table_hash,
        "failed": [{"source": f.source, "error": f.refusal} for f in computed.files if f.refusal],
    }


def describe_rows(assembler: Assembler) -> dict[str, Any]:
    """The counts and warnings, once `sentences` and `skipped` have been assembled."""
    files, totals, counts = assembler.files, assembler.totals, assembler.pieces.counts()
    skipped = sum(totals.skipped.values(), np.zeros_like(totals.sentences))
    for lost in np.flatnonzero(totals.sentences + skipped != [f.tally.sentences for f in files]):
        raise AssertionError(
            f"{files[lost].source}: a sentence is in neither table. This is a bug."
        )
    skips: list[dict[str, int]] = [{}] * len(files)  # The files without skips share one.
    for reason, by_file in sorted(totals.skipped.items()):
        for number in np.flatnonzero(by_file).tolist():
            skips[number] = skips[number] | {reason: int(by_file[number])}
    labels = label_scheme.describe_labels([file.tally for file in files])
    return {
        "preparation": steps.describe(assembler.config.prepare, counts),
        "removed": {
            topic.removeprefix(_REMOVED): dict(labels.most_common())
            for topic, labels in sorted(counts.items())
            if topic.startswith(_REMOVED)
        },
        "changed": changes(counts),
        "parsers": assembler.pieces.parsers,
        "labels": labels,
        "table_columns": reading_notes.table_columns(files),
        "utterances_without_gra": reading_notes.utterances_without_gra(files),
        "warnings": _warnings(assembler, skips, counts, labels),
        "skipped": {reason: int(totals.skipped[reason].sum()) for reason in sorted(totals.skipped)},
        "treebanks": _treebanks(assembler, skipped),
        "files": Records(
            **assembler.file_columns,
            sentences=totals.sentences,
            skipped=skips,
        ),
    }


def _treebanks(assembler: Assembler, skipped: Array) -> Records:
    treebank, names = numbered(assembler.file_columns["treebank"])

    def added(by_file: Array) -> Array:
        return np.bincount(treebank, by_file).astype(np.int64)

    def ratio(above: Array, below: Array) -> Array:
        ratios: Array = above / np.maximum(below, 1)
        return ratios if below.all() else np.where(below > 0, ratios, None)  # type: ignore[call-overload]

    sums = {name: added(by_file) for name, by_file in assembler.totals.sums.items()}
    sentences = added(assembler.totals.sentences)
    columns = {
        "sentences": sentences,
        "skipped": added(skipped),
        **{f"mean_{name}": ratio(sums[name], sentences) for name in LENGTHS},
        "arcs": sums["n_words"] - sentences,
        "mean_distance_pooled": ratio(sums["dl_actual"], sums["n_words"] - sentences),
    }
    return Records(treebank=names, **columns)


def _warnings(
    assembler: Assembler, skips: list[dict[str, int]], counts: Counts, labels: dict[str, Any]
) -> list[dict[str, str | None]]:
    """A warning for each odd file, then the warnings about the run as a whole."""
    config, totals = assembler.config, assembler.totals
    warnings: list[dict[str, str | None]] = [
        {"source": file.source, "message": message}
        for file, skipped in zip(assembler.files, skips, strict=True)
        if (message := verdict.warning(file.tally, skipped))
    ]
    columns = {name for schema in assembler.schemas.values() for name in schema.names}
    columns -= {field.name for field in assembler.added.fields}
    general = [
        *input_warnings.warnings_about([*assembler.files, *assembler.refused], config),
        *reading_notes.warnings_about(assembler.files, skips, counts),
        *label_scheme.warnings_about(labels, config.prepare, columns),
        *duplicate_sentences.warnings_about(assembler),
        *(assembler.alignment.warnings if assembler.alignment else ()),
        *steps.warnings_about(config.prepare, counts),
        *(
            f"No sentence that was measured has the comment {name!r}, so its column is empty. "
            f"It would be a line such as `# {name} = ...`: check the spelling and letter case."
            for name in (*config.metadata.comments, *config.metadata.document_comments)
            if 0 < totals.nulls[name] == totals.sentences.sum()
        ),
        *assembler.added.warnings(),
        *(
            column.if_null.format(count=totals.nulls[column.name])
            for column in assembler.columns
            if column.if_null and totals.nulls[column.name]
        ),
    ]
    return warnings + [{"source": None, "message": message} for message in general]
