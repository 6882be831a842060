"""Arguments in, text out. A command imports its machinery when it runs, so that help is quick."""

from deplen.cli.main import main, main_in_own_process

__all__ = ["main", "main_in_own_process"]
