"""`deplen summary` and `deplen report`."""

import click

from deplen.cli.text import say, table

_HEADINGS = {
    "treebank": "treebank",
    "sentences": "sentences",
    "skipped": "skipped",
    "mean_n_words": "n",
    "mean_dl_actual": "actual",
    "mean_dl_min_projective": "projective",
    "mean_dl_min_planar": "planar",
    "mean_dl_min_unconstrained": "unconstrained",
    "mean_omega": "omega",
}


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--csv", is_flag=True, help="Print CSV, unrounded and with more columns.")
def summary(folder: str, csv: bool) -> None:
    """Print a table of a result, with a row for each treebank.

    \b
    Examples:
      deplen summary results
      deplen summary results --csv > summary.csv
    """
    from deplen import analysis
    from deplen.run.results import read_manifest

    rows = analysis.summary(folder)
    if csv:
        click.echo(analysis.to_csv(rows), nl=False)
        return
    rows["mean_omega"] = rows["mean_omega"].map("{:.3f}".format, na_action="ignore")
    say(table(list(_HEADINGS.values()), rows[list(_HEADINGS)].to_dict("split")["data"]))
    say("\nFrom n on, these are means per sentence: n words, their lengths, and omega where n > 2.")
    say(f"Trees: {read_manifest(folder)['preparation']}.")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--out", metavar="FILE.html", help="The file to write. Default: DIR/report.html.")
def report(folder: str, out: str | None) -> None:
    """Write an HTML page about a result.

    It ranks the treebanks, draws their length curves, tells what was skipped, and ends with a
    methods paragraph. It is one file, and needs no network.

    \b
    Example:
      deplen report results --out report.html
    """
    from deplen import analysis

    say(f"The report is in {analysis.report(folder, out=out)}. Open it in a browser.")


COMMANDS = (summary, report)
