"""The columns of a job's finished tables. A clash of names is found before any work."""

import collections

import pyarrow as pa

from deplen.config import Metadata
from deplen.engine.job import Job
from deplen.errors import ConfigError
from deplen.measures.columns import DOCUMENT, PARALLEL_KEY, PROVENANCE
from deplen.metadata.added_columns import AddedColumns


def schemas_of(job: Job) -> tuple[dict[str, pa.Schema], AddedColumns]:
    """Each table's schema, and the metadata columns that end the table `sentences`."""
    config, metadata = job.config, Metadata() if job.has_own_tables else job.config.metadata
    fields = {
        name: [(key, PROVENANCE[key][0]) for key in table.keys]
        for name, table in job.tables.items()
    }
    for name, table in job.tables.items():
        computed = [(column.name, column.type) for column in job.columns[name]]
        fields[name] += table.expansion.fields if table.expansion else computed
    sentences = fields["sentences"]
    if config.prepare.parallel != "off":
        sentences.append(PARALLEL_KEY[:2])
    comments = [*metadata.comments, *metadata.document_comments]
    if not job.has_own_tables:
        sentences += [DOCUMENT[:2], *((name, pa.string()) for name in comments)]
    uses = collections.Counter(name for name, _ in sentences)
    if clashing := [name for name in comments if uses[name] > 1]:
        raise ConfigError(
            f"[metadata] asks for the comment {clashing[0]!r}, but the result already has a "
            "column of that name. Name it only once."
        )
    all_columns = [name for columns in fields.values() for name, _ in columns]
    added = AddedColumns(metadata, pa.schema(sentences), config.read.encoding, all_columns)
    sentences += added.fields
    return {name: pa.schema(columns) for name, columns in fields.items()}, added
