"""Options that several commands share."""

from collections.abc import Sequence
from typing import Any

import click

jobs = click.option(
    "--jobs", type=click.IntRange(0), metavar="N", help="Workers to use. Default: all cores."
)
strict = click.option("--strict", is_flag=True, help="Stop at the first malformed sentence.")
keep_punctuation = click.option(
    "--keep-punctuation", is_flag=True, help="Count punctuation marks as words."
)
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Set any config key, such as prepare.min_words=3. May be repeated.",
)


def changes(settings: Sequence[str], **flags: Any) -> list[dict[str, Any]]:
    """The config keys behind a command's flags and its `--set` options."""
    from deplen.config import parse_setting, shorthands

    return [shorthands(**flags), *map(parse_setting, settings)]
