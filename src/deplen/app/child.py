"""A command of deplen's in a process of its own, which can be stopped and outlasts a closed tab."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

import psutil

from deplen.app.folder import StudyFolder
from deplen.engine.progress import AS_LINES, COMPILING, LINE_START
from deplen.questions.notation import quoted


class CommandState(NamedTuple):
    is_running: bool
    was_stopped: bool
    has_failed: bool
    percent: int | None  # None before the work has begun, and while a kernel is compiled.
    is_compiling: bool
    errors: list[str]
    warnings: list[str]
    said: list[str]  # The lines of its standard output.


class ChildCommand:
    """Starts `deplen ARGUMENTS` in the folder, just as a user would."""

    def __init__(self, folder: StudyFolder, arguments: Sequence[str]) -> None:
        self.arguments, self._was_stopped = list(arguments), False
        self.command = " ".join(["deplen", *map(quoted, arguments)])
        # Unlike pipes, files never fill up while nobody reads them.
        scratch = folder.scratch()
        self._out, self._err = (scratch / f"{arguments[0]}.{end}" for end in ("out", "err"))
        with self._out.open("wb") as out, self._err.open("wb") as err:
            self._process = subprocess.Popen(
                # With -P, no module of the folder's can take the place of one of ours.
                [sys.executable, "-P", "-m", "deplen", *arguments],
                cwd=folder.path,
                env=os.environ | {AS_LINES: "1", "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
            )

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        """End it with its workers. Every file of deplen's is written so that it survives this."""
        if not self.is_running:
            return
        self._was_stopped, workers = True, []
        with contextlib.suppress(psutil.Error):
            workers = psutil.Process(self._process.pid).children(recursive=True)
        self._process.kill()
        for worker in workers:
            with contextlib.suppress(psutil.Error):
                worker.kill()
        self._process.wait()

    def state(self) -> CommandState:
        status = self._process.poll()
        said, told = (
            path.read_text("utf-8", "replace").splitlines() if path.exists() else []
            for path in (self._out, self._err)
        )
        last = next(reversed(_after(LINE_START, told)), "")
        has_failed, errors = bool(status) and not self._was_stopped, _after("Error: ", told)
        if has_failed and not errors:
            others = [line for line in told if not line.startswith(LINE_START)]
            errors = [" ".join([f"deplen ended with the status {status}.", *others[-1:]])]
        return CommandState(
            status is None,
            self._was_stopped,
            has_failed,
            int(last) if last.isdecimal() else None,
            last == COMPILING,
            errors,
            _after("Warning: ", told),
            said,
        )


def _after(start: str, lines: list[str]) -> list[str]:
    return [line.removeprefix(start) for line in lines if line.startswith(start)]
