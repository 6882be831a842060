"""A trial run in memory, from which the steps before the real one show what it is going to do."""

import collections
import contextlib
import functools
import itertools
import math
import re
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import pyarrow as pa

from deplen.batch import Wanted
from deplen.config import Config
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.errors import InputError
from deplen.inputs.discover import Input, discover
from deplen.inputs.hashing import HashingReader
from deplen.inputs.names import TABLE_ENDINGS, ending_of, is_archive, is_packed
from deplen.inputs.opening import OpenFile, files_in
from deplen.inputs.streams import UNREADABLE
from deplen.jobs.in_memory import run_unstored
from deplen.jobs.manifest import describe_rows
from deplen.jobs.messages import refusals_of, warnings_of
from deplen.jobs.one_sentence import PreparedSentence, first_sentences
from deplen.jobs.schemas import schemas_of
from deplen.read.column_names import recognise
from deplen.read.reader import Reading
from deplen.read.readers import READERS, reader_for
from deplen.read.tables.preview import TablePreview, preview_table

MOST_BYTES = 200 << 20  # About 130,000 sentences.
_PACKING = 6  # How many times as large a compressed treebank becomes.
_FILES_OPENED, _COMMENT_BYTES = 100, 8 << 20  # How much is searched for comments.
_TRIALS_KEPT = 2  # With the groups and without them.
_COMMENT = re.compile(r"\n#[ \t]*([^\s=][^=\r\n]{0,60}?)[ \t]*=[ \t]*(\S[^\r\n]*)")
_NO_GROUP = re.compile(r"(sent_id|text(_\w+)?|translit|parser|global\..*|new(doc|par)([ _]id)?)")
_OF_CHAT = ("speaker", "role", "age_months", "sex")


class Trial(NamedTuple):
    """`rows` is what run.json would say. Of large inputs, only a part is read."""

    rows: dict[str, Any]
    sentences: pa.Table
    skipped: pa.Table
    warnings: list[str]
    refusals: list[str]
    extent: str  # Which part was read, or "" for all.


class FoundComment(NamedTuple):
    examples: list[str]
    share: float | None  # Of the sentences, those that have it. None for a table's column.


