"""What a scanner can find wrong, and the words in which the user is told."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import msgspec

# How the refusal of a table or JSON file begins if it is about something else. One that was only
# found in a folder is then passed over.
NO_WORDS = "It holds no parsed words."


class Fault(IntEnum):
    """Why a sentence is not a tree. 0 stands for no fault."""

    COLUMNS = 1
    STRAY_LINE = 2
    ID_SEQUENCE = 3
    ID_SYNTAX = 4
    WORDS_MISSING = 5
    HEAD_MISSING = 6
    HEAD_NEGATIVE = 7
    HEAD_RANGE = 8
    CYCLE = 9
    TOO_MANY_WORDS = 10
    TOO_LARGE = 11
    ID_ZERO = 12
    WIDE_ROW = 13
    HEAD_BEFORE = 14


# The reason code, which is public and never changes, and the detail, with the fault's two numbers.
FAULTS = {
    Fault.COLUMNS: ("wrong_columns", "The line has {0} column(s), not {1}."),
    Fault.STRAY_LINE: ("wrong_columns", "The line is neither a comment nor {1} columns."),
    Fault.WIDE_ROW: ("wrong_columns", "The row has more cells than the table has columns."),
    Fault.ID_SEQUENCE: ("bad_id", "The ID is {0} where {1} is due."),
    Fault.ID_ZERO: ("bad_id", "The IDs start at 0, not 1."),
    Fault.ID_SYNTAX: ("bad_id", "The ID is not a number, a range or an empty node."),
    Fault.WORDS_MISSING: ("bad_id", "The sentence ends before word {0}."),
    Fault.HEAD_MISSING: ("missing_head", "The HEAD of word {0} is not a number."),
    Fault.HEAD_NEGATIVE: ("head_out_of_range", "The HEAD of word {0} is negative."),
    Fault.HEAD_BEFORE: ("head_out_of_range", "The HEAD of word {0} lies before the sentence."),
    Fault.HEAD_RANGE: ("head_out_of_range", "HEAD is {0} in a sentence of {1} words."),
    Fault.CYCLE: ("cycle", "Word {0} is its own ancestor."),
    Fault.TOO_MANY_WORDS: ("too_many_words", "The sentence has more than {0} words."),
    Fault.TOO_LARGE: ("too_large", "The line is over 1 MiB long, or the sentence over 32 MiB."),
}
# The skips that `strict` stops at. Roots are counted later, once words have been removed.
MALFORMED = frozenset({reason for reason, _ in FAULTS.values()} | {"several_roots"})


class Note(IntEnum):
    """A way in which a file is off the specification."""

    BYTE_ORDER_MARK = 0
    WIDE_ENCODING = 1
    NOT_UTF8 = 2
    NUL = 3
    CARRIAGE_RETURN = 4
    SPACE_IN_SEPARATOR = 5
    MISSING_BLANK = 6
    EXTRA_BLANK = 7
    TRAILING_TAB = 8
    SPACES_FOR_TABS = 9
    LATE_COMMENT = 10
    ID_WITHOUT_EQUALS = 11
    LOWER_CASE_TAG = 12
    STRAY_TEXT = 13
    HEADER_ROW = 14
    XML_LINE = 15
    SENTENCE_NUMBER = 16
    OWN_HEAD = 17
    CODE_FENCE = 18
    # These have messages of their own.
    PLACEHOLDERS = 19
    IDS_FROM_ZERO = 20
    HEADLESS = 21  # A HEAD that is no number.


NOTES = {
    Note.BYTE_ORDER_MARK: "a byte-order mark",
    Note.WIDE_ENCODING: "UTF-16 or UTF-32 in place of UTF-8",
    Note.NOT_UTF8: (
        "an encoding other than UTF-8, so letters and marks beyond ASCII are lost unless "
        "read.encoding names it"
    ),
    Note.NUL: "NUL bytes, which may have overwritten part of the file",
    Note.CARRIAGE_RETURN: "CR or CRLF line ends",
    Note.SPACE_IN_SEPARATOR: "white space in a blank line",
    Note.MISSING_BLANK: "no blank line after a sentence",
    Note.EXTRA_BLANK: "an extra blank line",
    Note.TRAILING_TAB: "a trailing tab",
    Note.SPACES_FOR_TABS: "spaces in place of tabs",
    Note.LATE_COMMENT: "a comment among or after the words",
    Note.ID_WITHOUT_EQUALS: "a sent_id without '='",
    Note.LOWER_CASE_TAG: "lower-case tags",
    Note.STRAY_TEXT: "text outside any sentence, which was ignored",
    Note.HEADER_ROW: "a header row outside any sentence, which was passed over",
    Note.XML_LINE: "XML lines, which were passed over",
    Note.SENTENCE_NUMBER: "sentence numbers on lines of their own, which were passed over",
    Note.CODE_FENCE: "a code fence, which was passed over",
    Note.OWN_HEAD: "a root that is its own head, which was taken as HEAD 0",
}


class Remarks(msgspec.Struct, array_like=True, gc=False):
    """What a reader has to tell about a piece, beyond its lines."""

    # On the first piece of a table: the header of the column that was taken for each role.
    columns: dict[str, str] = {}
    utterances_without_tree: int = 0  # In a transcript.


class _Nothing(dict[Any, int]):
    """An empty default that all tallies share. Of a plain `dict`, each would get its own."""


class Tally(msgspec.Struct, array_like=True, omit_defaults=True, gc=False):
    """What a piece, or all pieces together, tell about their file. Lines count from 1 in them."""

    # In the order of the scanner's `TALLIED`.
    lines: int = 0
    sentences: int = 0
    word_lines: int = 0
    numeric_heads: int = 0
    labelled: int = 0  # Sentences with relations.
    parsed: int = 0  # Sentences with relations, or with a head that is no placeholder.
    words: int = 0  # In the sentences without a fault.

    faulty_words: int = 0
    ud_relations: int = 0  # How many of `words` have one of UD's relations.
    other_relations: Mapping[str, int] = _Nothing()  # How many have each other base relation.
    notes: Mapping[Note, int] = _Nothing()
    first_fault: tuple[int, str] | None = None
    # If no HEAD is a number: the first line that could be a word, and a format that was recognised.
    sample: tuple[int, str] | None = None
    other_format: tuple[int, str] | None = None
    other_header: int = 0  # The line of a `global.columns` that changes the columns.
    unit: str = "line"  # Or "row", for a table.
    remarks: Remarks | None = None
