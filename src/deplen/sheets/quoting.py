"""The ways of quoting in CSV and TSV, and where a row may end."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

# Quotes within a cell are doubled (Excel), escaped (R's write.table) or plain text (most TSV).
DOUBLED, ESCAPED, PLAIN = "doubled", "escaped", "plain"
_SPACES_OR_COMMENT = re.compile(rb"(?m)^(#[^\r\n]*=[^\r\n]*)|^ +| +(?=\r?$)|( ) *")

# With ; for the separator. After a cell's end come only bare values, until a quote opens the next.
_ESCAPED_QUOTE = rb'\\"(?!(?:;(?:[-\d.]+|NA|TRUE|FALSE))*(?:;"(?![\r\n]|;)|\r?\n))'


def split(block: bytes, separator: str, quoting: str, strict: bool = True) -> Iterator[list[str]]:
    text = tidy(block, separator, quoting).decode(errors="surrogateescape")
    style: Any = csv.QUOTE_NONE if quoting == PLAIN else csv.QUOTE_MINIMAL
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, quoting=style, strict=strict)


def tidy(block: bytes, separator: str, quoting: str) -> bytes:
    """With one space between columns that spaces line up, and escaped quotes doubled."""
    if separator == " " and not block.startswith(b'"'):
        block = _SPACES_OR_COMMENT.sub(rb"\1\2", block)
    if quoting == ESCAPED:  # R does not escape the backslash itself, which may end a cell.
        block = re.sub(_ESCAPED_QUOTE.replace(b";", re.escape(separator.encode())), b'""', block)
    return block


def padded(block: bytes, separator: str, width: int) -> bytes:
    """With empty cells after each comment or XML tag that is alone on its line."""
    alone = rb"(?m)^[#<][^%b\r\n]*+(?=\r?$)" % re.escape(separator.encode())
    return re.sub(alone, rb"\g<0>" + separator.encode() * (width - 1), block)


def may_be_escaped(block: bytes, separator: str) -> bool:
    return b"\\" in block and tidy(block, separator, ESCAPED) != tidy(block, separator, DOUBLED)


def row_ends(block: bytes) -> Iterator[int]:
    """The last line end and, in case that lies within quotes, the last one that then does not."""
    newline = b"\n" if b"\n" in block else b"\r"
    end = block.rfind(newline, 0, len(block) - (newline == b"\r")) + 1
    if end:
        yield end
    quotes = 0
    while end and quotes % 2 == 0:
        start = block.rfind(newline, 0, end - 1) + 1
        quotes, end = quotes + block.count(b'"', start, end), start
    if end:
        yield end


def count_lines(block: bytes) -> int:
    feeds = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
    return (feeds or block.count(b"\r")) + (block[-1:] not in b"\r\n")
