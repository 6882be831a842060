"""Step 6: a view as a file, as a command, and as an entry of `[[outputs]]` in study.toml."""

import contextlib
import itertools
import tempfile
from pathlib import Path
from typing import NamedTuple

import msgspec
from flask import Blueprint, Response, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.app.choices import FILE_STEMS
from deplen.app.pages.changing import save_and_go
from deplen.app.pages.opening import opened_choices, opened_result
from deplen.app.state import app_state, in_turn
from deplen.app.stored_result import StoredResult
from deplen.errors import ConfigError, DeplenError
from deplen.questions.asking import ask
from deplen.questions.kinds import Question
from deplen.questions.notation import as_command, from_entry
from deplen.questions.outputs import checked_outputs
from deplen.results.load import OUTPUTS

pages = Blueprint("keep", __name__)
_WHOLE_RESULT = ("export", "report")


class Keeping(NamedTuple):
    """The ways to keep one view."""

    formats: tuple[str, ...]
    command: str
    stem: str  # A name that no output of the study has yet.
    kept_as: list[str]  # The outputs that ask this very question.
    is_stale: bool  # Whether the study's settings have changed since this result was made.


def keeping(question: Question, result: StoredResult) -> Keeping:
    """The command has `--out`, without which it would not take the result's texts as units."""
    study, kept, is_stale = app_state().study, list[Question](), False
    with contextlib.suppress(DeplenError):  # A result can be explored beside a faulty config.
        if study.exists() and (config := study.config()).output == str(result.path):
            is_stale, kept = not result.is_from(config), list(map(from_entry, config.outputs))
    taken, stem = {Path(output.file).stem for output in kept}, _stem_of(question)
    free = next(name for number in itertools.count(1) if (name := f"{stem}{number}") not in taken)
    return Keeping(
        question.formats,
        as_command(_to_file(question, f"{stem}.{question.formats[0]}"), result.name),
        free,
        [output.file for output in kept if _to_file(output, "") == question],
        is_stale,
    )


@pages.get("/download")
@in_turn
def download() -> ResponseReturnValue:
    if (make := request.args.get("make")) in _WHOLE_RESULT:
        entry = {"make": make, **{key: request.args[key] for key in {"table"} & {*request.args}}}
        result, question = opened_result(), from_entry(entry)
    else:
        result, menus, choices = opened_choices()
        question = choices.question(menus)
    ending = request.args.get("format", "")
    if ending not in question.formats:
        raise ConfigError(f"Choose a format from {', '.join(question.formats)}.")
    name = f"{_stem_of(question)}.{ending}"
    with tempfile.TemporaryDirectory(dir=result.folder.scratch()) as scratch:
        ask(_to_file(question, str(path := Path(scratch, name))), result.path)
        content = path.read_bytes()
    saved = {"Content-Disposition": f"attachment; filename={name}"}
    return Response(content, headers=saved, mimetype="application/octet-stream")


def add_to_study(question: Question, result: StoredResult, file: str) -> None:
    """Appending is what the user asked for, so a hand-written config needs no second question."""
    study = app_state().study
    if Path(file).name != file:
        raise ConfigError(f"Give a name without a folder. The file goes into `{OUTPUTS}`.")
    text = study.text() if study.exists() else study.with_changes(result.settings())
    if not result.is_from(config := study.config(text)) or config.output != str(result.path):
        raise ConfigError(
            f"{study.name} does not give the result in {result.name}, so it would not repeat these "
            "numbers. Run the study, and add the view from its own result."
        )
    text = study.with_output(_to_file(question, file), text)
    checked_outputs(study.config(text))
    study.write(text)


@pages.get("/keep")
@in_turn
def show() -> ResponseReturnValue:
    study, result = app_state().study, opened_result()
    entries = study.config().outputs if study.exists() else ()
    folder = Path(study.config().output, OUTPUTS) if entries else result.path
    outputs = [
        (output.file, as_command(output, result.name), study.folder.holds(path) and path.is_file())
        for output in map(from_entry, entries)
        for path in [folder / output.file]
    ]
    return render_template("keep.html", step="keep", result=result, outputs=outputs, folder=folder)


@pages.post("/keep/remove")
@in_turn
def remove() -> ResponseReturnValue:
    text = app_state().study.without_output(request.form["file"])
    return save_and_go(text, url_for("keep.show"))


def _to_file(question: Question, file: str) -> Question:
    return msgspec.structs.replace(question, file=file)


def _stem_of(question: Question) -> str:
    return FILE_STEMS.get(question.make, question.make)
