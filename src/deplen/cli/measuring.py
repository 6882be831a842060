"""`deplen run` and `deplen measure`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from deplen.cli import options
from deplen.cli.text import say, table, tell, warn

if TYPE_CHECKING:
    from deplen.config import Config

_MOST_WARNINGS = 20
_MOST_TREEBANKS, _A_FEW = 400, 5  # A whole release is listed, but not thousands of essays.
_HEADINGS = {
    "treebank": "treebank",
    "sentences": "sentences",
    "skipped": "skipped",
    "mean_distance_pooled": "distance",
    "mean_dl_actual": "actual",
    "mean_dl_min_projective": "projective",
    "mean_dl_min_planar": "planar",
    "mean_dl_min_unconstrained": "unconstrained",
}


@click.command()
@click.argument("config", required=False, metavar="CONFIG.toml")
@click.option("--sample", is_flag=True, help="Run on the bundled sample instead of a config.")
@click.option("--out", metavar="DIR", help="The folder for the results, instead of the config's.")
@options.jobs
@options.strict
@options.settings
def run(
    config: str | None, sample: bool, strict: bool, settings: tuple[str, ...], **flags: Any
) -> None:
    """Run the job that a config file describes.

    After an interruption, the same command goes on where it stopped. The run.json of a result
    also serves as a config.

    \b
    Examples:
      deplen run --sample --out results
      deplen run study.toml --set prepare.min_words=3
    """
    if sample == bool(config):
        raise click.UsageError("Give either a config file or --sample.")
    from deplen.config import SAMPLE, resolve

    bundled = {"inputs": SAMPLE, "columns": ["omega", "text"]}
    _run(resolve(config or bundled, *options.changes(settings, **flags)), strict)


@click.command()
@click.argument("paths", nargs=-1, metavar="PATH...")
@click.option("--out", required=True, metavar="DIR", help="The folder for the results.")
@options.keep_punctuation
@options.names("--columns", "a,b|all", "More columns: see `deplen columns`.")
@click.option("--arcs", is_flag=True, help="Also write the table `arcs`: a row per dependency.")
@options.names("--arc-columns", "a,b|all", "More columns of `arcs`. Implies --arcs.")
@click.option("--words", is_flag=True, help="Also write the table `words`: a row per word.")
@options.names("--word-columns", "a,b|all", "More columns of `words`. Implies --words.")
@options.jobs
@options.strict
@options.settings
def measure(paths: tuple[str, ...], strict: bool, settings: tuple[str, ...], **flags: Any) -> None:
    """Measure treebanks: files, folders, globs or archives.

    \b
    Examples:
      deplen measure UD_English-EWT --out results
      deplen measure ud-treebanks-v2.6.tgz --out results --columns omega,crossings
    """
    from deplen.config import resolve

    config = resolve({}, *options.changes(settings, inputs=paths, **flags))
    if not config.inputs and not config.treebanks:
        raise click.UsageError("Missing argument 'PATH...'.")
    _run(config, strict)


COMMANDS = (run, measure)


def _run(config: "Config", strict: bool) -> None:
    from deplen.jobs.messages import refusals_of, warnings_of
    from deplen.questions.study import run_study
    from deplen.results.records import column_of

    (manifest, bytes_read, was_up_to_date), outputs = run_study(config, strict)
    _show_treebanks(manifest["treebanks"])
    _show_columns(manifest["table_columns"])
    say(f"Trees: {manifest['preparation']}.")
    if skipped := manifest["skipped"]:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in skipped.items())
        say(f"Skipped: {reasons}. The table `skipped` gives the file, line and cause of each.")
    reused = sum(column_of(manifest["inputs"], "size")) - bytes_read
    if was_up_to_date:
        work = "measure" if config.outputs else "do"
        say(f"Nothing has changed, so there was nothing to {work}. {config.output} is up to date.")
    else:
        if reused > 0:
            say(f"Reused the earlier work on {reused / (reused + bytes_read):.0%} of the input.")
        say(f"Results are in {config.output}")

    warnings = warnings_of(manifest)
    for warning in warnings[:_MOST_WARNINGS]:
        warn(warning)
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warn(f"{more:,} more warnings are in run.json.")
    for refusal in refusals_of(manifest):
        tell(f"Error: {refusal}")
    has_failed = bool(manifest["failed"])
    for file, cautions, error in outputs:
        if error:
            has_failed = True
            tell(f"Error: The output {file} was not written. {error}")
        else:
            say(f"Wrote {Path(config.output, 'outputs', file)}")
        for warning in cautions:
            warn(f"{file}: {warning}")
    if has_failed:
        sys.exit(1)


def _show_treebanks(treebanks: Sequence[dict[str, Any]]) -> None:
    shown = treebanks if len(treebanks) <= _MOST_TREEBANKS else treebanks[:_A_FEW]
    rows = [[treebank[key] for key in _HEADINGS] for treebank in shown]
    if len(shown) < len(treebanks):
        rows += [["...", *[""] * (len(_HEADINGS) - 1)], _total(treebanks)]
    say(table(list(_HEADINGS.values()), rows))
    if len(shown) < len(treebanks):
        say("`deplen summary` lists them all, or groups them with --by.")
    say("\nDistance is the mean over all arcs. The rest are means per sentence: the sum of lengths")
    say("as attested, then its three minima.")


def _show_columns(readings: list[dict[str, Any]]) -> None:
    for reading in readings[:_A_FEW]:
        first, *others = reading["sources"]
        taken = ", ".join(f"{name} as {role}" for role, name in reading["columns"].items())
        more = f" and {len(others):,} more" if others else ""
        say(f"Columns of {first}{more}: {taken}.")
    if len(readings) > _A_FEW:
        say("The columns of the other tables are in run.json.")


def _total(treebanks: Sequence[dict[str, Any]]) -> list[Any]:
    from deplen.results.records import column_of

    sentences, arcs = column_of(treebanks, "sentences"), sum(column_of(treebanks, "arcs"))
    sums = {
        key: sum(map(lambda mean, n: (mean or 0) * n, column_of(treebanks, key), sentences))
        for key in _HEADINGS
        if key.startswith("mean_dl")
    }
    return [
        f"all {len(treebanks):,}",
        count := sum(sentences),
        sum(column_of(treebanks, "skipped")),
        sums["mean_dl_actual"] / arcs if arcs else None,
        *(total / count if count else None for total in sums.values()),
    ]
