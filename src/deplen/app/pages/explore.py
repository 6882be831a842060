"""Step 5: a measure, groups, a unit and conditions, as a figure, a table, a model or sentences."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from deplen.analysis.plots.plotted import SERIES
from deplen.analysis.query.columns import WHOLE
from deplen.analysis.query.selection import Selection
from deplen.app.choices import VIEWS, Choices
from deplen.app.menus import Menus
from deplen.app.pages.keep import add_to_study, keeping
from deplen.app.pages.opening import opened_choices
from deplen.app.rows import OPERATORS, condition, conditions_of_row, in_words
from deplen.app.state import in_turn
from deplen.errors import DeplenError, collecting_warnings
from deplen.questions.answers import Answer, Conclusion, ShownTable
from deplen.questions.asking import ask
from deplen.questions.saving import as_picture

pages = Blueprint("explore", __name__)
pages.add_app_template_filter(in_words)
_MOST_ROWS = 1000
_NO_COLUMNS = (SERIES, WHOLE, "group")  # Keys that answers make up.
_KINDS = {
    "means": "Means with intervals",
    "box": "Boxes and dots",
    "points": "Points, against a second measure",
    "distribution": "Distribution",
}


class LinkedTable(NamedTuple):
    """The first rows of a table, each with the address that a click on it leads to, if any."""

    table: ShownTable
    rows: list[tuple[tuple[str, ...], str]]
    unshown: int


@pages.get("/explore")
@in_turn
def show(error_in_keeping: str = "") -> ResponseReturnValue:
    result, menus, choices = opened_choices()
    column, operator, value = (request.args.get(key, "") for key in ("column", "operator", "value"))
    column = column or next(iter(menus.conditions))
    suggestions = menus.values_of(column)
    if value.strip() or "add" in request.args:
        is_literal = value in suggestions or operator == "~"
        added = condition(column, operator or "=", value.strip(), is_literal=is_literal)
        return redirect(url_for("explore.show", **choices.address(where=(*choices.where, added))))
    found: dict[str, Any] = {}
    errors = {"keep": error_in_keeping}
    try:
        question = choices.question(menus)
        answer = ask(question, result.path)
        found = {
            "question": question,
            "answer": answer,
            "conclusions": [block for block in answer.blocks if isinstance(block, Conclusion)],
            "blocks": list(_blocks(answer, choices)),
            "keeping": keeping(question, result),
        }
        if answer.draw:
            found["figure"] = _figure(answer)
    except DeplenError as error:
        errors["view" if found else _cause(error, menus, choices)] = str(error)
    return render_template(
        "explore.html",
        step="explore",
        result=result,
        menus=menus,
        choices=choices,
        views=VIEWS,
        kinds=_KINDS,
        operators=OPERATORS,
        column=column,
        operator=operator or ("~" if column == "text" else "="),
        suggestions=suggestions,
        errors=errors,
        **found,
    )


@pages.post("/explore")
@in_turn
def keep() -> ResponseReturnValue:
    result, menus, choices = opened_choices()
    file = f"{request.form.get('stem', '').strip()}.{request.form.get('format', '')}"
    try:
        add_to_study(choices.question(menus), result, file)
    except DeplenError as error:
        return make_response(show(str(error)), 400)
    return redirect(url_for("explore.show", _anchor="keeping", **choices.address()), 303)


def _figure(answer: Answer) -> bytes:
    with collecting_warnings() as collected:
        figure = as_picture(answer, "svg")
    answer.warnings += collected
    return figure


def _blocks(answer: Answer, choices: Choices) -> Iterator[str | LinkedTable]:
    """Only the rows of the first table are groups of sentences. A model's others are estimates."""
    is_first = True
    for block in answer.blocks:
        if isinstance(block, ShownTable):
            top = block._replace(keys=block.keys[:_MOST_ROWS], values=block.values[:_MOST_ROWS])
            rows = [
                (cells, _link(answer, choices, keys) if is_first else "")
                for cells, keys in zip(top.cells(), top.keys.to_dict("records"), strict=True)
            ]
            yield LinkedTable(top, rows, len(block.values) - len(rows))
            is_first = False
        elif not isinstance(block, Conclusion):
            yield block


def _link(answer: Answer, choices: Choices, keys: dict[str, Any]) -> str:
    if choices.view == "sentences":
        return url_for("sentence.show", address=keys["address"], result=choices.result or None)
    chosen = (choices.group, choices.second, choices.unit, choices.per)
    keys = {name: key for name, key in keys.items() if name in chosen or name not in _NO_COLUMNS}
    row = conditions_of_row(answer.selection, keys)
    return url_for("explore.show", **choices.address(view="sentences", row=tuple(row)))


def _cause(error: DeplenError, menus: Menus, choices: Choices) -> str:
    """The control beside which an error belongs: the first whose choice fails on its own."""
    has_bands = choices.bands and choices.group in menus.numbers
    tries: dict[str, dict[str, Any]] = {
        "where": {"where": choices.where},
        "group": {"bins": [f"{choices.group}={choices.bands}"] if has_bands else []},
    }
    for control, selecting in tries.items():
        try:
            Selection(menus.source, **selecting).require_rows()
        except DeplenError:
            return control
    return "unit" if "--unit" in str(error) or "--per" in str(error) else "view"
