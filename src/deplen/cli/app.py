"""`deplen app`."""

import click

from deplen.cli.text import say


@click.command()
@click.argument("folder", default=".", metavar="[FOLDER]")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port on this computer. Default: 8642, or any that is free.",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def app(folder: str, port: int | None, no_browser: bool) -> None:
    """Do a whole study in the browser: texts, groups, tables and figures.

    The page reads and writes only in FOLDER, which is this folder unless you name one. FOLDER may
    also be a result, or a config, which then takes the place of study.toml.

    \b
    Examples:
      deplen app
      deplen app Documents/essays
    """
    import webbrowser

    from deplen.app.server import LocalServer

    server = LocalServer(folder, port)
    say(f"The page for {server.study.folder.path} is at")
    say(server.address)
    say("Keep this window open while you work. Ctrl-C ends the page.")
    if not no_browser:
        server.beside(lambda: webbrowser.open(server.address))
    server.serve()


COMMANDS = (app,)
