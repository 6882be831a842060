"""`deplen reproduce`, which runs the scripts in the folder `pipelines`."""

import ast
import runpy
import sys
from pathlib import Path

import click

from deplen.cli import options
from deplen.cli.text import say, table
from deplen.errors import unknown

_PACKAGE = Path(__file__).resolve().parents[1]


@click.command()
@click.argument("study", required=False)
@click.option("--out", metavar="DIR", help="The folder to write. Default: reproduced/STUDY.")
@click.option(
    "--data",
    metavar="DIR",
    help="A folder of UD_* folders, a release's archive, or for storage its corpus. Default: fetch "
    "the study's data.",
)
@click.option("--published", metavar="FILE", help="A CSV table of published figures to meet.")
@options.mirror
def reproduce(study: str | None, **flags: str | None) -> None:
    """Repeat a published study, and compare our figures with its own.

    The study writes tables, figures and one page, study.html. Without STUDY, list the studies.

    \b
    Examples:
      deplen reproduce
      deplen reproduce distances
      deplen reproduce locality --data data/ud-treebanks-v2.1.tgz --out locality
    """
    if study is None:
        say(table(["study", "question"], list(_questions().items()), [True] * 2))
        say("\nRun one with: deplen reproduce STUDY")
    else:
        _run(study, [f"--{flag}={text}" for flag, text in flags.items() if text is not None])


COMMANDS = (reproduce,)


def scripts() -> dict[str, Path]:
    """The wheel carries them inside the package. An editable install has those of its checkout."""
    carried = _PACKAGE / "pipelines"
    folder = carried if carried.is_dir() else _PACKAGE.parents[1] / "pipelines"
    return {path.stem: path for path in sorted(folder.glob("[!_.]*.py"))}


def _questions() -> dict[str, str]:
    """The first line of each script's docstring, read without the cost of importing it."""
    return {
        name: (ast.get_docstring(ast.parse(path.read_bytes())) or "").partition("\n")[0]
        for name, path in scripts().items()
    }


def _run(name: str, arguments: list[str]) -> None:
    """Do what `python pipelines/NAME.py ARGUMENTS` does."""
    if name not in (known := scripts()):
        raise unknown("study", name, known)
    before = sys.argv, sys.path
    sys.argv, sys.path = [name, *arguments], [str(known[name].parent), *sys.path]
    try:
        runpy.run_path(str(known[name]), run_name="__main__")
    finally:
        sys.argv, sys.path = before
