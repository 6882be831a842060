"""Answering a question, and writing the answer to its file."""

import importlib
import os
from pathlib import Path
from typing import Any

from deplen.analysis.query.columns import require_column, table_for
from deplen.analysis.query.conditions import parse_bins, parse_conditions
from deplen.analysis.query.sources import Source, StoredSource
from deplen.errors import ConfigError, collecting_warnings
from deplen.files import user_path
from deplen.questions.answers import Answer, Audience
from deplen.questions.kinds import Question
from deplen.questions.saving import save
from deplen.results.protect import read_for, refuse_to_overwrite


def ask(question: Question, folder: str | os.PathLike[str], audience: Audience = "paper") -> Answer:
    """The answer, which is also written if the question has a `file`.

    deplen's warnings are kept in the answer, for the caller to show.
    """
    check(question)
    path = user_path(question.file) if question.file else None
    with collecting_warnings() as collected:
        source = StoredSource(folder)
        if path:
            refuse_to_overwrite(path, read_for(source.folder, source.manifest))
        answer: Answer = _module_of(question).answer(question, source, audience)
        answer.warnings = collected
        if path:
            answer.blocks += save(answer, path)
    return answer


def check(question: Question, source: Source | None = None) -> None:
    """Raise for what is wrong whatever the rows are. With `source`, also for a missing column."""
    ending = Path(question.file).suffix.lower().removeprefix(".")
    if question.file and ending not in question.formats:
        *others, last = (f".{ending}" for ending in question.formats if ending != "htm")
        raise ConfigError(
            f"The {question.make} cannot be written to {question.file}. Give a file name that "
            f"ends in {', '.join(others) + ' or ' if others else ''}{last}."
        )
    conditions, bins = parse_conditions(question.where), parse_bins(question.bin)
    names, table = _module_of(question).needs(question)
    if source is not None:
        names = [*names, *(condition.column for condition in conditions), *bins]
        names = [name for name in names if name != "text"]  # It can be read from the inputs.
        if table:
            source.require_table(table)
        table = table or table_for(source, names)
        for name in names:
            require_column(source, table, name)


def _module_of(question: Question) -> Any:
    """It has `answer(question, source, audience)` and `needs(question)`.

    The second raises if the fields do not go together. It returns the columns that they name, and
    the table if the columns do not decide it.
    """
    return importlib.import_module(f"deplen.questions.{question.make}")
