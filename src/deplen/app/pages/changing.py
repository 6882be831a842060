"""Saving a step's settings. A config that the page did not write is changed only after asking."""

import difflib

import xxhash
from flask import redirect, render_template, request
from flask.typing import ResponseReturnValue

from deplen.app.state import app_state


def question_before(text: str) -> str | None:
    """The page that asks whether study.toml may become this text, unless that is settled."""
    study = app_state().study
    study.config(text)
    # The answer holds for the change that was shown, and not for a file that was edited since.
    digest = xxhash.xxh3_64_hexdigest(f"{study.text()}\0{text}".encode())
    if not study.is_hand_written() or text == study.text() or request.form.get("agreed") == digest:
        return None
    lines = difflib.unified_diff(study.text().splitlines(), text.splitlines(), lineterm="", n=2)
    return render_template(
        "confirm.html",
        step=request.blueprint,
        lines=[line for line in list(lines)[2:] if not line.startswith("@@")],
        fields=[pair for pair in request.form.items(multi=True) if pair[0] != "agreed"],
        digest=digest,
    )


def save_and_go(text: str, address: str) -> ResponseReturnValue:
    """The script also sends a form `in_passing` at each change, so that none is lost."""
    if "in_passing" in request.form:
        if not app_state().study.is_hand_written():
            app_state().study.write(text)
        return "", 204
    if question := question_before(text):
        return question
    app_state().study.write(text)
    return redirect(address, 303)
