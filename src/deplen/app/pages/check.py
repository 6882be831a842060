"""Step 2: the first trees as they will be measured, every warning, and a table's columns."""

from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.app.pages.changing import save_and_go
from deplen.app.preview import Preview
from deplen.app.state import app_state, in_turn
from deplen.config import Config
from deplen.draw.picture import picture
from deplen.errors import DeplenError
from deplen.jobs.one_sentence import PreparedSentence, diagram_in
from deplen.limits import MAX_WORDS

pages = Blueprint("check", __name__)
MULTIWORD = ["flat", "fixed", "goeswith"]
_TREES, _TREE_POINTS = 3, 560
_ROLES = {
    "_": "Not needed",
    "DOCUMENT": "Text's name",
    "SENTENCE": "Sentence number",
    "ID": "Word number",
    "FORM": "Word",
    "HEAD": "Head's number",
    "DEPREL": "Relation",
    "UPOS": "Part of speech",
    "LEMMA": "Lemma",
    "XPOS": "Finer tag",
    "FEATS": "Features",
    "DEPS": "Enhanced heads",
    "MISC": "Miscellaneous",
}


@pages.get("/check")
@in_turn
def show(error: str = "") -> ResponseReturnValue:
    study = app_state().study
    if not study.exists():
        return redirect(url_for("texts.show"))
    config, found, errors = study.config(), dict[str, Any](), {"settings": error}
    table = Preview(config).first_table()
    roles = request.values.getlist("role") or config.read.columns.upper().split()
    try:
        config = study.config(study.with_changes(_changes(config)))
    except DeplenError as fault:
        errors["columns" if "read.columns" in str(fault) else "settings"] = str(fault)
    else:
        try:
            # The groups are the next step's, and a fault in them must not hide the trees.
            lean = Config(
                config.inputs, treebanks=config.treebanks, read=config.read, prepare=config.prepare
            )
            preview = Preview(lean)
            table = preview.first_table()
            found["trial"] = preview.trial()
            found["trees"] = [(tree, drawn(tree)) for tree in preview.first_trees(_TREES)]
        except DeplenError as fault:
            table = table or Preview(config).first_table(lacks_columns="read.columns" in str(fault))
            errors["columns" if table else "reading"] = str(fault)
    page = render_template(
        "check.html",
        step="check",
        config=config,
        table=table,
        roles=[*(roles or table.roles), *["_"] * len(table.names)] if table else [],
        role_names=_ROLES,
        multiword=MULTIWORD,
        max_words=MAX_WORDS,
        errors=errors,
        **found,
    )
    return page, 400 if error else 200


@pages.post("/check")
@in_turn
def save() -> ResponseReturnValue:
    study = app_state().study
    try:
        return save_and_go(study.with_changes(_changes(study.config())), url_for("groups.show"))
    except DeplenError as error:
        return show(error=str(error))


def drawn(sentence: PreparedSentence) -> bytes:
    has_relations = set(sentence.tree.relations) != {"_"}
    diagram = diagram_in("attested", sentence.tree, "relation" if has_relations else None)
    return picture([diagram], "svg", _TREE_POINTS)


def _changes(config: Config) -> dict[str, Any]:
    """The form's settings, if it was sent."""
    form, prepare = request.values, config.prepare
    if "sent" not in form:
        return {}
    changes: dict[str, Any] = {
        "prepare.remove_punctuation": "remove_punctuation" in form,
        "prepare.several_roots": "attach" if "attach" in form else "skip",
        "prepare.min_words": _whole(form.get("min_words") or "1"),
        "prepare.max_words": _whole(form.get("max_words") or str(MAX_WORDS)),
        "read.encoding": form.get("encoding", ""),
    }
    if ("collapse" in form) != bool(prepare.collapse):  # A list of the user's own stays.
        changes["prepare.collapse"] = MULTIWORD * ("collapse" in form)
    if roles := form.getlist("role"):
        table = Preview(config).first_table()
        # A header that is understood needs no setting, which would bind all files to one layout.
        if config.read.columns or not table or table.is_doubtful or roles != table.roles:
            changes["read.columns"] = " ".join(roles)
    return changes


def _whole(text: str) -> int | str:
    """Anything else is left for the config to refuse in its own words."""
    return int(text) if text.isdecimal() and len(text) < 10 else text
