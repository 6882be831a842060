"""Options that several commands share."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from deplen.cli.text import warn
from deplen.files import user_path

jobs = click.option(
    "--jobs", type=click.IntRange(0), metavar="N", help="Workers to use. Default: all cores."
)
strict = click.option("--strict", is_flag=True, help="Stop at the first malformed sentence.")
keep_punctuation = click.option(
    "--keep-punctuation", is_flag=True, help="Count punctuation marks as words."
)
mirror = click.option("--mirror", metavar="URL", help="A server to ask in place of every other.")
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Set any config key, such as prepare.min_words=3. May be repeated.",
)


def names(flag: str, metavar: str, help: str) -> Callable[[Any], Any]:
    """An option that takes `a,b` and gives a list. If it is repeated, its names add up."""

    def split(context: click.Context, option: click.Parameter, given: Sequence[str]) -> list[str]:
        from deplen.config import split_names

        return list(dict.fromkeys(split_names(",".join(given))))

    return click.option(flag, multiple=True, metavar=metavar, help=help, callback=split)


def changes(settings: Sequence[str], **flags: Any) -> list[dict[str, Any]]:
    """The config keys behind a command's flags and its `--set` options."""
    from deplen.config import parse_setting, shorthands

    layers = [shorthands(**flags), *map(parse_setting, settings)]
    latest: dict[str, Any] = {}
    for key, value in (item for layer in layers for item in layer.items()):
        if latest.get(key, value) not in (value, [value]):
            warn(f"{key} is given twice, and only {value!r} counts. Give it once.")
        latest[key] = value
    # A config holds a grammar's weights and not its path, so only here is that known as an input.
    grammar, out = latest.get("baselines.grammar"), click.get_current_context().params.get("out")
    if isinstance(grammar, str) and out and user_path(out).is_file():
        from deplen.results.protect import refuse_to_overwrite

        refuse_to_overwrite(user_path(out), [str(user_path(grammar))])
    return layers
