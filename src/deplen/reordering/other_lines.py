"""The lines of a sentence that are not words, and so not in a batch: comments and ranges."""

import numpy as np

from deplen.native.byte_writer import put_byte, put_bytes
from deplen.native.compiled import Array, bare_kernel, inlined, int64
from deplen.read.conllu.columns import CONLLU_COLUMNS, column_names, columns_of
from deplen.read.conllu.lines import (
    DASH,
    HASH,
    LF,
    SPACE,
    TAB,
    byte_at,
    has_byte_order_mark,
    is_digit,
    leading_number,
    line_end,
    next_line,
    skip_blanks,
    split_at_spaces,
    split_at_tabs,
    text_field,
    trimmed,
)

FIELDS = tuple(CONLLU_COLUMNS.split())
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC, WIDTH = range(len(FIELDS) + 1)
# A multiword token: its last word, or 0 for no token, and the bounds of each of `FIELDS`.
TOKEN = np.dtype([("last", np.int32), ("bounds", np.int32, (len(FIELDS), 2))])
_TEXT, _HEADER = (np.frombuffer(key, np.uint8) for key in (b"text", b"global.columns"))
_EQUALS = ord("=")


def field_columns(header: str) -> list[int]:
    """The column of each of `FIELDS`, or -1, and at `WIDTH` the number of columns."""
    names = column_names(header)
    columns = (names.index(name) if name in names else -1 for name in FIELDS)
    return [*columns, columns_of(header).width]


@bare_kernel
def put_comments(
    out: Array, at: int, text: Array, lines: Array, columns: Array, cuts: Array, tokens: Array
) -> int:
    """Write the comments among these lines that still hold, and note the multiword tokens.

    `tokens` has a record for each ID, which gets the token that starts at that word.
    """
    start = int64(lines[0])
    while start < lines[2] and columns[WIDTH]:
        if columns[ID] == 0 and _opens_a_word(text, start):
            start = next_line(text, line_end(text, start))
            continue
        while has_byte_order_mark(text, start):
            start += 3
        end, fields = split_at_tabs(text, start, cuts)
        first = skip_blanks(text, start)
        if first == end and start >= lines[1]:  # Comments may follow the words, up to a blank line.
            break
        if text[first] == HASH and (columns[ID] == 0 or fields < columns[WIDTH]):
            if not (_has_key(text, first, end, _TEXT) or _has_key(text, first, end, _HEADER)):
                at = put_byte(out, put_bytes(out, at, text, first, _stripped(text, end)), LF)
        elif first < end:
            if fields == 1 or skip_blanks(text, int64(cuts[1])) == end:
                fields = split_at_spaces(text, start, end, cuts)
            _note_token(text, cuts, fields, columns, tokens)
        start = next_line(text, end)
    return at


@inlined
def _opens_a_word(text: Array, at: int) -> bool:
    """A quick test that spares most words from being split again."""
    second = at + 1 + is_digit(byte_at(text, at + 1))
    return is_digit(byte_at(text, at)) & (byte_at(text, second) == TAB)


@bare_kernel
def _note_token(text: Array, cuts: Array, fields: int, columns: Array, tokens: Array) -> None:
    if fields <= columns[ID]:
        return
    first, after = leading_number(text, text_field(text, cuts, columns[ID])[0])
    if text[after] == DASH and 0 < first < len(tokens):
        token = tokens[first]
        token.last = leading_number(text, after + 1)[0]
        for i in range(WIDTH):
            start, end = text_field(text, cuts, columns[i]) if 0 <= columns[i] < fields else (0, 0)
            token.bounds[i, 0], token.bounds[i, 1] = start, end


@bare_kernel
def _has_key(text: Array, start: int, end: int, key: Array) -> bool:
    """Whether a comment is `# key = ...`."""
    start, _ = trimmed(text, start + 1, end)
    for i in range(len(key)):
        if byte_at(text, start + i) != key[i]:
            return False
    return byte_at(text, skip_blanks(text, start + len(key))) == _EQUALS


@bare_kernel
def _stripped(text: Array, end: int) -> int:
    """Where a comment ends without its white space, also of the wide kinds."""
    while True:
        start = end - 1
        while text[start] & 0xC0 == 0x80 and end - start < 3:
            start -= 1
        letter = 0  # Its bytes, as one number.
        for at in range(start, end):
            letter = letter << 8 | byte_at(text, at)
        is_wide_space = 0xE28080 <= letter <= 0xE2808A or letter in _WIDE_SPACES
        if letter > SPACE and not is_wide_space:
            return end
        end = start


_WIDE_SPACES = tuple(
    int.from_bytes(c.encode()) for c in "\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000"
)
