"""`deplen fetch`."""

import sys
from pathlib import Path

import click

from deplen.cli.text import say, tell
from deplen.errors import InputError


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@click.option("--release", required=True, metavar="NUMBER", help="The UD release, such as 2.6.")
@click.option("--to", default="data", metavar="DIR", help="The folder to fill. Default: data.")
@click.option(
    "--mirror", metavar="URL", help="In place of https://github.com/UniversalDependencies."
)
def fetch(names: tuple[str, ...], release: str, to: str, mirror: str | None) -> None:
    """Download Universal Dependencies treebanks.

    A name is that of a treebank, or pud for all the parallel treebanks of the release. Each is
    unpacked into DIR/UD_NAME.

    \b
    Examples:
      deplen fetch English-EWT German-GSD --release 2.6
      deplen fetch pud --release 2.6 --to data/r2.6
    """
    from deplen.fetch.download import Unreachable
    from deplen.fetch.names import checked_release, treebank_names
    from deplen.fetch.treebank import fetch_treebank

    release = checked_release(release)
    wanted = treebank_names(names, release)
    missing = list(wanted)
    for name in wanted:
        try:
            fetched = fetch_treebank(name, release, Path(to).expanduser(), mirror)
        except InputError as error:
            tell(f"Error: {name}: {error}")
            if isinstance(error, Unreachable):
                break
            continue
        missing.remove(name)
        say(f"{name} {release} is {'now' if fetched.is_new else 'already'} in {fetched.folder}")
        say(f"  Licence: {fetched.licence or 'no file came with it. Look in its README.'}")
        if fetched.left_out:
            tell(f"Warning: {name}: links were not unpacked: {', '.join(fetched.left_out)}")
    if missing:
        tell(f"Not fetched: {', '.join(missing)}.")
        sys.exit(1)


COMMANDS = (fetch,)
