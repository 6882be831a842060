"""The scanner for CoNLL-U and its kin: where sentences begin and end, and lines that are odd.

A sentence ends at a blank line, or where the IDs believably start again. Both can be told from
the lines nearby, so a text that is cut between two sentences reads the same as the whole.
"""

from typing import Any

from deplen.limits import MAX_WORDS
from deplen.native.compiled import Array, bare_kernel, inlined
from deplen.native.simd import pack, packed
from deplen.read.conllu.columns import ColumnIndices
from deplen.read.conllu.comments import forget_comments_from, read_comment
from deplen.read.conllu.lines import (
    DASH,
    HASH,
    LF,
    MAX_COLUMNS,
    MAX_LINE_BYTES,
    NOT_A_NUMBER,
    SPACE,
    TAB,
    byte_at,
    field,
    has_byte_order_mark,
    is_digit,
    leading_number,
    line_end,
    next_line,
    number,
    skip_blanks,
    split_at_spaces,
    split_at_tabs,
    trimmed,
)
from deplen.read.conllu.words import LABELLED, read_words
from deplen.read.conllu.workspace import (
    PerPiece,
    Workspace,
    close_piece,
    close_sentence,
    note,
    open_sentence,
    record_fault,
)
from deplen.read.findings import Fault, Note

_DOT, _LESS, _GREATER = b".<>"
_FENCES = (pack(b"```"), pack(b"~~~"))  # Around a block of code in Markdown.


@bare_kernel
def scan_sentences(text: Array, pieces: PerPiece, columns: ColumnIndices, space: Workspace) -> None:
    for i in range(len(pieces.bounds)):
        at, length = pieces.bounds[i, 0], pieces.bounds[i, 1]
        while at < length:
            at = _scan_sentence(text, at, length, columns, space)
        close_piece(pieces, i, space)


