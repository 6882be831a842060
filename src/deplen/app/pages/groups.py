"""Step 3: `[metadata]` from folders, file names, comments and spreadsheets, with a preview."""

from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.analysis.labels import group_name
from deplen.analysis.query.groups import Groups
from deplen.analysis.query.selection import Selection
from deplen.app.contents import tables_in
from deplen.app.name_parts import PathShape
from deplen.app.pages.changing import save_and_go
from deplen.app.preview import FoundComment, Preview, Trial
from deplen.app.state import app_state, in_turn
from deplen.config import Config, Metadata, split_names
from deplen.errors import DeplenError
from deplen.results.load import with_levels

pages = Blueprint("groups", __name__)
_MOST_TABLES, _MOST_GROUPS = 20, 16


class ColumnPreview(NamedTuple):
    name: str
    groups: list[tuple[str, int, int]]  # The first values, each with its files and sentences.
    values: int
    without_value: int  # Sentences.
    is_text: bool


class GroupsForm:
    """What the controls say if they were sent, and otherwise what the config says."""

    def __init__(self, config: Config, sources: list[str]) -> None:
        form, metadata = request.values, config.metadata
        self._metadata, self._is_sent = metadata, "sent" in form
        self.template = metadata.patterns.get("source", "")
        shapes = {is_cut: PathShape(sources, is_cut) for is_cut in (True, False)}
        fits = {cut: shape.names_in(self.template) for cut, shape in shapes.items()}
        self.is_cut = fits[True] is not None or fits[False] is None
        self.names = fits[self.is_cut] or []
        self.own_template = "" if self.names else self.template
        self.comments = dict.fromkeys(metadata.comments, "sentence")
        self.comments |= dict.fromkeys(metadata.document_comments, "document")
        self.tables = list(map(app_state().study.folder.name_of, metadata.tables))
        self.levels = {name: list(values) for name, values in metadata.levels.items()}
        if self._is_sent:
            self.is_cut, self.names = "cut" in form, form.getlist("part")
            self.own_template = form.get("template", "").strip()
            self.template = self.own_template or shapes[self.is_cut].template(self.names)
            self.comments = dict(zip(form.getlist("comment"), form.getlist("holds"), strict=False))
            ticked = form.getlist("table")  # Tables are joined in order, which must stay.
            in_order = dict.fromkeys([*self.tables, *ticked])
            self.tables = [table for table in in_order if table in ticked]
            for name, order in zip(form.getlist("ordered"), form.getlist("order"), strict=False):
                if order != ", ".join(self.levels.get(name, ())):
                    self.levels[name] = split_names(order)
        self.shape = shapes[self.is_cut]
        self.can_be_cut = len(shapes[True].parts) > len(shapes[False].parts)

    def changes(self, columns: list[str] | None) -> dict[str, Any]:
        """The orders of columns that the form showed, and that are not among `columns`, go."""
        if not self._is_sent:
            return {}
        patterns = self._metadata.patterns | {"source": self.template}
        gone = set(request.values.getlist("ordered")) - set(columns or ())
        return {
            "metadata.patterns": {
                name: template for name, template in patterns.items() if template
            },
            "metadata.comments": [n for n, scope in self.comments.items() if scope == "sentence"],
            "metadata.document_comments": [n for n, o in self.comments.items() if o == "document"],
            "metadata.table": self.tables if self.tables[1:] else "".join(self.tables),
            "metadata.levels": {
                n: order for n, order in self.levels.items() if order and n not in gone
            },
        }


@pages.get("/groups")
@in_turn
def show(error: str = "") -> ResponseReturnValue:
    study = app_state().study
    if not study.exists():
        return redirect(url_for("texts.show"))
    config = study.config()
    preview, plain = _without_groups(config)
    form = GroupsForm(config, [file["source"] for file in plain.rows["files"]])
    found: dict[str, Any] = {}
    try:
        text, trial = _tried(form)
        levels = study.config(text).metadata.levels
        found["columns"] = [_column(trial, name, levels) for name in _added(plain, trial)]
        found["mismatches"] = [text for text in trial.warnings if text not in plain.warnings]
    except DeplenError as fault:
        error = str(fault)
    inputs = {input.path for input in preview.inputs}
    tables = [
        table for table in tables_in(study.folder) if str(study.folder.path / table) not in inputs
    ]
    is_about_a_table = any(Path(table).name in error for table in form.tables)
    page = render_template(
        "groups.html",
        step="groups",
        form=form,
        comments=dict.fromkeys(form.comments, FoundComment([], None)) | preview.comments(),
        tables=list(dict.fromkeys([*tables[:_MOST_TABLES], *form.tables])),
        plain=plain,
        errors={"table" if is_about_a_table else "names" if "patterns" in error else "": error},
        **found,
    )
    return page, 400 if error and request.method == "POST" else 200


@pages.post("/groups")
@in_turn
def save() -> ResponseReturnValue:
    config = app_state().study.config()
    sources = [file["source"] for file in _without_groups(config)[1].rows["files"]]
    try:
        return save_and_go(_tried(GroupsForm(config, sources))[0], url_for("run.show"))
    except DeplenError as error:
        return show(error=str(error))


def _without_groups(config: Config) -> tuple[Preview, Trial]:
    preview = Preview(msgspec.structs.replace(config, metadata=Metadata()))
    return preview, preview.trial()


def _tried(form: GroupsForm) -> tuple[str, Trial]:
    """The text of the config with the form's groups, and a trial of it."""
    study = app_state().study
    columns = Preview(study.config(study.with_changes(form.changes(None)))).column_names()
    text = study.with_changes(form.changes(columns))
    return text, Preview(study.config(text)).trial()


def _added(plain: Trial, trial: Trial) -> list[str]:
    usual = plain.sentences.column_names
    return [name for name in trial.sentences.column_names if name not in usual]


def _column(trial: Trial, name: str, levels: dict[str, tuple[str, ...]]) -> ColumnPreview:
    rows = with_levels(trial.sentences.select([name, "source"]).to_pandas(), levels)
    selection = Selection(rows)
    groups = Groups(selection, [name])  # In the order in which the tables will show them.
    by_file = groups.sums({"sentences": "1"}, {"file": selection.key("source")})
    counts = by_file.groupby("group")["sentences"].agg(["size", "sum"]).astype(int)
    keys = groups.keys[name].dropna()
    first = [
        (group_name(key), counts["size"][group], counts["sum"][group])
        for group, key in keys.head(_MOST_GROUPS if len(keys) <= _MOST_GROUPS else 3).items()
    ]
    is_text = not selection.source.holds_numbers("sentences", name)
    return ColumnPreview(name, first, len(keys), int(rows[name].isna().sum()), is_text)
