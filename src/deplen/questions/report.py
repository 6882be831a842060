"""The answer to a report: one HTML page."""

from pathlib import Path

from deplen.analysis.query.conditions import parse_bins
from deplen.analysis.query.sources import StoredSource
from deplen.analysis.report import html
from deplen.analysis.report.contents import report_contents
from deplen.files import write_whole
from deplen.questions.answers import Answer, Audience, ShownTable, about_the_rows
from deplen.questions.kinds import ReportQuestion


def needs(question: ReportQuestion) -> tuple[list[str], str | None]:
    return [*question.by, *question.unit], None


def answer(question: ReportQuestion, source: StoredSource, audience: Audience) -> Answer:
    by = question.by or list(parse_bins(question.bin)) or "treebank"
    contents = report_contents(source, by, question.unit, question.where, question.bin)

    def write(path: Path) -> list[str]:
        write_whole(path, html.page(contents))
        return []

    sentences = contents["sentences"]
    about: list[str | ShownTable] = [about_the_rows(sentences)[0]]
    if contents["lacking_intervals"] < contents["groups"]:
        about.append(f"The 95% intervals take {contents['units'].describe()} as independent.")
    return Answer(sentences, about, write=write)
