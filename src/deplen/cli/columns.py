"""`deplen columns`."""

import click

from deplen.cli.text import say, table


@click.command()
def columns() -> None:
    """List the columns that a run can write, by topic.

    \b
    Example:
      deplen columns
    """
    from deplen.measures.columns import catalogue

    for title, rows in catalogue().items():
        say(table([title, "", ""], rows, [True] * 3))
        say("")
    say("Ask for more columns with --columns, --arc-columns and --word-columns.")
    say("They take names with commas between them, or all.")


COMMANDS = (columns,)
