"""`deplen show`."""

import functools
import shutil
import sys
from pathlib import Path
from typing import Any

import click

from deplen.cli import options
from deplen.cli.text import Multiline, say
from deplen.draw.formats import FORMATS, file_content
from deplen.errors import DeplenError
from deplen.files import user_path, write_whole, writing_for_user


@click.command()
@click.argument("file", metavar="FILE|DIR")
@click.option(
    "--sentence",
    required=True,
    metavar="ID_OR_ORDINAL",
    help="A sent_id, or else a number from 1. In a result, SOURCE:ORDINAL from `deplen find`.",
)
@options.names(
    "--orders", "A,B", "attested, and any that `deplen reorder` takes, such as max_bipartite."
)
@click.option("--labels", type=click.Choice(["length", "relation"]), help="Write this on each arc.")
@click.option(
    "--out", metavar="FILE.svg|png|pdf|tex", help="Write a picture, or LaTeX for tikz-dependency."
)
@options.keep_punctuation
@options.settings
def show(
    file: str,
    sentence: str,
    orders: list[str],
    labels: str | None,
    out: str | None,
    settings: tuple[str, ...],
    **flags: Any,
) -> None:
    """Draw a sentence as attested and in its shortest or other orders.

    \b
    Examples:
      deplen show en_pud-ud-test.conllu --sentence 3
      deplen show en_pud-ud-test.conllu --sentence 3 --orders attested --labels relation --out 3.pdf
      deplen show results --sentence essays/ann.conllu:3
    """
    kind = Path(out or "").suffix.lower().removeprefix(".")
    if out is not None and kind not in FORMATS:
        raise click.UsageError("The name after --out must end in .svg, .png, .pdf or .tex.")
    from deplen.config import resolve
    from deplen.draw.terminal import for_terminal
    from deplen.inputs.discover import discover
    from deplen.jobs.one_sentence import (
        USUAL_ORDERS,
        checked_orders,
        diagram_in,
        find_in_result,
        find_sentence,
    )
    from deplen.jobs.rereading import config_of
    from deplen.results.load import MANIFEST, read_manifest
    from deplen.results.protect import read_by, read_for, refuse_to_overwrite

    path = user_path(out) if out else None
    if (user_path(file) / MANIFEST).is_file():
        if settings or flags["keep_punctuation"]:
            raise click.UsageError(
                "A result's trees are shown as measured, so settings do not apply."
            )
        manifest = read_manifest(file)
        names = checked_orders(orders or USUAL_ORDERS, config_of(manifest))
        folder = user_path(file)
        read, find = read_for(folder, manifest), functools.partial(find_in_result, folder, manifest)
    else:
        config = resolve({"inputs": file}, *options.changes(settings, **flags))
        names = checked_orders(orders or USUAL_ORDERS, config)
        inputs = discover(config.inputs, config.treebanks)
        read, find = read_by(config, inputs), functools.partial(find_sentence, config, inputs)
    if path:
        refuse_to_overwrite(path, read)
    found = find(sentence, names)
    diagrams = [diagram_in(order, found, labels) for order in names]
    if path:
        content = file_content(diagrams, kind)
        with writing_for_user(path, DeplenError) as target:
            write_whole(target, content)
        say(f"Wrote {out}")
    else:
        width = shutil.get_terminal_size((200, 0)).columns
        say(Multiline(for_terminal(diagrams, width, sys.stdout.encoding or "utf-8")))
    say(f"This is {found.description}.")
    say(f"Trees: {found.preparation}.")


COMMANDS = (show,)
