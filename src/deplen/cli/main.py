"""The `deplen` command, and how it ends."""

import atexit
import contextlib
import ctypes
import gc
import io
import multiprocessing
import os
import signal
import sys
import warnings
from typing import Any

import click

from deplen.cli import (
    app,
    columns,
    fetching,
    measuring,
    modelling,
    ordering,
    parsing,
    questions,
    showing,
    studies,
)
from deplen.cli.text import tell, warn
from deplen.errors import ConfigError, DeplenError, visible
from deplen.files import delete_drafts
from deplen.version import __version__

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -2, -3, -8


class _Commands(click.Group):
    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if advice := modelling.OTHER_NAMES.get(args[0]):
            raise click.UsageError(f"There is no command {args[0]!r}. {advice}", ctx)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:  # It may quote a file name that the shell filled in.
            if visible(error.message) == error.message:
                raise
            raise click.UsageError(visible(error.format_message()), error.ctx) from None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="deplen %(version)s")
def commands() -> None:
    """Dependency lengths and their exact minima, from CoNLL-U treebanks to Parquet.

    \b
    Examples:
      deplen app
      deplen run --sample
      deplen measure UD_English-EWT --out results
      deplen report results
    """


for topic in (
    app,
    measuring,
    columns,
    parsing,
    ordering,
    showing,
    questions,
    modelling,
    fetching,
    studies,
):
    for command in topic.COMMANDS:
        commands.add_command(command)


def main() -> None:
    """Run the command line. A user's mistake ends in a message, not a traceback."""
    _tune_process()
    signal.signal(signal.SIGINT, _stop)
    _keep_every_letter()
    warnings.showwarning = lambda message, *_, **__: warn(message)
    try:
        # On Windows, Click would expand wildcards even in quotes, and take essay[1] for essay1.
        commands(prog_name="deplen", windows_expand_args=False)
    except DeplenError as error:
        tell(f"Error: {error}")
        sys.exit(2 if isinstance(error, ConfigError) else 1)
    except OSError as error:
        tell(f"Error: {error}. Check the path, its permissions and the free space.")
        sys.exit(1)


def main_in_own_process() -> None:
    """Run the command line, and end the process without freeing Python's objects one by one.

    With Numba and Arrow loaded, that would take a tenth of a short run.
    """
    status: int | None = None

    @atexit.register  # Now, so that it comes after the clean-up that libraries register later.
    def exit_at_once() -> None:
        if status is not None:
            with contextlib.suppress(OSError, ValueError):  # Python's own exit then reports it.
                for stream in filter(None, (sys.stdout, sys.stderr)):
                    stream.flush()
                os._exit(status)

    try:
        main()
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else None
        raise


def _keep_every_letter() -> None:
    """Write UTF-8 to files and pipes. Windows would use a code page, which lacks most scripts."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if is_chosen else "utf-8", errors="replace")


def _tune_process() -> None:
    """Settings of the whole process, which a command may make and the library may not."""
    # Importing Numba makes many objects that last. Collecting among them would slow a short run.
    gc.set_threshold(500_000)
    # Arrow's own allocator keeps what it frees, and no command needs BLAS's spinning threads.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Glibc hands freed arrays back to the system, and each batch would fault their pages in again.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)
        mallopt(_M_TOP_PAD, 16 << 20)
        # With a heap for each thread, the writers could not use the memory that the readers freed.
        mallopt(_M_ARENA_MAX, max(1, (os.cpu_count() or 1) // 2))


def _stop(*_: Any) -> None:
    # At once, without waiting for threads: every file is written so that it survives a kill.
    os.write(2, b"\nInterrupted. Run the same command again to go on.\n")
    for worker in multiprocessing.active_children():  # They would outlive this process.
        worker.terminate()
    delete_drafts()
    os._exit(130)
