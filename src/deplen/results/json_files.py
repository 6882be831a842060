"""Writing the output folder's JSON, whose lists may have an entry for each of 100,000 files."""

import functools
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec

from deplen.files import write_whole
from deplen.results.records import Records

_LONG_LIST = 200
_dumps = functools.partial(json.dumps, default=msgspec.structs.asdict)


def write_json(path: Path, content: dict[str, Any]) -> None:
    """In ASCII, so that it reads the same under every code page.

    A value may be `Records` or an iterator, which is written as a list and never held whole.
    """
    write_whole(path, _encoded(content))


def _encoded(content: dict[str, Any]) -> Iterator[bytes]:
    for number, (key, value) in enumerate(content.items()):
        yield f'{"," if number else "{"}\n "{key}": '.encode()
        if isinstance(value, list | Records | Iterator):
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
        lines = msgspec.json.Encoder().encode_lines(values)  # Quick, but it cannot escape letters.
    except UnicodeError:
        lines = b"\xff"
    return lines[:-1] if lines.isascii() else "\n".join(map(_dumps, values)).encode()
