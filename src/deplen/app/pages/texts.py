"""Step 1: choosing, dropping or copying the texts. Also where the page opens."""

import itertools
import os
import shutil
from pathlib import Path, PurePosixPath
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.app import contents
from deplen.app.pages.changing import save_and_go
from deplen.app.state import app_state, in_turn
from deplen.app.study_file import as_list
from deplen.app.uploads import store_upload
from deplen.config import SAMPLE
from deplen.errors import ConfigError, DeplenError, visible
from deplen.inputs.discover import discover
from deplen.results.load import MANIFEST

pages = Blueprint("texts", __name__)
_FIRST_COLUMNS = ["text", "head_initial", "dl_longest", "adjacent", "mean_depth", "crossings"]
_MOST_ENTRIES = 300


@pages.get("/")
def home() -> ResponseReturnValue:
    """Wherever the study has got to."""
    state = app_state()
    if state.is_busy:
        return redirect(state.child_page)
    if state.study.exists():
        has_result = Path(state.study.config().output, MANIFEST).is_file()
        return redirect(url_for("explore.show" if has_result else "check.show"))
    if len(results := contents.results_in(state.study.folder)) == 1:
        return redirect(url_for("explore.show", result=results[0]))
    return redirect(state.child_page or url_for("texts.show"))


@pages.get("/texts")
def show(error: str = "") -> ResponseReturnValue:
    study, directory = app_state().study, request.values.get("in", ".")
    chosen = request.values.getlist("path")
    if not request.values:
        chosen = as_list(study.settings()["inputs"])
    directory = study.folder.name_of(directory)
    entries = contents.entries_in(study.folder, directory)
    shown = [
        entry._replace(about=entry.about or contents.about_folder(study.folder, entry.path))
        for entry in entries[:_MOST_ENTRIES]
    ]
    path = PurePosixPath(directory)
    page = render_template(
        "texts.html",
        step="texts",
        trail=[*reversed(path.parents), path],
        entries=shown,
        unlisted=len(entries) - len(shown),
        chosen=chosen,
        elsewhere=[name for name in dict.fromkeys(chosen) if name not in {e.path for e in shown}],
        results=contents.results_in(study.folder),
        error=error,
    )
    return page, 400 if error else 200


@pages.post("/texts")
@in_turn
def choose() -> ResponseReturnValue:
    study = app_state().study
    paths = request.args.getlist("whole") or list(dict.fromkeys(request.form.getlist("path")))
    try:
        if not paths and not study.settings()["treebanks"]:
            raise ConfigError("Tick at least one file or folder.")
        if "parsed" not in request.form and contents.are_raw(study.folder, paths):
            return redirect(url_for("parse.show", path=paths), 303)
        return _use(paths)
    except DeplenError as error:
        return show(error=str(error))


@pages.post("/sample")
@in_turn
def take_sample() -> ResponseReturnValue:
    folder = app_state().study.folder

    def is_free_or_the_sample(name: str) -> bool:
        path = folder.path / name
        return not os.path.lexists(path) or (
            folder.holds(path) and path.is_dir() and _names_in(path) == _names_in(SAMPLE)
        )

    target = folder.inside(next(filter(is_free_or_the_sample, _numbered("sample"))))
    if not target.exists():  # File by file, since the package's own folders may be read-only.
        for file in SAMPLE.glob("*/*"):
            (target / file.parent.name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / file.parent.name / file.name)
    return _use([target.name])


@pages.post("/upload")
def upload() -> ResponseReturnValue:
    """One file for each request. The script then shows the page with what has arrived."""
    file = request.files["file"]
    try:
        name = request.form.get("name") or file.filename or ""
        return {"path": store_upload(app_state().study.folder, name, file.stream)}
    except (DeplenError, OSError) as error:
        return {"error": str(error)}, 400


def _use(paths: list[str]) -> ResponseReturnValue:
    state = app_state()
    study = state.study
    changes: dict[str, Any] = {"inputs": paths}
    if paths != as_list(study.settings()["inputs"]):
        changes["read.columns"] = ""  # They were those of other files.
    if not study.exists():
        # An earlier result that has no config is not ours to replace.
        names = _numbered("results")
        output = next(name for name in names if not os.path.lexists(study.folder.path / name))
        changes |= {"output": output, "columns": _FIRST_COLUMNS, "arcs": True}
    text = study.with_changes(changes)
    config = study.config(text)
    discover(config.inputs, config.treebanks)
    if state.child and state.child.arguments[0] == "parse" and "parsed" in request.form:
        note = f"# The texts were parsed with: {visible(state.child.command)}\n"
        if note not in text and paths == state.child.arguments[-1:]:
            first, _, rest = text.partition("\n")
            text = f"{first}\n{note}{rest}" if first.startswith("#") else note + text
    return save_and_go(text, url_for("check.show"))


def _numbered(name: str) -> "itertools.chain[str]":
    return itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))


def _names_in(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir()}
