"""`[[outputs]]`: the tables and figures that a run writes into the folder `outputs` of its result.

A record holds the hash of each file that was written. Any other file there is someone else's, and
so is one of ours that was edited.
"""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import msgspec

from deplen.analysis.query.sources import PlannedSource
from deplen.config import Config
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.errors import ConfigError, DeplenError
from deplen.files import STATE, draft_beside, rename_patiently
from deplen.inputs.hashing import hash_file
from deplen.jobs.schemas import schemas_of
from deplen.questions.asking import ask, check
from deplen.questions.kinds import Question
from deplen.questions.notation import from_entry
from deplen.results.json_files import write_json
from deplen.results.load import OUTPUTS, OUTPUTS_RECORD
from deplen.results.lock import locked

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*\\]')  # On Windows, and a config may travel there.


class OutputStatus(NamedTuple):
    """What became of one output."""

    file: str
    warnings: list[str]
    error: str | None = None


def checked_outputs(config: Config) -> list[Question]:
    """The config's questions. Raises for every fault that can be seen before measuring."""
    if not config.outputs:
        return []
    planned = PlannedSource(schemas_of(Job(config, MemoryCheckpoints()))[0])
    questions: list[Question] = []
    faults = []
    for number, entry in enumerate(config.outputs, 1):
        try:
            question = from_entry(entry)
            file = _checked_name(question.file)
            if file.casefold() in (other.file.casefold() for other in questions):
                raise ConfigError("An earlier output has that file. Give each a name of its own.")
            check(question, planned)
        except ConfigError as error:
            name = f" ({entry['file']})" if isinstance(entry.get("file"), str) else ""
            faults.append(f"In [[outputs]] number {number}{name}: {error}")
        else:
            questions.append(msgspec.structs.replace(question, file=file))
    if faults:
        raise ConfigError(" ".join([*faults, "Nothing was measured."]))
    return questions


def write_outputs(result: Path, questions: list[Question]) -> Iterator[OutputStatus]:
    """Write each file in turn, after removing our earlier ones."""
    folder, record = result / OUTPUTS, result / STATE / OUTPUTS_RECORD
    with locked(result / STATE):
        try:
            hashes = msgspec.json.decode(record.read_bytes(), type=dict[str, str])
        except (OSError, msgspec.MsgspecError):
            hashes = {}

        def remove(file: str) -> None:
            if _is_unchanged(folder, file, hashes.get(file)):
                (folder / file).unlink()
                with contextlib.suppress(OSError):  # Only empty folders go.
                    for parent in PurePosixPath(file).parents:
                        (folder / parent).rmdir()
            hashes.pop(file, None)  # Not before: a file that cannot be removed is still ours.

        # All of them, so that an interruption leaves none with the numbers of an earlier result.
        for file in list(hashes):
            with contextlib.suppress(OSError):  # It is open in another program.
                remove(file)

        def write(question: Question) -> list[str]:
            file, path = question.file, folder / question.file
            if not _is_inside(folder, file):
                raise ConfigError(f"A link leads from {folder} to another place. Remove it.")
            if os.path.lexists(path) and not _is_unchanged(folder, file, hashes.get(file)):
                raise ConfigError(
                    f"{path} was not written by deplen, or has been edited since. Move it, or "
                    "give the output another name."
                )
            # The record comes before the file, or after an interruption it would not be ours.
            with draft_beside(path, path.suffix[1:].lower()) as draft:
                try:
                    answer = ask(msgspec.structs.replace(question, file=str(draft)), result)
                    path.unlink(missing_ok=True)
                    hashes[file] = hash_file(str(draft))
                    write_json(record, hashes)
                    rename_patiently(draft, path)
                except DeplenError as error:
                    raise DeplenError(str(error).replace(draft.name, path.name)) from None
                except OSError as error:
                    raise DeplenError(
                        f"Cannot write {path}: {error.strerror}. Close it if it is open in another "
                        "program."
                    ) from None
            return answer.warnings

        for question in questions:
            try:
                status = OutputStatus(question.file, write(question))
            except DeplenError as error:
                with contextlib.suppress(OSError):  # Its earlier version would pass for the new.
                    remove(question.file)
                status = OutputStatus(question.file, [], str(error))
            write_json(record, hashes)
            yield status
        if not hashes:
            record.unlink(missing_ok=True)
        elif not questions:
            write_json(record, hashes)


def _checked_name(file: str) -> str:
    if not file:
        raise ConfigError('It needs a name, as in file = "table1.docx".')
    path = PurePosixPath(file)
    if (
        path.is_absolute()
        or ".." in path.parts
        or file.startswith("~")
        or _NOT_IN_A_NAME.search(file)
    ):
        raise ConfigError(
            f'Its file must lie within the folder `{OUTPUTS}`, and have none of <>:"|?*\\ in its '
            'name. Write a name such as "figure1.pdf" or "tables/1.docx".'
        )
    return str(path)


def _is_inside(folder: Path, file: str) -> bool:
    """Whether the file is where its name says, and not where a link below `folder` leads."""
    is_relative = not Path(file).anchor  # The record of a result from elsewhere may hold any path.
    return is_relative and Path(os.path.realpath(folder / file)) == Path(
        os.path.realpath(folder), file
    )


def _is_unchanged(folder: Path, file: str, written: str | None) -> bool:
    path = folder / file
    return _is_inside(folder, file) and path.is_file() and hash_file(str(path)) == written
