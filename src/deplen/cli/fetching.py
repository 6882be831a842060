"""`deplen fetch`."""

import sys
from pathlib import Path

import click

from deplen.cli import options
from deplen.cli.text import say, tell, warn
from deplen.errors import InputError
from deplen.fetch.names import LANGUAGES, SCHEMES, requested
from deplen.files import user_path


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@click.option("--release", metavar="NUMBER", help="The UD release, such as 2.6.")
@click.option("--to", default="data", metavar="DIR", help="The folder to fill. Default: data.")
@options.mirror
def fetch(names: tuple[str, ...], release: str | None, to: str, mirror: str | None) -> None:
    """Download Universal Dependencies treebanks.

    \b
    Names:
      English-EWT  A treebank, which is unpacked into DIR/UD_English-EWT
      pud          All the parallel treebanks of the release
      ud, sud      The whole release of UD or Surface-Syntactic UD, left packed
      languages    DIR/languages.csv: each language's ISO code, family and genus

    \b
    Examples:
      deplen fetch English-EWT German-GSD --release 2.6
      deplen fetch pud --release 2.6 --to data/r2.6
      deplen fetch ud --release 2.19
      deplen fetch languages
    """
    from deplen.fetch.download import Unreachable

    wanted, release = requested(names, release)
    missing = list(wanted)
    for name in wanted:
        try:
            _fetch_one(name, release, user_path(to), mirror)
        except InputError as error:
            tell(f"Error: {name}: {error}")
            if isinstance(error, Unreachable):
                break
        else:
            missing.remove(name)
    if missing:
        tell(f"Not fetched: {', '.join(missing)}.")
        sys.exit(1)


def _fetch_one(name: str, release: str, to: Path, mirror: str | None) -> None:
    from deplen.fetch.languages import fetch_languages
    from deplen.fetch.release import fetch_release
    from deplen.fetch.treebank import fetch_treebank

    def announce(what: str, path: Path, is_new: bool) -> None:
        say(f"{what} is {'now' if is_new else 'already'} in {path}")

    if name == LANGUAGES:
        announce("The table of languages", *fetch_languages(to, mirror))
        say("  Join it to a result by naming it as metadata.table.")
    elif name in SCHEMES:
        announce(f"{name.upper()} {release}", *fetch_release(name, release, to, mirror))
        say("  deplen reads it packed. Each treebank in it has a licence of its own.")
    else:
        fetched = fetch_treebank(name, release, to, mirror)
        announce(f"{name} {release}", fetched.folder, fetched.is_new)
        say(f"  Licence: {fetched.licence or 'no file came with it. Look in its README.'}")
        if fetched.left_out:
            warn(f"{name}: links were not unpacked: {', '.join(fetched.left_out)}")


COMMANDS = (fetch,)
