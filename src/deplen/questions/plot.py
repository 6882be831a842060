"""The answer to a plot: the numbers, a caption, and the figure on request."""

from typing import Any

import pandas as pd

from deplen.analysis.plots import paper
from deplen.analysis.plots.any_column import draw
from deplen.analysis.plots.plotted import PlotRequest, plotted
from deplen.analysis.query.columns import WHOLE
from deplen.analysis.query.sources import StoredSource
from deplen.questions.answers import Answer, Audience, ShownColumn, ShownTable, about_the_rows
from deplen.questions.kinds import PlotQuestion


def needs(question: PlotQuestion) -> tuple[list[str], str | None]:
    return _request(question).columns, None


def answer(question: PlotQuestion, source: StoredSource, audience: Audience) -> Answer:
    numbers = plotted(source, _request(question), question.where, question.bin)

    def page() -> Any:
        with paper.unknown_to_pyplot():
            return draw(numbers)[0].figure

    keys, values = numbers.keys.drop(columns=WHOLE, errors="ignore"), numbers.values
    columns = [
        ShownColumn(name, name, {"f": ",.3f", "i": ",d"}.get(values[name].dtype.kind, ""))
        for name in values
    ]
    blocks: list[str | ShownTable] = [numbers.caption, *about_the_rows(numbers.selection)]
    if audience == "paper":
        blocks.insert(0, ShownTable("The numbers drawn", keys, values, columns))
    return Answer(numbers.selection, blocks, pd.concat([keys, numbers.named_values], axis=1), page)


def _request(question: PlotQuestion) -> PlotRequest:
    return PlotRequest.checked(
        question.y,
        question.x,
        question.colour,
        question.panel,
        question.unit,
        question.per,
        question.kind,
    )
