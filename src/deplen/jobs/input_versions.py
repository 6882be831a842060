"""Deciding which checkpoints of an earlier run can be used again."""

import itertools
import json
import os
import time
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import msgspec
import xxhash

from deplen.config import Config, as_settings
from deplen.files import write_whole
from deplen.inputs.discover import Input
from deplen.inputs.hashing import hash_file
from deplen.version import __version__, code_digest

# A file can change unseen within the tick of its file system's clock, which is 2 s on FAT.
_SETTLING_NS = 2_000_000_000


class _Seen(msgspec.Struct, array_like=True, gc=False):
    """What a run knows of an input."""

    version: str
    size: int
    stamp: int | None
    is_settled: bool  # Whether the file was old enough for its stamp to be trusted.
    content_hash: str | None  # Once the file has been read.


class _Saved(msgspec.Struct):
    causes: str  # A digest of the code and the settings.
    paths: bytes  # Of the inputs, with a NUL after each. A path need not be valid Unicode.
    inputs: list[_Seen]


def result_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that the tables depend on, given the same files."""
    unused = ("inputs", "output", "outputs", "engine")
    return {key: value for key, value in settings.items() if key not in unused}


class Versions:
    """The version of each input, by which checkpoints refer to it.

    An input keeps its version for as long as its content, the settings and deplen's code stay the
    same. Any change gives it a new one, which no checkpoint refers to.
    """

    def __init__(self, path: Path, config: Config, piece_bytes: int) -> None:
        settings = result_settings(as_settings(config))
        # These settings are applied when the tables are assembled, and change no checkpoint.
        del settings["treebanks"]
        for key in ("patterns", "table", "numbers", "levels"):
            del settings["metadata"][key]
        causes = json.dumps([__version__, code_digest(), piece_bytes, settings], sort_keys=True)
        self._path, self._causes = path, xxhash.xxh3_128_hexdigest(causes.encode())
        self._are_settled: list[bool] = []

    def assign(self, inputs: Sequence[Input]) -> set[str]:
        """Give each input its earlier version if it is unchanged, and otherwise a new one.

        Return the versions whose checkpoints are to be kept. Until this run has finished, they
        include those of earlier inputs that it does not read.
        """
        run, settled_before = uuid.uuid4().hex[:16], time.time_ns() - _SETTLING_NS
        known = self._load()
        for number, input in enumerate(inputs):
            is_settled = input.stamp is not None and input.modified < settled_before
            earlier, content_hash = known.get(input.path), None
            if earlier and _is_unchanged(input, earlier):
                input.version, content_hash = earlier.version, earlier.content_hash
                is_settled = is_settled if content_hash else earlier.is_settled
            else:
                input.version = f"{run}{number}"
            self._are_settled.append(is_settled)
            seen = _Seen(input.version, input.size, input.stamp, is_settled, content_hash)
            known[input.path] = seen
        self._save(known, list(known.values()))
        return {seen.version for seen in known.values()}

    def finish(self, inputs: Sequence[Input], hashes: Sequence[str | None]) -> None:
        """Save the inputs' hashes. An input that has none changed or failed, and is forgotten."""
        rows = zip(inputs, self._are_settled, hashes, strict=True)
        self._save(
            [input.path for input in itertools.compress(inputs, hashes)],
            [
                _Seen(input.version, input.size, input.stamp, is_settled, content_hash)
                for input, is_settled, content_hash in rows
                if content_hash
            ],
        )

    def _load(self) -> dict[str, _Seen]:
        """What the last run with the same code and settings knew of its inputs, by path."""
        try:
            saved = msgspec.msgpack.decode(self._path.read_bytes(), type=_Saved)
            paths = os.fsdecode(saved.paths).split("\0")[:-1]
            return (
                dict(zip(paths, saved.inputs, strict=True)) if saved.causes == self._causes else {}
            )
        except (OSError, ValueError, msgspec.DecodeError):
            return {}

    def _save(self, paths: Iterable[str], inputs: list[_Seen]) -> None:
        saved = _Saved(self._causes, os.fsencode("\0".join([*paths, ""])), inputs)
        write_whole(self._path, msgspec.msgpack.encode(saved))


def _is_unchanged(input: Input, earlier: _Seen) -> bool:
    if input.stamp is None:
        return False
    if input.stamp == earlier.stamp and (earlier.is_settled or not earlier.content_hash):
        return True
    if not earlier.content_hash or input.size != earlier.size:
        return False
    try:
        return hash_file(input.path) == earlier.content_hash
    except OSError:
        return False
