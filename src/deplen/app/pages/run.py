"""Step 4: `deplen run study.toml`, with its progress and a way to stop it."""

import contextlib
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.app.menus import MEASURES
from deplen.app.pages.changing import question_before
from deplen.app.state import app_state, in_turn
from deplen.app.stored_result import StoredResult
from deplen.config import Config
from deplen.errors import DeplenError
from deplen.jobs.messages import refusals_of, warnings_of
from deplen.results.load import MANIFEST

pages = Blueprint("run", __name__)
_OFFERED = [
    *("head_initial", "dl_longest", "adjacent", "mean_depth", "crossings", "ndd"),
    *("dl_expected_projective", "clauses"),
]


@pages.get("/run")
def show(error: str = "") -> ResponseReturnValue:
    state = app_state()
    if not state.study.exists():
        return redirect(url_for("texts.show"))
    child = state.child if state.child_page == url_for("run.show") else None
    command, found = child.state() if child else None, dict[str, Any]()
    if not (command and command.is_running):
        found["config"] = config = state.study.config()
        with contextlib.suppress(DeplenError):  # There is no result yet.
            result = StoredResult(state.study.folder, config.output)
            found |= {
                "result": result,
                "is_current": result.is_from(config),
                "warnings": warnings_of(result.manifest),
                "refusals": refusals_of(result.manifest),
            }
    offered = {name: MEASURES[name] for name in _OFFERED}
    page = render_template(
        "run.html", step="run", command=command, offered=offered, error=error, **found
    )
    return page, 400 if error else 200


@pages.post("/run")
@in_turn
def start() -> ResponseReturnValue:
    state = app_state()
    study = state.study
    try:
        text = study.with_changes(_changes(config := study.config()))
        if Path(config.output, MANIFEST).exists():  # A run that changes nothing keeps its tables.
            StoredResult(study.folder, config.output)
        if question := question_before(text):
            return question
        study.write(text)
        state.start(["run", study.folder.name_of(study.name)], url_for("run.show"))
    except DeplenError as error:
        return show(error=str(error))
    return redirect(url_for("run.show"), 303)


@pages.post("/stop")
def stop() -> ResponseReturnValue:
    state = app_state()
    if state.child:
        state.child.stop()
    return redirect(state.child_page or url_for("texts.home"), 303)


def _changes(config: Config) -> dict[str, Any]:
    """Columns that the form does not offer stay."""
    if "sent" not in request.form:
        return {}
    changes: dict[str, Any] = {}
    if "all" not in config.columns:
        ticked = [name for name in request.form.getlist("column") if name in _OFFERED]
        kept = [name for name in config.columns if name in ticked or name not in _OFFERED]
        if (columns := list(dict.fromkeys([*kept, *ticked]))) != list(config.columns):
            changes["columns"] = columns
    for table, is_implied in (("arcs", config.arc_columns), ("words", config.word_columns)):
        if not is_implied:
            changes[table] = table in request.form
    return changes
