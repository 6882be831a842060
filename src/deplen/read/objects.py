"""What `deplen.measure` is handed in memory, as an input like any other.

Objects are told apart by what they offer, so none of their libraries is imported.
"""

import functools
import io
import itertools
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import msgspec

from deplen.errors import ConfigError
from deplen.inputs.discover import Input
from deplen.inputs.opening import OPENING_BYTES, OpenFile
from deplen.read import parsed
from deplen.read.conllu import reader as lines
from deplen.read.reader import Piece, Reader, Reading
from deplen.read.tables import reader as tables

_NAME = "sentences"
_WITH_OWN_COLUMNS = f"{_NAME}.conllu"
_PROSE = re.compile(r"[^/\\*]*(?:\w[.!?]|[。！？])[\"'”’»]? *")


def as_input(given: Any) -> list[Any] | Input:
    """The paths that a call was given, or else its sentences as one input."""
    if isinstance(given, io.IOBase):
        given = given.read()
    if isinstance(given, bytes):
        return Input(_NAME, _NAME, _NAME, None, len(given), given)
    items = _items(given)
    opening = []
    for item in items:  # An empty list does not tell of what kind the others are.
        opening.append(item)
        if not _is_empty(item):
            break
    if not opening:
        return []
    kind = _kind(opening[-1])
    items = (_checked(item, kind) for item in itertools.chain(opening, items))
    if kind == "DataFrames":
        frames = list(items)
        return Input(_NAME, _NAME, _NAME, None, sum(map(len, frames)), frames)
    if kind == "heads":
        return _of_text(f"{_NAME}.heads", map(_head_vector, items))
    if kind == "parsed sentences":  # Written out as they come, so that the objects can go.
        return _of_text(_WITH_OWN_COLUMNS, map(parsed.as_conllu, items))
    strings = list(items)
    if not any(isinstance(text, str) and ("\n" in text or "\t" in text) for text in strings):
        _refuse_prose(strings[0])
        return strings
    return _of_text(_NAME, map(_ended, strings))


def _items(given: Any) -> Iterator[Any]:
    """One thing, or each of many. A sentence is one thing, although it can be iterated over."""
    is_single = isinstance(given, str | os.PathLike | Mapping) or not isinstance(given, Iterable)
    if is_single or _is_frame(given) or (not isinstance(given, list) and parsed.is_parsed(given)):
        return iter([given])
    rest = iter(given)
    opening = list(itertools.islice(rest, 1))
    items = itertools.chain(opening, rest)
    if opening and isinstance(opening[0], dict | numbers.Number):  # The words of one sentence.
        return iter([given if isinstance(given, list) else list(items)])
    return items


def _kind(item: Any) -> str:
    if isinstance(item, str | os.PathLike):
        return "paths or text"
    if _is_frame(item):
        return "DataFrames"
    if parsed.is_parsed(item):
        return "parsed sentences"
    if hasattr(item, "heads") or (_is_sequence(item) and all(map(_is_head, item))):
        return "heads"
    raise ConfigError(
        f"Cannot measure a {type(item).__name__} like {repr(item)[:60]}. Expected paths, CoNLL-U "
        "as a string, a DataFrame with a row per word, lists of heads, conllu TokenLists, spaCy "
        "Docs or Stanza Documents."
    )


def _checked(item: Any, kind: str) -> Any:
    if not (_is_empty(item) and kind in ("heads", "parsed sentences")) and _kind(item) != kind:
        raise ConfigError(f"Got both {kind} and {_kind(item)}. Measure one kind at a time.")
    return item


def _is_empty(item: Any) -> bool:
    return isinstance(item, list) and not item


def _is_frame(item: Any) -> bool:
    return hasattr(item, "columns") and hasattr(item, "shape")


def _is_sequence(item: Any) -> bool:
    is_collection = hasattr(item, "__len__") and isinstance(item, Iterable)
    return is_collection and not isinstance(item, Mapping | set | bytes)


def _is_head(value: Any) -> bool:
    return value is None or (isinstance(value, numbers.Real) and not isinstance(value, bool))


def _refuse_prose(path: Any) -> None:
    if isinstance(path, str) and _PROSE.fullmatch(path) and not os.path.lexists(path):
        raise ConfigError(
            f"{path[:60]!r} is no path. If it is raw text, parse it first: with `deplen parse`, "
            "or with spaCy or Stanza, whose documents can be measured."
        )


def _head_vector(heads: Any) -> str:
    """A sentence without words keeps its ordinal, and is skipped."""
    cells = (parsed.as_id(head) for head in getattr(heads, "heads", heads))
    return (" ".join(cell or "_" for cell in cells) or "_") + "\n"


def _ended(text: Any) -> str:
    """A string with its line end, and with a blank line too if it holds whole sentences."""
    if not isinstance(text, str):
        raise ConfigError("Got both paths and text. Measure one kind at a time.")
    body = text.rstrip("\r\n")
    is_whole = "\t" in body and text.count("\n") > text.endswith("\n")
    return body + ("\n\n" if is_whole else "\n")


def _of_text(name: str, texts: Iterable[str]) -> Input:
    content = b"".join(text.encode(errors="replace") for text in texts)
    return Input(name, name, _NAME, None, len(content), content)


def _read(file: OpenFile, reading: Reading) -> Iterable[Piece]:
    if isinstance(file.objects, list):
        return _read_frames(file.objects, reading)
    if file.name == _WITH_OWN_COLUMNS:
        reading = reading._replace(settings=msgspec.structs.replace(reading.settings, columns=""))
    rest = io.BytesIO(file.objects)
    file = OpenFile(file.name, rest.read(OPENING_BYTES), rest)
    reader = tables.READER if tables.READER.claims(file, reading) else lines.READER
    return reader.read(file, reading)


def _read_frames(frames: list[Any], reading: Reading) -> Iterator[Piece]:
    """Rows are numbered as if the frames stood one below the other."""
    from deplen.sheets.frames import open_frame

    above = 0
    for frame in frames:
        for piece in tables.read_table(functools.partial(open_frame, frame), reading):
            piece.rows = None if piece.rows is None else piece.rows + above
            yield piece
        above += len(frame)


READER = Reader(lambda file, reading: file.objects is not None, _read)
