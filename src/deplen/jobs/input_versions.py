"""Deciding which of an earlier run's work still holds."""

import json
import time
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xxhash

from deplen.config import Config, as_settings
from deplen.inputs.discover import Input
from deplen.inputs.hashing import hash_file
from deplen.results.json_files import write_json
from deplen.version import __version__, code_digest

# A file can change unseen within the tick of its file system's clock, which is 2 s on FAT.
_SETTLING_NS = 2_000_000_000

# An input's version, its stamp, whether that stamp could be trusted, and its hash once it is read.
_Known = tuple[str, Sequence[int], bool, str | None]


def result_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that the tables depend on, given the same files."""
    return {
        key: value for key, value in settings.items() if key not in ("inputs", "output", "engine")
    }


class Versions:
    """Checkpoints name their input by a version, which lasts while nothing that matters changes."""

    def __init__(self, path: Path, config: Config, piece_bytes: int) -> None:
        settings = result_settings(as_settings(config))
        # These only name rows that are already measured.
        del settings["treebanks"]
        for key in ("patterns", "table", "numbers", "levels"):
            del settings["metadata"][key]
        causes = json.dumps([__version__, code_digest(), piece_bytes, settings], sort_keys=True)
        self._path, self._causes = path, xxhash.xxh3_128_hexdigest(causes.encode())
        self._now: dict[str, _Known] = {}
        try:
            saved = json.loads(path.read_bytes())
            self._before = dict(saved["inputs"] if saved["causes"] == self._causes else ())
        except (OSError, ValueError, KeyError):
            self._before = {}

    def assign(self, inputs: Sequence[Input]) -> set[str]:
        """Give each input its earlier version if it is unchanged, and otherwise a new one.

        Until the run is finished, the work on inputs that it does not name is kept too. Return
        the versions of both.
        """
        run, settled_before = uuid.uuid4().hex[:16], time.time_ns() - _SETTLING_NS
        for number, input in enumerate(inputs):
            is_settled = bool(input.stamp) and input.stamp[1] < settled_before
            before, content_hash = self._before.get(input.path), None
            if before and _is_unchanged(input, before):
                input.version, _, was_settled, content_hash = before
                is_settled = is_settled if content_hash else was_settled
            else:
                input.version = f"{run}{number}"
            self._now[input.path] = (input.version, input.stamp, is_settled, content_hash)
        both = self._before | self._now
        self._save(both)
        return {known[0] for known in both.values()}

    def finish(self, inputs: Sequence[Input], hashes: Sequence[str | None]) -> None:
        """An input without a hash changed or could not be read, so its work is void."""
        self._before.clear()
        self._save(
            {
                input.path: (*self._now.pop(input.path)[:3], content_hash)
                for input, content_hash in zip(inputs, hashes, strict=True)
                if content_hash
            }
        )

    def _save(self, inputs: dict[str, _Known]) -> None:
        write_json(self._path, {"causes": self._causes, "inputs": list(inputs.items())})


def _is_unchanged(input: Input, before: _Known) -> bool:
    _, stamp, was_settled, content_hash = before
    if input.stamp and input.stamp == tuple(stamp) and (was_settled or not content_hash):
        return True
    try:
        may_be = content_hash and input.stamp and input.size == stamp[0]
        return bool(may_be) and hash_file(input.path) == content_hash
    except OSError:
        return False
