"""The answer to a search: sentences with their addresses, and with an arc's two words marked."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import StoredSource
from deplen.analysis.search import FORMS, WORDS_OF, check_limit, found_columns, found_rows
from deplen.questions.answers import (
    Answer,
    Audience,
    MarkedText,
    ShownColumn,
    ShownTable,
    about_the_rows,
    formatted,
)
from deplen.questions.kinds import FindQuestion
from deplen.questions.notation import quoted

_BRACKETS = {"dependent": "[{}]", "head": "<{}>", "position": "[{}]", "": "{}"}
_LEGENDS = {"arcs": "The [dependent] and its <head> are marked.", "words": "The [word] is marked."}


def needs(question: FindQuestion) -> tuple[list[str], str | None]:
    check_limit(question.limit)
    return [question.sort] if question.sort else [], None


def answer(question: FindQuestion, source: StoredSource, audience: Audience) -> Answer:
    selection = Selection(source, needs(question)[0], where=question.where, bins=question.bin)
    rows = found_rows(selection, question.sort, question.limit, to_mark=audience != "program")
    data, words = rows[found_columns(selection, question.sort)], WORDS_OF[selection.table]
    records = rows.to_dict("records")
    addresses = [f"{row['source']}:{row['sentence']}" for row in records]
    texts = pd.Series([_marked(row, list(words)) for row in records], dtype=object)
    values = data.drop(columns=["source", "sentence"]).assign(text=texts)
    # The forms are marked in the text, unless the inputs could not be read again.
    hidden = ["text", *(words.values() if rows[FORMS].notna().all() else ())]
    columns = [
        ShownColumn(name, name, _spec_for(values[name]))
        for name in values
        if name not in hidden and values[name].notna().any()
    ]
    blocks: list[str | ShownTable] = []
    if audience == "terminal":
        for address, text, row in zip(addresses, texts, records, strict=True):
            known = [column for column in columns if pd.notna(row[column.name])]
            facts = ", ".join(
                f"{column.name} {formatted(row[column.name], column.spec)}" for column in known
            )
            blocks += [f"{address}  {facts}".rstrip(), f"    {text}", ""]
    elif records:
        keys = pd.DataFrame({"address": addresses})
        blocks.append(
            ShownTable("Sentences", keys, values, [*columns, ShownColumn("text", "text")])
        )
    if len(rows) < selection.size:
        order = f"the greatest {question.sort} first" if question.sort else "in the input's order"
        blocks.append(f"Shown: {len(rows):,}, {order}. Raise the limit for more.")
    if records and words and rows[FORMS].notna().all():
        blocks.append(_LEGENDS[selection.table])
    blocks += about_the_rows(selection)
    if records and audience == "terminal":
        folder, first = quoted(str(source.folder)), quoted(addresses[0])
        blocks.append(f"To draw one: deplen show {folder} --sentence {first}")
    return Answer(selection, blocks, data)


def _spec_for(values: pd.Series) -> str:
    """Whole numbers, such as years and ids, are shown in full, also if they are floats."""
    if not pd.api.types.is_float_dtype(values) or not (values.dropna() % 1).any():
        return ""
    return ",.4g" if values.abs().max() < 1000 else ",.1f"


def _marked(row: Mapping[str, Any], roles: list[str]) -> MarkedText:
    """The row's text. The columns `roles` hold the positions of the words to mark."""
    text, forms = row["text"] if isinstance(row["text"], str) else "", row[FORMS]
    pieces, end = [], 0
    if roles and forms is not None:
        if not (starts := _starts_in(text, forms)):
            text = " ".join(forms)
            starts = [sum(len(form) + 1 for form in forms[:at]) for at in range(len(forms))]
        for role in sorted(roles, key=row.__getitem__):
            start, form = starts[row[role] - 1], forms[row[role] - 1]
            pieces += [(text[end:start], ""), (form, role)]
            end = start + len(form)
    pieces.append((text[end:], ""))
    marked = MarkedText("".join(_BRACKETS[role].format(piece) for piece, role in pieces))
    marked.pieces = pieces
    return marked


def _starts_in(text: str, forms: Sequence[str]) -> list[int]:
    """Where each form stands in the text, if only spaces and marks lie between them.

    Otherwise a form might be found in the wrong place: in a word that was removed, or after a
    contraction such as "zum", which stands for two words.

    >>> _starts_in("Go, go!", ["Go", "go"]), _starts_in("zum Haus", ["zu", "dem", "Haus"])
    ([0, 4], [])
    """
    starts, end = [], 0
    for form in forms:
        start = text.find(form, end)
        if start < 0 or any(map(str.isalnum, text[end:start])):
            return []
        starts.append(start)
        end = start + len(form)
    return [] if any(map(str.isalnum, text[end:])) else starts
