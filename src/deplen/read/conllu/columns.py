"""Which format a file has, and where its columns are."""

import functools
import re
from typing import NamedTuple

from deplen.errors import InputError
from deplen.read.conllu.lines import ABSENT, MAX_COLUMNS

CONLLU_COLUMNS = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC"
_OPENING_COMMENTS = re.compile(rb"(?:\xef\xbb\xbf|\s|#[^\r\n]*+)*+")
_HEADER = re.compile(rb"#[ \t]*global\.columns[ \t]*=([^\r\n]*)")
# A number alone may also head a sentence or a chapter, so the first line with more decides.
_HEAD_VECTORS = re.compile(rb"(?=\d)(?:\d++[ \t]*+(?=[\r\n])|\s|#[^\r\n]*+)*+[\d \t]*+(?:[\r\n]|$)")
_READ = ("ID", "FORM", "UPOS", "XPOS", "HEAD", "DEPREL")


class ColumnIndices(NamedTuple):
    """How many columns a line has, and the index of those that are read, or `ABSENT`."""

    width: int
    is_open: bool  # Whether any number of further columns may follow.
    id: int
    form: int
    upos: int
    xpos: int
    head: int
    relation: int


HEAD_VECTORS = ColumnIndices(0, False, *[ABSENT] * len(_READ))


def column_names(header: str) -> list[str]:
    """The names in a `global.columns` value, as UD spells them today."""
    return header.upper().replace("UPOSTAG", "UPOS").replace("XPOSTAG", "XPOS").split()


@functools.lru_cache
def columns_of(header: str) -> ColumnIndices:
    """The columns with these names. No names stand for head vectors."""
    if not header:
        return HEAD_VECTORS
    names = column_names(header)
    for needed in ("HEAD", "ID"):
        if needed not in names:
            raise InputError(
                f"global.columns names no {needed} column, so the file holds no trees. "
                "Use the parsed version of this corpus."
            )
    if len(names) > MAX_COLUMNS:
        raise InputError(f"global.columns names over {MAX_COLUMNS} columns. Remove some.")
    width = max(i for i, name in enumerate(names, 1) if name != "_")
    indices = (names.index(name) if name in names else ABSENT for name in _READ)
    return ColumnIndices(width, width < len(names), *indices)


def detect_columns(opening: bytes, ending: str, given: str = "") -> str:
    """The names of a file's columns, or "" for head vectors.

    They follow from its first bytes, and from the ending of its name, which is "" if unknown.
    `given` are the user's, for a file that does not say.
    """
    if 0 in opening and opening.count(0) * 1000 > max(len(opening), 1000):
        raise InputError("This is binary data, not a treebank. Export it as CoNLL-U text.")
    comments = _OPENING_COMMENTS.match(opening)
    first_line = comments.end() if comments else 0
    if ending == ".heads" or (
        not ending and not given and _HEAD_VECTORS.match(opening, first_line)
    ):
        return ""
    if header := _HEADER.search(opening, 0, first_line):
        return header[1].decode(errors="replace") or "?"
    require_head(given)
    return given or (f"{CONLLU_COLUMNS} PARSEME:MWE" if ending == ".cupt" else CONLLU_COLUMNS)


def require_head(given: str) -> None:
    """Raise if the user has `given` columns, and HEAD is not among them."""
    if given and "HEAD" not in column_names(given):
        raise InputError("read.columns names no HEAD, so there are no trees. Add it.")
