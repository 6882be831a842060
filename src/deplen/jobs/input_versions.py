"""Deciding which checkpoints of an earlier run can be used again."""

import itertools
import json
import time
import uuid
from collections.abc import Iterator, Sequence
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

# An input's version, size and stamp; whether the file was old enough for that stamp to be trusted;
# and its hash, once it has been read.
_InputRecord = tuple[str, int, int | None, bool, str | None]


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
        self._path, self._fingerprint = path, xxhash.xxh3_128_hexdigest(causes.encode())
        self._are_settled: list[bool] = []
        try:
            saved = json.loads(path.read_bytes())
            self._earlier = dict(saved["inputs"] if saved["causes"] == self._fingerprint else ())
        except (OSError, ValueError, KeyError):
            self._earlier = {}

    def assign(self, inputs: Sequence[Input]) -> set[str]:
        """Give each input its earlier version if it is unchanged, and otherwise a new one.

        Return the versions whose checkpoints are to be kept. Until this run has finished, they
        include those of earlier inputs that it does not read.
        """
        run, settled_before = uuid.uuid4().hex[:16], time.time_ns() - _SETTLING_NS
        hashes = []
        for number, input in enumerate(inputs):
            is_settled = input.stamp is not None and input.modified < settled_before
            earlier, content_hash = self._earlier.pop(input.path, None), None
            if earlier and _is_unchanged(input, earlier):
                input.version, _, _, was_settled, content_hash = earlier
                is_settled = is_settled if content_hash else was_settled
            else:
                input.version = f"{run}{number}"
            self._are_settled.append(is_settled)
            hashes.append(content_hash)
        unread, self._earlier = self._earlier, {}
        self._save(itertools.chain(unread.items(), self._records(inputs, hashes)))
        return {input.version for input in inputs} | {record[0] for record in unread.values()}

    def finish(self, inputs: Sequence[Input], hashes: Sequence[str | None]) -> None:
        """Save the inputs' hashes. An input that has none changed or failed, and is forgotten."""
        self._save(itertools.compress(self._records(inputs, hashes), hashes))

    def _records(
        self, inputs: Sequence[Input], hashes: Sequence[str | None]
    ) -> Iterator[tuple[str, _InputRecord]]:
        for input, is_settled, content_hash in zip(inputs, self._are_settled, hashes, strict=True):
            yield input.path, (input.version, input.size, input.stamp, is_settled, content_hash)

    def _save(self, records: Iterator[tuple[str, _InputRecord]]) -> None:
        write_json(self._path, {"causes": self._fingerprint, "inputs": records})


def _is_unchanged(input: Input, earlier: _InputRecord) -> bool:
    _, size, stamp, was_settled, content_hash = earlier
    if input.stamp is None:
        return False
    if input.stamp == stamp and (was_settled or not content_hash):
        return True
    try:
        return bool(content_hash) and input.size == size and hash_file(input.path) == content_hash
    except OSError:
        return False
