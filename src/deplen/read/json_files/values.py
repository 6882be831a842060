"""The values of a JSON or JSON Lines file, one at a time, so that the file is never held whole."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

from deplen.errors import InputError

MAX_VALUE_CHARACTERS = 64 << 20  # As Python's objects, a value takes up to ten times as much.
READ_CHARACTERS = 1 << 20
_SPACE = re.compile(r"[\s\ufeff]*")
_DECODER = json.JSONDecoder(strict=False)  # A tab within a string does no harm.
_LONGEST_TOKEN = 16  # Of those that are no string, such as -Infinity or an escape.


class JsonValue(NamedTuple):
    line: int
    value: Any
    opens_list: bool  # Whether it is the first member of an outermost list.


def values_in(stream: BinaryIO) -> Iterator[JsonValue]:
    """Each outermost value, and in place of an outermost list, its members."""
    text = _JsonText(stream)
    while first := text.peek():
        if first in "`/":  # A code fence, or a comment.
            text.skip_line()
            continue
        if not text.take("["):
            yield JsonValue(text.line, text.value(), False)
            text.take(",")  # Scripts often write one after each line.
            continue
        is_first = True
        while not text.take("]"):
            if not is_first and not text.take(","):
                raise text.fault(text.line, "Expecting ',' or ']'")
            if text.peek() != "]":
                yield JsonValue(text.line, text.value(), is_first)
            is_first = False
        text.take(",")


class _JsonText:
    """The part of the file that is in memory, and the line that the reading has come to."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = io.TextIOWrapper(stream, "utf-8", errors="surrogateescape")
        self._text, self._at, self.line = "", 0, 1

    def peek(self) -> str:
        """The next character that is no white space, or "" at the end."""
        while True:
            space = _SPACE.match(self._text, self._at)
            self._move_to(space.end() if space else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, character: str) -> bool:
        is_next = self.peek() == character
        self._at += is_next
        return is_next

    def skip_line(self) -> None:
        while (end := self._text.find("\n", self._at)) < 0 and self._read_more():
            pass
        self._move_to(len(self._text) if end < 0 else end)

    def value(self) -> Any:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                is_cut = "Unterminated" in error.msg or error.pos > len(self._text) - _LONGEST_TOKEN
                if not (is_cut and self._read_more()):
                    line = self.line + self._text.count("\n", self._at, error.pos)
                    raise self.fault(line, error.msg.removesuffix(" at")) from None
            except (RecursionError, ValueError):
                raise self.fault(self.line, "Too deep a list, or too long a number") from None
            else:
                # A number may go on in what is still unread.
                if end <= len(self._text) - _LONGEST_TOKEN or not self._read_more():
                    self._move_to(end)
                    return value

    def fault(self, line: int, cause: str) -> InputError:
        return InputError(
            f"Line {line}: this is not valid JSON ({cause}). If the file was cut short, copy it "
            "again. From Python, save it with json.dump, and not with print or str."
        )

    def _move_to(self, offset: int) -> None:
        self.line += self._text.count("\n", self._at, offset)
        self._at = offset

    def _read_more(self) -> bool:
        """What is held grows fourfold, since a value that was cut short is decoded anew."""
        held = len(self._text) - self._at
        if held > MAX_VALUE_CHARACTERS:
            raise InputError(
                f"Line {self.line}: the object or list that begins here is over "
                f"{MAX_VALUE_CHARACTERS >> 20} MiB long, and would have to be held in memory. Save "
                "the parses as JSON Lines, with a sentence or a shorter document on each line."
            )
        size = min(max(READ_CHARACTERS, 3 * held), MAX_VALUE_CHARACTERS + 1 - held)
        if more := self._stream.read(size):
            self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)