@inlined
def _scan_sentence(
    text: Array, at: int, length: int, columns: ColumnIndices, space: Workspace
) -> int:
    """Read one sentence, or some lines that are none, and return where the next one starts."""
    totals, cuts, notes = space.totals[0], space.cuts, space.notes
    sentence = open_sentence(space, at)
    line, width = totals.lines, columns.width
    sentence.line = line + 1
    words = signs = 0  # `signs` holds the flags `LABELLED` and `ATTACHED`.
    promised = 0  # The highest ID that the range of a multiword token has named.
    is_sentence = has_stray_text = False
    last_end, last_line = at, line  # The end and number of the last line that was kept.
    late_comment = 0  # The line of the first comment that follows a word, or 0.

    while True:
        if at >= length:
            if is_sentence:
                note(notes, Note.MISSING_BLANK, last_line)
            break
        line += 1
        start = at
        while has_byte_order_mark(text, start):
            note(notes, Note.BYTE_ORDER_MARK, line)
            start += 3
        if columns.id == 0 and byte_at(text, start) in (HASH, LF):
            end, fields = line_end(text, start), 1  # Not a word, so it needs no splitting.
        else:
            end, fields = split_at_tabs(text, start, cuts)
        at = next_line(text, end)

        first = start
        if columns.id > 0 or not is_digit(byte_at(text, start)):
            if byte_at(text, start) != HASH and start < end:
                first = skip_blanks(text, start)
            if first == end:
                if end > start:
                    note(notes, Note.SPACE_IN_SEPARATOR, line)
                if not is_sentence and not has_stray_text:
                    note(notes, Note.EXTRA_BLANK, line)
                    if line > sentence.line:
                        continue  # The comments so far belong to the words that follow.
                totals.last_cut = at
                break
            if byte_at(text, first) == HASH and (columns.id == 0 or fields < width):
                if end - start > MAX_LINE_BYTES:
                    record_fault(sentence, Fault.TOO_LARGE, line, 0, 0)
                read_comment(text, first + 1, end, line, is_sentence, space)
                late_comment = late_comment or line * is_sentence
                continue

        if columns.is_open and words == 0:
            width = _width_of_first_word(text, start, end, fields, columns.width, cuts)
        if fields != width:
            fields = _mend_fields(text, start, end, fields, line, width, cuts, notes)
        id_start, id_end = field(cuts, columns.id) if fields > columns.id else (end, end)
        word = number(text, id_start, id_end)
        is_filled = fields == width and end - start - (id_end - id_start) >= width
        if word != words + 1 or not is_filled:
            id_start, id_end = trimmed(text, id_start, id_end)
            if not is_filled or not is_digit(byte_at(text, id_start)):
                may_head = not is_sentence or _next_id(text, at, length, columns.id)[0] == 1
                if _pass_over(
                    text, first, end, id_start, fields, may_head, line, columns, cuts, notes
                ):
                    continue
            if word == 1 and words == 1 and sentence.fault == Fault.ID_ZERO.value:
                note(notes, Note.IDS_FROM_ZERO, last_line)
            elif word != words + 1 and words > 0:
                is_whole, is_apart = fields == width, line > last_line + 1
                if _starts_again(text, id_start, is_whole, is_apart, at, length, columns, cuts):
                    note(notes, Note.MISSING_BLANK, last_line)
                    forget_comments_from(space, last_end)
                    at = totals.last_cut = last_end
                    line, late_comment = last_line, 0
                    break
        note(notes, Note.LATE_COMMENT, late_comment)
        late_comment = 0
        if end - start > MAX_LINE_BYTES:
            record_fault(sentence, Fault.TOO_LARGE, line, 0, 0)

        if word != NOT_A_NUMBER:
            is_sentence = True
            words += 1
            if fields != width:
                record_fault(sentence, Fault.COLUMNS, line, fields, width)
            else:
                if word != words:
                    is_zero = word == 0 and words == 1
                    record_fault(
                        sentence, Fault.ID_ZERO if is_zero else Fault.ID_SEQUENCE, line, word, words
                    )
                if words > MAX_WORDS:
                    record_fault(sentence, Fault.TOO_MANY_WORDS, line, MAX_WORDS, 0)
                at, more, found = read_words(
                    text, at, min(words, MAX_WORDS), line, width, columns, space, sentence
                )
                words, line, signs = words + more, line + more, signs | found
        elif is_digit(byte_at(text, id_start)) or is_digit(byte_at(text, start)):
            is_sentence = True
            reach = _check_other_id(text, id_start, id_end, fields, line, width, sentence)
            promised = max(promised, reach)
        else:
            has_stray_text = True
            record_fault(
                sentence, Fault.ID_SYNTAX if fields == width else Fault.STRAY_LINE, line, 0, width
            )
        last_end, last_line = at, line

    totals.lines = line
    if is_sentence:
        note(notes, Note.LATE_COMMENT, late_comment)
        if words < max(promised, 1):
            record_fault(sentence, Fault.WORDS_MISSING, last_line, words + 1, 0)
        totals.labelled += signs & LABELLED
        totals.parsed += signs != 0
        if signs == 0 and words > 1 and sentence.fault == 0:
            note(notes, Note.PLACEHOLDERS, sentence.line)
        close_sentence(space, words, min(last_end, length))
    elif has_stray_text:
        note(notes, Note.STRAY_TEXT, sentence.fault_line)
    return at


@bare_kernel
def _width_of_first_word(
    text: Array, start: int, end: int, fields: int, least: int, cuts: Array
) -> int:
    """The number of columns in a sentence's first word, for files that allow further columns."""
    if fields == 1:
        fields = split_at_spaces(text, start, end, cuts)
        split_at_tabs(text, start, cuts)
    return min(max(fields, least), MAX_COLUMNS)


@bare_kernel
def _mend_fields(
    text: Array, start: int, end: int, fields: int, line: int, width: int, cuts: Array, notes: Array
) -> int:
    """Allow for trailing tabs and for spaces in place of all tabs. Return the number of fields."""
    if fields > width and skip_blanks(text, field(cuts, width - 1)[1]) == end:
        note(notes, Note.TRAILING_TAB, line)
        return width
    if fields == 1 or skip_blanks(text, field(cuts, 0)[1]) == end:
        fields = split_at_spaces(text, start, end, cuts)
        if fields == width:
            note(notes, Note.SPACES_FOR_TABS, line)
    return fields


