"""Finding the comments that are wanted, as `# key = value`."""

import numpy as np

from deplen.native.compiled import Array, inlined
from deplen.native.simd import PACKED, packed
from deplen.read.conllu.lines import SPACE, byte_at, trimmed
from deplen.read.conllu.workspace import HEADER, NEWDOC, SENT_ID, Workspace, note
from deplen.read.findings import Note

_EQUALS, _UNDERSCORE, _LETTER_I, _LETTER_D = b"=_id"


@inlined
def read_comment(
    text: Array, start: int, end: int, line: int, late: bool, space: Workspace
) -> None:
    """Record a comment, given without its `#`. A `late` one, after a word, replaces nothing."""
    start, end = trimmed(text, start, end)
    totals = space.totals[0]
    for key in range(len(space.keys)):
        at, after, part = start, start + space.keys[key, 0], 1
        while at < after and packed(text, at, after) == space.keys[key, np.uint64(part)]:
            at, part = at + PACKED, part + 1
        if at < after:
            continue
        if key == NEWDOC:
            after = _after_id(text, after, end)
        value, _ = trimmed(text, after, end)
        has_equals = value < end and byte_at(text, value) == _EQUALS
        value, _ = trimmed(text, value + has_equals, end)

        if key == SENT_ID and not has_equals and byte_at(text, after) <= SPACE:
            note(space.notes, Note.ID_WITHOUT_EQUALS, line)
        elif not has_equals and not (key == NEWDOC and value == end):
            continue
        if value == end and key != NEWDOC:  # Only a document may be opened without a value.
            continue
        if key == HEADER:
            space.headers[totals.headers, 0], space.headers[totals.headers, 1] = line, value
            totals.headers += 1
        elif not (late and space.comments[totals.sentences, key, 0]):
            space.comments[totals.sentences, key, 0] = value
            space.comments[totals.sentences, key, 1] = end


@inlined
def _after_id(text: Array, at: int, end: int) -> int:
    """The offset after the `id` of `newdoc id` or `newdoc_id`, if there is one."""
    start, _ = trimmed(text, at + (byte_at(text, at) == _UNDERSCORE), end)
    has_id = byte_at(text, start) == _LETTER_I and byte_at(text, start + 1) == _LETTER_D
    return start + 2 if has_id and start + 2 <= end else at


@inlined
def forget_comments_from(space: Workspace, start: int) -> None:
    """Drop the open sentence's comments from `start` on: they belong to the next sentence."""
    row = space.totals[0].sentences
    for key in range(len(space.keys)):
        if space.comments[row, key, 0] >= start:
            space.comments[row, key, 0] = space.comments[row, key, 1] = 0
