"""`deplen parse`."""

import sys
from pathlib import Path

import click

from deplen.cli.text import say, tell, warn


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--model", required=True, metavar="NAME_OR_FOLDER", help="A spaCy model.")
@click.option("--out", required=True, metavar="DIR", help="The folder to write CoNLL-U to.")
@click.option("--encoding", default="", metavar="NAME", help="For texts that are not in UTF-8.")
def parse(paths: tuple[str, ...], model: str, out: str, encoding: str) -> None:
    """Parse raw text into CoNLL-U with a spaCy model.

    Each .txt file becomes a .conllu file, in the same folders. Files that are done are skipped.

    \b
    Example:
      deplen parse essays --model fr_core_news_sm --out parsed
      deplen measure parsed --out results
    """
    from deplen.parsing.folders import parse

    outcome = parse(paths, model, Path(out).expanduser(), encoding)
    if others := outcome.passed_over:
        warn(f"passed over {len(others):,} file(s) that are not .txt: {_some(others)}")
    if outcome.empty:
        warn(f"{len(outcome.empty):,} file(s) hold no text: {_some(outcome.empty)}")
    for path, cause in outcome.failed.items():
        tell(f"Error: {path}: {cause}")
    say(f"Parser: {outcome.parser}.")
    say(
        f"Parsed {outcome.parsed:,} file(s) with {outcome.sentences:,} "
        f"sentences into {out}, and skipped {outcome.already_done:,} already done."
    )
    if outcome.failed:
        sys.exit(1)


def _some(paths: list[Path]) -> str:
    return ", ".join(path.name for path in paths[:3]) + ", ..." * (len(paths) > 3)


COMMANDS = (parse,)