@bare_kernel
def _pass_over(
    text: Array,
    start: int,
    end: int,
    id_start: int,
    fields: int,
    may_head: bool,
    line: int,
    columns: ColumnIndices,
    cuts: Array,
    notes: Array,
) -> bool:
    """Whether the line is an XML tag or a code fence, or a header row or a sentence's number.

    The last two must stand where they `may_head` a sentence. If a damaged word is taken for one
    of these, the ID of the next word shows it.
    """
    first, last = trimmed(text, start, end)
    if end - start > MAX_LINE_BYTES:
        return False
    head_start, head_end = field(cuts, columns.head) if fields > columns.head else (end, end)
    has_head = number(text, head_start, head_end) != NOT_A_NUMBER
    has_tab = _after_tab(text, first, last) < last
    if byte_at(text, first) == _LESS and byte_at(text, last - 1) == _GREATER and not has_tab:
        kind = Note.XML_LINE
    elif packed(text, first, first + 3) in _FENCES and not (has_tab or has_head):
        kind = Note.CODE_FENCE
    elif may_head and number(text, first, last - (byte_at(text, last - 1) == _DOT)) >= 0:
        kind = Note.SENTENCE_NUMBER
    elif (
        may_head
        and (fields == columns.width or (has_tab and fields > 2))
        and not (has_head or is_digit(byte_at(text, id_start)) or is_digit(byte_at(text, first)))
    ):
        kind = Note.HEADER_ROW
    else:
        return False
    note(notes, kind, line)
    return True


@bare_kernel
def _check_other_id(
    text: Array, start: int, end: int, fields: int, line: int, width: int, sentence: Any
) -> int:
    """Check a line that is not a word. Return the last word of a multiword token, or else 0."""
    after = leading_number(text, start)[1]
    second = number(text, after + 1, end)
    is_valid = after > start and text[after] in (DASH, _DOT) and second != NOT_A_NUMBER
    # Its other fields are not needed, but too many mean that it has swallowed the next line.
    if fields > width or (fields < width and not is_valid):
        record_fault(sentence, Fault.COLUMNS, line, fields, width)
    elif not is_valid:
        record_fault(sentence, Fault.ID_SYNTAX, line, 0, 0)
    return second if is_valid and text[after] == DASH else 0


@bare_kernel
def _starts_again(
    text: Array,
    id_start: int,
    is_whole: bool,
    is_apart: bool,
    following: int,
    length: int,
    columns: ColumnIndices,
    cuts: Array,
) -> bool:
    """Whether this line opens a sentence, rather than having a mistyped ID.

    Its ID must be one that opens a sentence, and a second sign must agree: taking a mistyped 1
    for a new start would leave half a sentence that can pass for a tree. `is_apart` says that a
    comment or a passed-over line precedes the line, and `is_whole` that it has all columns.
    """
    first, after = leading_number(text, id_start)
    is_word = first == 1 and text[after] <= SPACE
    if not (is_word or (first, byte_at(text, after)) in ((1, DASH), (0, _DOT))):
        return False
    if is_word and is_whole:
        start, end = field(cuts, columns.head)
        if is_apart or number(text, start, end) == 0:
            return True
    next_id, after = _next_id(text, following, length, columns.id)
    if is_word:
        return next_id == 2 or (next_id == 1 and text[after] == _DOT)
    return 0 <= next_id <= 1


@bare_kernel
def _next_id(text: Array, at: int, length: int, column: int) -> tuple[int, int]:
    """The number that opens the ID of the line at `at`, and the offset after it."""
    if at >= length:
        return NOT_A_NUMBER, at
    for _ in range(column):
        at = _after_tab(text, at, line_end(text, at))
    return leading_number(text, at)


@bare_kernel
def _after_tab(text: Array, at: int, end: int) -> int:
    while at < end and byte_at(text, at) != TAB:
        at += 1
    return min(at + 1, end)
