"""`deplen parse`."""

import os
import sys

import click

from deplen.cli.text import say, tell, warn
from deplen.files import user_path


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option(
    "--model",
    required=True,
    metavar="MODEL",
    help="A spaCy model's name or folder, FILE.udpipe, or stanza:LANGUAGE.",
)
@click.option("--out", required=True, metavar="DIR", help="The folder to write CoNLL-U to.")
@click.option("--lines", is_flag=True, help="Make each line exactly one sentence.")
@click.option("--encoding", default="", metavar="NAME", help="For texts that are not in UTF-8.")
@click.option(
    "--jobs",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Processes to use. Default: all cores, if there is enough text.",
)
def parse(
    paths: tuple[str, ...], model: str, out: str, lines: bool, encoding: str, jobs: int
) -> None:
    """Parse raw text into CoNLL-U with spaCy, UDPipe or Stanza.

    Each .txt or .docx file becomes a .conllu file, in the same folders. Files that are done are
    skipped, and uncorrected files whose text is gone are removed.

    \b
    Examples:
      deplen parse essays --model fr_core_news_sm --out parsed
      deplen parse transcripts --lines --model english-ewt.udpipe --out parsed
      deplen measure parsed --out results
    """
    from deplen.parsing.folders import parse

    # After Ctrl-C, joblib's tracker cleans up after the workers, and would warn that it had to.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    outcome = parse(paths, model, user_path(out), encoding, lines=lines, jobs=jobs)
    for message in outcome.warnings():
        warn(message)
    for path, cause in outcome.failed.items():
        tell(f"Error: {path}: {cause}")
    for line in outcome.summary(out):
        say(line)
    if outcome.failed:
        sys.exit(1)


COMMANDS = (parse,)
