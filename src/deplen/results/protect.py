"""The guard of every command that writes a file: it harms no input and no result."""

import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

from deplen.errors import ConfigError
from deplen.files import STATE
from deplen.results.load import MANIFEST

if TYPE_CHECKING:
    from deplen.config import Config
    from deplen.inputs.discover import Input


def refuse_to_overwrite(out: Path, read: Iterable[str]) -> None:
    """`out` may be no folder, none of the files `read` under any name, and no part of a result."""
    # Links first: only then does `missing/../a.conllu` mean the file that would be written.
    target = Path(os.path.realpath(out))
    if target.is_dir():
        raise ConfigError(f"{out} is a folder. Give --out the name of a new file.")
    # Unlike Path.exists, this never raises.
    if target.exists() and any(os.path.exists(path) and target.samefile(path) for path in read):  # noqa: PTH110
        raise ConfigError(f"{out} is an input. Give --out the name of a new file.")
    refuse_part_of_result(out)


def refuse_part_of_result(out: Path) -> None:
    """A stray file among the parts of a table would keep other programs from reading it."""
    from deplen.measures.tables import TABLES  # Not before: it takes long to import.

    target = Path(os.path.realpath(out))
    for place in (target, *target.parents):
        if place.name.lower() in (MANIFEST, STATE, *TABLES) and (place.parent / MANIFEST).is_file():
            raise ConfigError(
                f"{out} is part of the result in {place.parent}. Give --out another place."
            )


def read_by(config: "Config", inputs: Iterable["Input"]) -> list[str]:
    """The files that a run is about to read."""
    return [*config.metadata.tables, *(input.path for input in inputs if input.stamp is not None)]


def read_for(folder: Path, manifest: dict[str, Any]) -> list[str]:
    """The files that the result in `folder` was made from."""
    table = manifest["config"].get("metadata", {}).get("table", "")
    tables = [table] if isinstance(table, str) else table
    paths = filter(None, [*tables, *(input["path"] for input in manifest["inputs"])])
    return [place for path in paths for place in places_of(path, folder, manifest)]


def places_of(path: str, folder: Path, manifest: dict[str, Any]) -> list[str]:
    """Where a run found a file, and where it is if it was moved together with the result."""
    if (output := manifest["config"]["output"]) == str(folder := folder.absolute()):
        return [path]
    # Windows' paths take either separator, and the result may come from any system.
    file, result = PureWindowsPath(path).parts, PureWindowsPath(output).parts
    shared = len(os.path.commonprefix([file, result]))  # noqa: RUF071
    return [path, os.path.normpath(folder.joinpath(*[".."] * len(result[shared:]), *file[shared:]))]
