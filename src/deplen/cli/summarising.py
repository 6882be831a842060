"""`deplen summary` and `deplen export`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from deplen.cli import options
from deplen.cli.text import Multiline, say, table

if TYPE_CHECKING:
    import pandas as pd

# Each table's columns, with their headings and formats.
_MEANS = {
    "sentences": ("sentences", ",d"),
    "skipped": ("skipped", ",d"),
    "mean_n_words": ("n", ",.2f"),
    "mean_dl_actual": ("actual", ",.2f"),
    "mean_dl_min_projective": ("projective", ",.2f"),
    "mean_dl_min_planar": ("planar", ",.2f"),
    "mean_dl_min_unconstrained": ("unconstrained", ",.2f"),
    "mean_omega": ("omega", "z.3f"),
    "mean_distance_pooled": ("distance", ",.2f"),
}
_INTERVALS = {
    "units": ("units", ",d"),
    "mean_distance_pooled": ("distance", ",.2f"),
    "mean_distance_pooled_low": ("low", "z,.2f"),
    "mean_distance_pooled_high": ("high", ",.2f"),
    "mean_omega": ("omega", "z.3f"),
    "mean_omega_low": ("low", "z.3f"),
    "mean_omega_high": ("high", "z.3f"),
}
_RELATIONS = {
    "relation": ("relation", ""),
    "arcs": ("arcs", ",d"),
    "head_first": ("head first", ".1%"),
    "mean_length": ("length", ",.2f"),
    "mean_distance": ("signed", "+z,.2f"),
}
_WIDTH_OF_FURTHER_COLUMNS = 80
_FEW_UNITS = 10


@click.command()
@click.argument("folder", metavar="DIR")
@options.names("--by", "a,b", "Group by these columns, or by `folder`. Default: treebank.")
@options.names(
    "--unit", "COLUMN", "Give intervals that take these, such as documents, as independent."
)
@click.option("--relations", is_flag=True, help="A row for each relation. Needs a run with --arcs.")
@click.option("--csv", is_flag=True, help="Print CSV, unrounded and with more columns.")
def summary(folder: str, by: list[str], unit: list[str], relations: bool, csv: bool) -> None:
    """Print a result's means for each treebank or other group.

    \b
    Examples:
      deplen summary results
      deplen summary results --by genre --unit document
      deplen summary results --relations --csv > relations.csv
    """
    if relations and unit:
        raise click.UsageError("The table of relations has no intervals. Leave out --unit.")
    from deplen import analysis
    from deplen.analysis.query.groups import split_keys
    from deplen.results.load import read_manifest

    names = by or ["treebank"]
    if relations:
        rows = analysis.relations(folder, by=names)
    else:
        rows = analysis.summary(folder, by=names, unit=unit)
    rows[names] = rows[names].convert_dtypes()  # Beside a null, the age 21 had become 21.0.
    if csv:
        content = analysis.to_csv(rows)
        if sys.stdout.isatty():  # A name in the data may hold escape codes.
            say(Multiline(content.decode().replace("\r\n", "\n").rstrip("\n")))
        else:
            click.echo(content, nl=False)
        return
    keys, values = split_keys(rows, names)
    if relations:
        _show(keys, values, _RELATIONS)
        say("\nLength is the mean per arc. Signed, it is positive where the head comes first.")
    else:
        _show_means(keys, values, unit)
    say(f"Trees: {read_manifest(folder)['preparation']}.")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--out", required=True, metavar="FILE.csv|xlsx", help="The file to write.")
@click.option(
    "--table",
    "name",
    default="sentences",
    metavar="NAME",
    help="sentences (the default), skipped, arcs or samples.",
)
def export(folder: str, out: str, name: str) -> None:
    """Write a table of a result as CSV, or as a workbook for Excel.

    \b
    Examples:
      deplen export results --out sentences.xlsx
      deplen export results --table arcs --out arcs.csv
    """
    from deplen.analysis.export import export

    rows, guarded = export(folder, name, Path(out).expanduser())
    say(f"Wrote the table {name} to {out}: {rows:,} row{'s' * (rows != 1)}.")
    if guarded:
        say(
            f"{guarded:,} cell(s) got a leading ', so that no spreadsheet runs them as formulas. "
            "An .xlsx file keeps them as they are."
        )


COMMANDS = (summary, export)


def _show_means(keys: "pd.DataFrame", values: "pd.DataFrame", unit: list[str]) -> None:
    _show(keys, values, {name: _MEANS[name] for name in _MEANS if name in values})
    say("\nFrom n on, these are means per sentence: n words, their lengths, and omega where n > 2.")
    say("Distance is the mean dependency distance (MDD), over all arcs.")
    last = values.columns.get_loc("units" if unit else "mean_distance_pooled_high")
    further = [name.removeprefix("mean_") for name in values.columns[last + 1 :]]
    for names in _side_by_side(further):
        say("")
        _show(keys, values, {f"mean_{name}": (name, "z,.3f") for name in names})
    if further:
        say("\nThese are the means per sentence of the run's further columns.")
    if unit:
        say("")
        _show(keys, values, _INTERVALS)
        say(f"\n95% intervals. Each {' and '.join(unit)} is a unit, as is a sentence without one.")
        if few := (values["units"] < _FEW_UNITS).sum():
            say(
                f"{few:,} group(s) have fewer than {_FEW_UNITS} units. Their intervals are rough, "
                "and one unit gives none."
            )


def _side_by_side(names: list[str]) -> Iterator[list[str]]:
    """As many at a time as fit on a line."""
    line: list[str] = []
    for name in names:
        if line and len("  ".join([*line, name])) > _WIDTH_OF_FURTHER_COLUMNS:
            yield line
            line = []
        line.append(name)
    if line:
        yield line


def _show(
    keys: "pd.DataFrame", values: "pd.DataFrame", columns: dict[str, tuple[str, str]]
) -> None:
    header = [*keys, *(heading for heading, _ in columns.values())]
    cells = [_texts(keys[name], "") for name in keys]
    cells += [_texts(values[name], spec) for name, (_, spec) in columns.items()]
    say(table(header, list(zip(*cells, strict=True)), keys.shape[1] + ("relation" in columns)))


def _texts(column: "pd.Series", spec: str) -> list[str]:
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["-" if is_null else format(cell, spec) for cell, is_null in cells]