class Preview:
    """The inputs of a config, read as that config says."""

    def __init__(self, config: Config) -> None:
        self.config, self.inputs = config, discover(config.inputs, config.treebanks)

    def trial(self) -> Trial:
        """With the core columns only. It is run again when a setting or a file has changed."""
        config = self.config
        lean = Config(
            treebanks=config.treebanks,
            read=config.read,
            metadata=config.metadata,
            prepare=config.prepare,
        )
        if levels := config.metadata.levels:  # They may also name columns that this trial lacks.
            bare = msgspec.structs.replace(config.metadata, levels={})
            names = _columns_of(msgspec.structs.replace(lean, metadata=bare))
            known = {name: order for name, order in levels.items() if name in names}
            lean = msgspec.structs.replace(
                lean, metadata=msgspec.structs.replace(bare, levels=known)
            )
        tables = [Path(path).stat() for path in config.metadata.tables if Path(path).exists()]
        key = (
            msgspec.json.encode(lean),
            *((input.path, input.source, input.stamp) for input in self.inputs),
            *((status.st_size, status.st_mtime_ns) for status in tables),
        )
        _last_trials[key] = trial = _last_trials.pop(key, None) or _run(lean, *self._part)
        for earlier in list(_last_trials)[:-_TRIALS_KEPT]:
            del _last_trials[earlier]
        return trial

    def column_names(self) -> list[str]:
        """Those of `sentences`. Raises for a template or a table that cannot be used."""
        return _columns_of(self.config)

    def first_trees(self, count: int) -> list[PreparedSentence]:
        trees: list[PreparedSentence] = []
        for input in self._part[0][:10]:
            with contextlib.suppress(InputError):  # The trial tells why it is refused.
                trees += first_sentences(self.config, input, count - len(trees))
            if len(trees) == count:
                break
        return trees

    def first_table(self, *, lacks_columns: bool = False) -> TablePreview | None:
        """If the first file is a table of words, or needs `read.columns` to be read."""
        is_declared = lacks_columns or self.config.read.columns
        reading = Reading(self.config.read, Wanted(), 0)
        with contextlib.suppress(InputError), contextlib.closing(self._files()) as files:
            for _, file in itertools.islice(files, 1):
                is_table = reader_for(file, reading) is READERS["tables"]
                if is_declared or is_table or ending_of(file.name) in TABLE_ENDINGS:
                    return preview_table(file)
        return None

    def comments(self) -> dict[str, FoundComment]:
        """The comments near the start of some files, or the further columns of a table."""
        if table := self.first_table():
            roles = (self.config.read.columns.split() or table.roles) + ["_"] * len(table.names)
            known = recognise(table.names).values()
            return {
                name: FoundComment(_some([row[i] for row in table.rows]), None)
                for i, name in enumerate(table.names)
                if name and roles[i] == "_" and i not in known
            }
        values, sentences, has_chat = collections.defaultdict[str, list[str]](list), 0, False
        is_packed_together = any(is_archive(input.name) for input in self.inputs)
        share = _COMMENT_BYTES // (_FILES_OPENED if is_packed_together else len(self.inputs))
        with contextlib.closing(self._files()) as files:
            for _, file in itertools.islice(files, _FILES_OPENED):
                content = file.opening
                with contextlib.suppress(InputError, *UNREADABLE):
                    content += file.stream(after_opening=True).read(share)
                text = "\n" + content.decode("utf-8-sig", "replace")
                sentences += text.count("\n1\t")
                has_chat |= ending_of(file.name) == ".cha"
                for name, value in _COMMENT.findall(text):
                    values[name].append(value.strip())
        return dict.fromkeys(_OF_CHAT if has_chat else (), FoundComment([], None)) | {
            name: FoundComment(_some(texts), min(len(texts) / max(sentences, 1), 1))
            for name, texts in values.items()
            if not _NO_GROUP.fullmatch(name)
        }

    @functools.cached_property
    def _part(self) -> tuple[list[Input], str]:
        """Inputs from all over the list, so that most groups are among them."""
        sizes = [input.size * (_PACKING if is_packed(input.name) else 1) for input in self.inputs]
        if sum(sizes) <= MOST_BYTES:
            return self.inputs, ""
        step, room, taken = math.ceil(sum(sizes) / MOST_BYTES), MOST_BYTES, []
        for input, size in zip(self.inputs[::step], sizes[::step], strict=True):
            if size <= room:
                taken.append(input)
                room -= size
        if taken:
            return taken, f"{len(taken):,} of the {len(self.inputs):,} files"
        with contextlib.closing(self._files()) as files:
            starts = [_start_of(*opened) for opened in itertools.islice(files, 3)]
        if not (starts := [start for start in starts if start.size]):
            raise InputError("These files are too large for a preview. The run will check them.")
        return starts, f"the start of {len(starts)} file(s)"

    def _files(self) -> Generator[tuple[Input, OpenFile], None, None]:
        """Each is open until the next is taken."""
        for input in self.inputs[:: math.ceil(len(self.inputs) / _FILES_OPENED)]:
            # The trial tells what is wrong with a file that cannot be opened.
            with contextlib.suppress(InputError, *UNREADABLE), input.open() as raw:
                files = files_in(input, raw, HashingReader(raw), self.config.read.encoding, [])
                with contextlib.closing(files):
                    yield from ((input, file) for file in files)


_last_trials: dict[object, Trial] = {}


def _columns_of(config: Config) -> list[str]:
    return list(schemas_of(Job(config, MemoryCheckpoints()))[0]["sentences"].names)


def _run(config: Config, inputs: Sequence[Input], extent: str) -> Trial:
    assembler = run_unstored(Job(config, MemoryCheckpoints()), inputs, needs_every_file=False)
    sentences, skipped = assembler.table("sentences"), assembler.table("skipped")
    failed = [{"source": file.source, "error": file.refusal} for file in assembler.refused]
    rows = describe_rows(assembler) | {"failed": failed}
    skipped = assembler.with_units(skipped.slice(0, 20))
    return Trial(rows, sentences, skipped, warnings_of(rows), refusals_of(rows), extent)


def _start_of(input: Input, file: OpenFile) -> Input:
    """The whole sentences among a file's first bytes."""
    text = file.opening.replace(b"\r\n", b"\n").rpartition(b"\n\n")[0]
    text += b"\n\n" if text else b""
    folder, name = input.names(file.member[1])
    source = input.source_of(file.member[1])
    return Input(name, name, source, size=len(text), objects=text, folder=folder)


def _some(values: list[str]) -> list[str]:
    return [value for value in dict.fromkeys(values) if value][:4]
