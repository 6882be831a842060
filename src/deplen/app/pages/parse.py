"""Step 1, for raw text: `deplen parse` with a model that is installed."""

from pathlib import PurePosixPath

import xxhash
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.app.contents import models_for
from deplen.app.state import app_state, in_turn
from deplen.errors import ConfigError, DeplenError

pages = Blueprint("parse", __name__)
_PARSED = "parsed"


@pages.get("/parse")
def show(error: str = "") -> ResponseReturnValue:
    state, paths = app_state(), request.values.getlist("path")
    child = state.child if state.child_page == url_for("parse.show", path=paths) else None
    page = render_template(
        "parse.html",
        step="texts",
        paths=paths,
        out=_output_for(paths),
        models=[] if child and child.is_running else models_for(state.study.folder),
        child=child,
        command=child.state() if child else None,
        error=error,
    )
    return page, 400 if error else 200


@pages.post("/parse")
@in_turn
def start() -> ResponseReturnValue:
    state, paths, model = app_state(), request.form.getlist("path"), request.form.get("model")
    folder, page = state.study.folder, url_for("parse.show", path=paths)
    try:
        if not model or model not in models_for(folder):
            raise ConfigError("Choose one of the models that are installed.")
        for path in [*paths, model] if model.startswith("./") else paths:
            folder.check_input(path)
        out = folder.name_of(folder.check_tree(_output_for(paths), with_hidden=True))
        flags = ["--model", model]
        if "lines" in request.form:
            flags.append("--lines")
        if encoding := request.form.get("encoding"):
            flags.append(f"--encoding={encoding}")
        state.start(["parse", *map(folder.name_of, paths), *flags, "--out", out], page)
    except DeplenError as error:
        return show(error=str(error))
    return redirect(page, 303)


def _output_for(paths: list[str]) -> str:
    """A folder for each choice of texts, so that those of an earlier choice are not counted.

    >>> _output_for(["uploads/essays"])
    'parsed/uploads-essays'
    """
    name = "-".join(PurePosixPath(paths[0]).parts if paths else ()) or "all"
    if len(paths) < 2:
        return f"{_PARSED}/{name}"
    digest = xxhash.xxh3_64_hexdigest("\0".join(sorted(paths)).encode())[:4]
    return f"{_PARSED}/{name}-and-{len(paths) - 1}-more-{digest}"
