"""The output folder's JSON, whose lists may have an entry for each of 100,000 files."""

import collections
import functools
import itertools
import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import msgspec

from deplen.files import write_whole
from deplen.results.records import Records

_LONG_LIST = 200
_BEYOND_ASCII = re.compile(r"[^\0-\x7f]+")
_dumps = functools.partial(json.dumps, default=msgspec.structs.asdict)


def write_json(path: Path, content: dict[str, Any]) -> None:
    """In ASCII, so that it reads the same under every code page.

    A value may be `Records`, which are written as a list.
    """
    write_whole(path, _encoded(content))


def decode_json(content: bytes, as_records: Collection[str], without: Collection[str]) -> Any:
    """An object that `write_json` wrote, less some keys, and with some lists as `Records`.

    As dictionaries, the lists of run.json would take more memory than all the rest of a run.
    """
    try:
        values = msgspec.json.decode(content, type=dict[str, msgspec.Raw])
        return {
            key: _records(value) if key in as_records else msgspec.json.decode(value)
            for key, value in values.items()
            if key not in without
        }
    except msgspec.DecodeError:  # Unlike Python, msgspec refuses a path that is not valid Unicode.
        return json.loads(content)


def _records(encoded: msgspec.Raw) -> Records | list[Any]:
    entries = msgspec.json.decode(encoded, type=list[msgspec.Raw])
    columns = collections.defaultdict(list)
    for entry in map(msgspec.json.Decoder(dict[str, Any]).decode, entries):
        for key, value in entry.items():
            columns[key].append(value)
    return Records(**columns) if entries else []


def _encoded(content: dict[str, Any]) -> Iterator[bytes]:
    for number, (key, value) in enumerate(content.items()):
        yield f'{"," if number else "{"}\n "{key}": '.encode()
        if isinstance(value, list | Records):
            yield from _list(value.structs() if isinstance(value, Records) else iter(value))
        else:
            yield _indented(value)
    yield b"\n}\n"


def _list(values: Iterator[Any]) -> Iterator[bytes]:
    some = list(itertools.islice(values, _LONG_LIST + 1))
    if len(some) <= _LONG_LIST:
        yield _indented(some)
        return
    separator = b"[\n  "
    while some:
        yield separator + _lines(some).replace(b"\n", b",\n  ")
        some, separator = list(itertools.islice(values, _LONG_LIST)), b",\n  "
    yield b"\n ]"


def _indented(value: Any) -> bytes:
    return _dumps(value, indent=1).replace("\n", "\n ").encode()


def _lines(values: list[Any]) -> bytes:
    """One value on each line."""
    try:
        lines = msgspec.json.Encoder().encode_lines(values)[:-1]
    except UnicodeError:  # A path that is not valid Unicode.
        return "\n".join(map(_dumps, values)).encode()
    if lines.isascii():
        return lines
    return _BEYOND_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], lines.decode()).encode()
