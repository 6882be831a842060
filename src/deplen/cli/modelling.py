"""`deplen model`, and the other names under which people look for it."""

from typing import Any

import click

from deplen.cli import asking, options

OTHER_NAMES = {
    "compare": "To compare groups, use `deplen model DIR --by genre --unit document`.",
    "test": "To test whether groups differ, use `deplen model DIR --by genre --unit document`.",
    "trend": "To test for a trend, use `deplen model DIR --over year --unit document`.",
}


@click.command()
@asking.folder
@click.argument("formula", required=False)
@click.option("--measure", metavar="COLUMN", help="Default: dl_mean, or length for arcs.")
@options.names("--by", "a,b", "Compare these groups. Several columns are crossed.")
@click.option("--over", metavar="COLUMN", help="Test for a trend over this number, such as year.")
@asking.unit
@options.names("--per", "COLUMN", "Average within each of these first, such as each essay.")
@asking.csv
@asking.shared_options("docx|tex|xlsx|csv", "Write the tables and the text for a paper.")
def model(folder: str, **flags: Any) -> None:
    """Test whether groups differ, or whether a measure changes over time.

    This fits a mixed model with a random intercept for each unit, and robust tests. Without a
    FORMULA it answers twice: as the data stand, and at equal sentence length. It needs --unit.

    \b
    Examples:
      deplen model results --by level --unit student
      deplen model results --measure omega --over year --unit document --out table2.docx
      deplen model results "dl_mean ~ level * task + curve(n_words)" --unit student
    """
    asking.respond(folder, **flags)


COMMANDS = (model,)
