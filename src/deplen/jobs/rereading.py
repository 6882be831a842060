"""Reading the inputs of a stored result again, for the words that its tables do not hold."""

from collections.abc import Callable, Collection
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deplen.batch import Wanted
from deplen.config import Config, resolve
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.errors import ConfigError, InputError
from deplen.inputs.discover import Input, discover
from deplen.inputs.hashing import hash_file
from deplen.jobs.in_memory import run_unstored
from deplen.measures.tables import SKIPPED, table_of_trees
from deplen.measures.values import Column, Values
from deplen.native import arrow
from deplen.results.protect import places_of

# A stored run.json may name any path. A caller that must not read everywhere sets this to a
# function, which gives the path to read for each, or raises `InputError` if it is out of bounds.
INPUT_GUARD = ContextVar[Callable[[str], Path] | None]("input_guard", default=None)
_REMEDY = 'Measure again. With --columns text, or columns = ["text"], a result keeps its text.'


def config_of(manifest: dict[str, Any]) -> Config:
    """The settings that give the same trees, and the same random orders, as the stored run."""
    stored = manifest["config"]
    config = resolve({key: stored[key] for key in ("seed", "read", "prepare") if key in stored})
    grammar = stored.get("baselines", {}).get("grammar", {})
    # Matching parallel sentences only leaves some out, and needs all inputs at once.
    return msgspec.structs.replace(
        config,
        prepare=msgspec.structs.replace(config.prepare, parallel="off"),
        baselines=msgspec.structs.replace(config.baselines, grammar=grammar),
    )


def inputs_of(folder: Path, manifest: dict[str, Any], sources: Collection[str]) -> list[Input]:
    """The inputs that hold these files. Raises unless they are still what was measured."""
    members: dict[str, set[str]] = {}
    stored = {input["source"]: input for input in manifest["inputs"]}
    for source in sources:
        parts = source.split("/")  # A member of an archive is named after the archive.
        length = next(n for n in range(len(parts), 0, -1) if "/".join(parts[:n]) in stored)
        members.setdefault("/".join(parts[:length]), set()).add("/".join(parts[length:]))
    inputs = []
    for name in (name for name in stored if name in members):
        input = _unchanged(places_of(stored[name]["path"], folder, manifest), stored[name]["hash"])
        # A name that an archive holds twice has a number in front, and only reading all gives that.
        is_numbered = any(member.partition("/")[0].isdigit() for member in members[name])
        wanted = None if is_numbered else frozenset(members[name])
        inputs.append(msgspec.structs.replace(input, source=name, members=wanted))
    return inputs


def _unchanged(places: list[str], measured_hash: str) -> Input:
    """The first of these files that may be read and holds what was measured."""
    errors: list[str] = []
    for path in places:
        try:
            if guard := INPUT_GUARD.get():
                path = str(guard(path))
            if hash_file(path) == measured_hash:
                return discover([path])[0]
            errors.insert(0, f"The input {path} has changed since it was measured. {_REMEDY}")
        except InputError as error:
            errors.append(str(error))
        except (OSError, ConfigError):
            errors.append(f"The input {path} is no longer there to read. {_REMEDY}")
    raise InputError(errors[0])


def read_again(folder: Path, manifest: dict[str, Any], wanted: pa.Table | None = None) -> pa.Table:
    """The `source`, `sentence` and `text` of every sentence, or of those `wanted`.

    Those, given by `source`, `sentence` and `n_words`, also get their `forms`. A sentence without a
    text comment has its forms as its text.
    """
    if wanted is None:
        sources, columns = [file["source"] for file in manifest["files"]], [_TEXT]
    else:
        sources, columns = wanted["source"].unique().to_pylist(), [_TEXT, _FORMS]
    if not sources:
        return pa.schema({"source": "string", "sentence": "int64", "text": "string"}).empty_table()
    ordinals = np.zeros(0, np.int64) if wanted is None else wanted["sentence"].to_numpy()
    job = Job(
        config_of(manifest),
        MemoryCheckpoints(),
        tables=[table_of_trees(("source", "sentence"), columns), SKIPPED],
        draws=wanted is not None,
        last_step=None if wanted is None else lambda values: only_ordinals(ordinals, values),
    )
    inputs = inputs_of(folder, manifest, sources)
    rows = run_unstored(job, inputs, needs_every_file=False).table("sentences")
    if wanted is not None:
        found = rows.append_column("n_words", pc.list_value_length(rows["forms"]))
        known = {tuple(row.values()) for row in found.select(wanted.column_names).to_pylist()}
        if lost := [row for row in wanted.to_pylist() if tuple(row.values()) not in known]:
            raise InputError(
                "This release reads sentence {sentence} of {source} otherwise than the one that "
                "measured it. ".format(**lost[0])
                + _REMEDY
            )
    return rows


def only_ordinals(wanted: Any, values: Values) -> Any:
    """The batch with only the trees that have one of these ordinals in their files."""
    batch = values.batch
    before = np.array([origin.sentences_before for origin in values.origins])
    ordinals = (before[batch.piece] + batch.ordinal)[batch.rows]
    return batch.without(~np.isin(ordinals, wanted), "not_wanted", "{0}", np.zeros_like(ordinals))


def _forms(values: Values) -> pa.Array:
    """A word without a form, as in a list of heads, is known by its ID."""
    ids = arrow.from_numpy(values.batch.word_id).cast(pa.string())
    return values.by_tree(pc.coalesce(values.batch.field("FORM"), ids))


def _text(values: Values) -> pa.Array:
    text = values.batch.comment("text")
    return pc.coalesce(text, pc.binary_join(values.once(_forms), " ")) if text.null_count else text


_NEEDS = Wanted(fields=("ID", "FORM"), comments=("text",))
_TEXT = Column("text", pa.string(), "", _text, _NEEDS)
_FORMS = Column("forms", pa.list_(pa.string()), "", lambda values: values.once(_forms), _NEEDS)
