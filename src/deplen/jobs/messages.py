"""A run's warnings and refusals as the user reads them: one for each cause, however many files."""

import re
from collections.abc import Iterator
from typing import Any

_LISTED_APART = 5
_DETAILS = re.compile(r"\d[\d,.]*|'[^']*'")


def warnings_of(manifest: dict[str, Any]) -> list[str]:
    of_files = [(w["source"], w["message"]) for w in manifest["warnings"] if w["source"]]
    return [
        f"{count:,} files, such as {source}: {message}" if count > 1 else f"{source}: {message}"
        for count, source, message in _by_cause(of_files)
    ] + [warning["message"] for warning in manifest["warnings"] if not warning["source"]]


def refusals_of(manifest: dict[str, Any], why: str = "") -> list[str]:
    """`why` stands between a file's name and "is left out"."""
    why = f" {why}" if why else ""
    return [
        f"{count:,} files{why} are left out, such as {source}. {error}"
        if count > 1
        else f"{source}{why} is left out. {error}"
        for count, source, error in _by_cause(
            [(f["source"], f["error"]) for f in manifest["failed"]]
        )
    ]


def _by_cause(found: list[tuple[str, str]]) -> Iterator[tuple[int, str, str]]:
    """For each cause: how many files, one of them, and its message. Numbers and quotes may vary."""
    causes = {message: _DETAILS.sub("", message) for message in {message for _, message in found}}
    alike: dict[str, list[tuple[str, str]]] = {}
    for source, message in found:
        alike.setdefault(causes[message], []).append((source, message))
    for files in alike.values():
        if len(files) > _LISTED_APART:
            yield len(files), *files[0]
        else:
            yield from ((1, *file) for file in files)
