"""`deplen summary`, `plot`, `find`, `export` and `report`."""

from typing import Any

import click

from deplen.cli import asking, options
from deplen.cli.text import say
from deplen.files import user_path

_by = options.names(
    "--by",
    "a,b",
    "Group by these columns, or by `folder`. Default: treebank, or the bands of --bin.",
)


@click.command()
@asking.folder
@_by
@asking.unit
@options.names("--columns", "a,b", "Average these too, such as a number of your own.")
@click.option("--relations", is_flag=True, help="A row for each relation. Needs a run with --arcs.")
@asking.csv
@asking.shared_options("docx|tex|xlsx|csv", "Write a table for a paper, with intervals.")
def summary(folder: str, **flags: Any) -> None:
    """Print a result's means for each treebank or other group.

    \b
    Examples:
      deplen summary results
      deplen summary results --by genre --unit document --out table1.docx
      deplen summary results --by relation --where relation=nsubj,obj
      deplen summary results --relations --csv > relations.csv
    """
    asking.respond(folder, **flags)


@click.command()
@asking.folder
@click.argument("y", metavar="Y")
@click.option("--x", metavar="COLUMN", help="The groups or numbers along the other axis.")
@click.option("--colour", "--color", metavar="COLUMN", help="Overlay these groups.")
@click.option("--panel", metavar="COLUMN", help="Give each of these groups a panel.")
@asking.unit
@options.names("--per", "COLUMN", "Average within each of these first, such as each essay.")
@click.option("--kind", metavar="KIND", help="means (the default), box, points or distribution.")
@asking.shared_options("pdf|svg|png|csv", "The figure, or as CSV the numbers that it draws.")
def plot(folder: str, **flags: Any) -> None:
    """Draw any column against any other.

    Y is a column, or several with commas between. It may also be `distance` or `direction`: the
    pooled mean distance, and the pooled share of arcs whose head comes first.

    \b
    Examples:
      deplen plot results distance --x level --unit student --out figure1.pdf
      deplen plot results dl_mean --x n_words --colour genre --out curves.png
      deplen plot results direction --x distance --kind points --per treebank --out types.svg
    """
    if asking.respond(folder, needs_file=True, **flags):
        say(f"Wrote {flags['file']}")


@click.command()
@asking.folder
@click.option("--sort", metavar="COLUMN", help="The greatest values of this column come first.")
@click.option("--limit", type=int, metavar="N", help="The most to show. Default: 20.")
@asking.csv
@asking.shared_options("docx|tex|xlsx|csv")
def find(folder: str, **flags: Any) -> None:
    """Print the sentences behind a number.

    \b
    Examples:
      deplen find results --where genre=news --sort dl_mean
      deplen find results --where "relation=nsubj*" --sort length --limit 5
    """
    asking.respond(folder, **flags)


@click.command()
@asking.folder
@click.option(
    "--table", metavar="NAME", help="sentences (the default), skipped, arcs, words or samples."
)
@options.names("--columns", "a,b", "Add these, such as sent_id and text to the rows of `arcs`.")
@asking.shared_options("csv|xlsx")
def export(folder: str, **flags: Any) -> None:
    """Write a table of a result as CSV, or as a workbook for Excel.

    Arcs or words that are selected with --where come with their sentence's id and metadata, and
    with its text if the result has that.

    \b
    Examples:
      deplen export results --out sentences.xlsx
      deplen export results --table arcs --columns sent_id,text --out arcs.csv
    """
    asking.respond(folder, needs_file=True, **flags)


@click.command()
@asking.folder
@_by
@asking.unit
@asking.shared_options("html", "The file to write. Default: DIR/report.html.")
def report(folder: str, file: str | None, **flags: Any) -> None:
    """Write an HTML page about a result.

    It compares the groups, draws their length curves and whatever else the run has, tells what was
    skipped, and ends with a methods paragraph. It is one file, and needs no network.

    \b
    Examples:
      deplen report results
      deplen report results --by folder --unit source --out levels.html
    """
    path = user_path(folder) / "report.html" if file is None else user_path(file)
    if asking.respond(folder, file=str(path), needs_file=True, **flags):
        say(f"The report is in {path}. Open it in a browser.")


COMMANDS = (summary, plot, find, export, report)
