"""The result and the choices that a request names."""

import functools
import warnings
from pathlib import Path

from flask import abort, redirect, request, url_for

from deplen.analysis.query.sources import StoredSource
from deplen.app.choices import Choices
from deplen.app.contents import results_in
from deplen.app.menus import Menus
from deplen.app.state import app_state
from deplen.app.stored_result import StoredResult
from deplen.errors import DeplenWarning
from deplen.results.load import MANIFEST


def opened_result() -> StoredResult:
    """The one in the address, or else the study's. Without any, the user is sent to make one."""
    study = app_state().study
    if name := request.values.get("result"):
        return StoredResult(study.folder, name)
    if study.exists():
        if not Path(output := study.config().output, MANIFEST).exists():
            abort(redirect(url_for("run.show")))
        return StoredResult(study.folder, output)
    if len(results := results_in(study.folder)) != 1:
        abort(redirect(url_for("texts.show")))
    return StoredResult(study.folder, results[0])


def opened_choices() -> tuple[StoredResult, Menus, Choices]:
    result, choices = opened_result(), Choices.from_address(request.values)
    status = (result.path / MANIFEST).stat()
    menus = _menus_of(result.path, status.st_mtime_ns, status.st_size)
    return result, menus, choices.but(group=choices.group or menus.first_group)


@functools.lru_cache(maxsize=1)
def _menus_of(path: Path, *stamp: int) -> Menus:
    with warnings.catch_warnings(action="ignore", category=DeplenWarning):  # Each answer has them.
        return Menus(StoredSource(path))
