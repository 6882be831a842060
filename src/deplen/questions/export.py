"""The answer to an export: the rows of a stored table, in a file."""

from pathlib import Path

from deplen.analysis.export import about_the_sentence, export
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import StoredSource
from deplen.errors import ConfigError
from deplen.questions.answers import Answer, Audience, about_the_rows
from deplen.questions.kinds import ExportQuestion


def needs(question: ExportQuestion) -> tuple[list[str], str | None]:
    if question.table in ("summary", "relations"):
        raise ConfigError(
            f"No table {question.table} is stored. `deplen summary --csv` computes it as CSV."
        )
    return list(question.columns), question.table or None


def answer(question: ExportQuestion, source: StoredSource, audience: Audience) -> Answer:
    names, table = needs(question)
    selection = Selection(source, names, where=question.where, bins=question.bin, table=table)
    # Selected arcs or words are for reading, and so come with their sentence. A whole table is as
    # it is stored, unless columns are named.
    if selection.conditions and not names:
        names = about_the_sentence(selection)

    def write(path: Path) -> list[str]:
        guarded = export(selection, names, path)
        rows = "1 row" if selection.size == 1 else f"{selection.size:,} rows"
        said = [f"Wrote the table {selection.table} to {question.file}: {rows}."]
        if guarded:
            said.append(
                f"{guarded:,} cell(s) got a leading ', so that no spreadsheet runs them as "
                "formulas. An .xlsx file keeps them as they are."
            )
        return said

    return Answer(selection, [about_the_rows(selection)[0]], write=write)
