"""A result that the page may open. Its run.json may have been written anywhere, by anyone."""

import re
from pathlib import Path
from typing import Any

import msgspec

from deplen.app.folder import OutsideFolder, StudyFolder
from deplen.app.study_file import DEFAULTS, as_list
from deplen.config import Config, as_settings, dotted
from deplen.errors import InputError
from deplen.results.load import MANIFEST, read_manifest

_PLAIN_NAME = re.compile(r"\w[\w.-]*")


class _TableParts(msgspec.Struct):
    parts: dict[str, int]


class _NamedFiles(msgspec.Struct):
    tables: dict[str, _TableParts]
    inputs: list[dict[str, Any]]
    files: list[dict[str, Any]]
    config: dict[str, Any]


class StoredResult:
    """Its tables lie within the folder. `INPUT_GUARD` sees to the inputs that it names."""

    def __init__(self, folder: StudyFolder, name: str | Path) -> None:
        self.folder, self.path = folder, folder.check_tree(name, with_hidden=True)
        self.name, self.manifest = folder.name_of(name), read_manifest(self.path)
        try:
            tables = msgspec.convert(self.manifest, _NamedFiles).tables
        except msgspec.ValidationError as error:
            raise InputError(
                f"{self.path / MANIFEST} is damaged ({error}). Run into a new folder."
            ) from None
        for entry in [*tables, *(part for table in tables.values() for part in table.parts)]:
            if not _PLAIN_NAME.fullmatch(entry):
                raise OutsideFolder(
                    f"{self.path / MANIFEST} names {entry!r} as a part of the result, which lies "
                    "outside it. Run into a new folder."
                )

    def is_from(self, config: Config) -> bool:
        """Whether this config names the same inputs and settings."""
        stored, now = _normalised(self.manifest["config"]), _normalised(as_settings(config))
        return all(stored[key] == now[key] for key in now if key not in ("output", "outputs"))

    def settings(self) -> dict[str, Any]:
        """The keys of a study.toml in the folder that gives this result again."""
        stored, name_of = _normalised(self.manifest["config"]), self.folder.name_of
        return stored | {
            "inputs": list(map(name_of, stored["inputs"])),
            "output": self.name,
            "treebanks": {k: list(map(name_of, paths)) for k, paths in stored["treebanks"].items()},
            "metadata.table": list(map(name_of, stored["metadata.table"])),
        }


def _normalised(settings: dict[str, Any]) -> dict[str, Any]:
    """By dotted keys, without those of the engine. An older release's result lacks some keys."""
    given = dotted(settings)
    full = {
        key: given.get(key, default) for key, default in DEFAULTS.items() if "engine." not in key
    }
    return full | {"metadata.table": as_list(full["metadata.table"])}
