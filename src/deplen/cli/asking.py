"""What the commands that ask a question of a result share: their options, and how they answer."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from deplen.cli import options
from deplen.cli.text import Multiline, say, table, tell, warn

if TYPE_CHECKING:
    from deplen.questions.answers import Answer

folder = click.argument("folder", metavar="DIR")
unit = options.names("--unit", "COLUMN", "What is independent, such as document or speaker.")
csv = click.option("--csv", is_flag=True, help="Print CSV, unrounded and with all columns.")


def shared_options(formats: str, help: str = "The file to write.") -> Callable[[Any], Any]:
    """`--where`, `--bin`, `--out` and `--entry`."""
    condition = "Count only these rows, as in genre=news,bio or 'n_words>=10'. May be repeated."
    bands = "Group a column in bands that start at these numbers, as in n_words=5,10,20."
    entry = "Print this question as an entry of [[outputs]] for a config, and stop."
    added = [
        click.option("--where", multiple=True, metavar="CONDITION", help=condition),
        click.option("--bin", multiple=True, metavar="COLUMN=A,B", help=bands),
        click.option("--out", "file", metavar=f"FILE.{formats}", help=help),
        click.option("--entry", is_flag=True, help=entry),
    ]

    def add(command: Any) -> Any:
        for option in reversed(added):
            command = option(command)
        return command

    return add


def respond(
    folder: str, *, entry: bool, csv: bool = False, needs_file: bool = False, **flags: Any
) -> "Answer | None":
    """Ask the question of the command that is running, and print the answer.

    With `needs_file` the answer is that file, so only its sentences are printed.
    """
    from deplen.questions.notation import as_entry, from_entry

    given = {name: value for name, value in flags.items() if value is not None}
    question = from_entry({"make": click.get_current_context().command.name, **given})
    if csv and question.file:
        raise click.UsageError("Give --csv or --out, not both. --out also takes a .csv file.")
    if needs_file and not (question.file or entry):
        raise click.UsageError("Missing option '--out'.")
    from deplen.questions.asking import ask, check

    if entry:
        check(question)
        say(Multiline(as_entry(question).rstrip("\n")))
        return None
    answer = ask(question, folder, "program" if csv else "paper" if question.file else "terminal")
    if csv:
        _print_csv(answer)
    else:
        _print(answer, with_tables=not needs_file)
    for warning in answer.warnings:
        warn(warning)
    if question.file and not needs_file:
        say(f"Wrote {question.file}")
    return answer


def _print(answer: "Answer", with_tables: bool) -> None:
    """A blank line stands between a table and what comes before or after it."""
    before = None
    for block in (block for block in answer.blocks if with_tables or isinstance(block, str)):
        if before is not None and not (isinstance(block, str) and isinstance(before, str)):
            say("")
        if isinstance(block, str):
            say(block)
        else:
            if block.title:
                say(block.title)
            say(table(block.header, block.cells(null="-"), block.are_text))
        before = block


def _print_csv(answer: "Answer") -> None:
    from deplen.analysis.csv_writer import to_csv

    content = to_csv(answer.data)
    if sys.stdout.isatty():  # A name in the data may hold escape codes.
        say(Multiline(content.decode().replace("\r\n", "\n").rstrip("\n")))
    else:
        click.echo(content, nl=False)
    tell(f"Counted: {answer.selection.describe()}.")
