"""What a running page remembers. All else is in study.toml, in the result or in the address."""

import dataclasses
import functools
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from flask import current_app

from deplen.app.child import ChildCommand
from deplen.app.study_file import StudyFile
from deplen.errors import ConfigError
from deplen.jobs.rereading import INPUT_GUARD

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")
# Neither Matplotlib nor the catching of warnings may be used by two threads at once.
ONE_AT_A_TIME = threading.RLock()


@dataclasses.dataclass
class AppState:
    study: StudyFile
    child: ChildCommand | None = None  # The last command that was started.
    child_page: str = ""  # The address that shows its progress.

    @property
    def is_busy(self) -> bool:
        return bool(self.child and self.child.is_running)

    def start(self, arguments: list[str], page: str) -> None:
        if self.child and self.is_busy:
            raise ConfigError(f"`{self.child.command}` is still running. Wait for it, or stop it.")
        self.child, self.child_page = ChildCommand(self.study.folder, arguments), page


def app_state() -> AppState:
    state: AppState = current_app.extensions["deplen"]
    return state


def in_turn(view: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """For a view that reads data or changes files. It reads no input outside the folder again."""

    @functools.wraps(view)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        with ONE_AT_A_TIME:
            earlier = INPUT_GUARD.set(app_state().study.folder.inside)
            try:
                return view(*args, **kwargs)
            finally:
                INPUT_GUARD.reset(earlier)

    return guarded
