"""The text of a Word file, as it reads with all tracked changes accepted."""

import io
from collections.abc import Iterator
from typing import Any

from deplen.errors import InputError

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted text, the old position of moved text, phonetic guides, formatting, and the second copy of
# a text box that is kept for old versions of Word.
_LEFT_OUT = {"del", "moveFrom", "rt", "pPr", "rPr", "Fallback"}


def word_paragraphs(content: bytes) -> list[str]:
    """The paragraphs of the body, with those in tables and text boxes.

    python-docx's own `paragraphs` would miss tables, form fields and tracked insertions.
    """
    import docx

    try:
        body = docx.Document(io.BytesIO(content)).element.body
        return list(_paragraphs(body))
    except Exception:  # The errors of zipfile, zlib, lxml and python-docx have no common base.
        raise InputError(
            "This is not a Word document, or it is damaged or has a password. Open it in Word, "
            "and save it again as .docx or as plain text."
        ) from None


def _paragraphs(container: Any) -> Iterator[str]:
    text, boxes = "", list[Any]()
    for paragraph in _outermost(container, {"p"}):
        for part in _outermost(paragraph, {"t", "txbxContent", *_CHARACTERS}):
            if _name(part) == "txbxContent":
                boxes.append(part)
            else:
                text += _CHARACTERS.get(_name(part), part.text or "")
        # If a paragraph's mark was deleted, its text runs on into the next paragraph.
        if paragraph.find(f"{_W}pPr/{_W}rPr/{_W}del") is None or paragraph.getnext() is None:
            yield text
            text = ""
    if text:
        yield text
    for box in boxes:
        yield from _paragraphs(box)


def _outermost(element: Any, names: set[str]) -> Iterator[Any]:
    """The elements of these names below `element` that a reader sees, in order."""
    for child in element.iterchildren("{*}*"):
        if _name(child) in names and child.tag.startswith(_W):
            yield child
        elif _name(child) not in _LEFT_OUT and not _is_hidden(child):
            yield from _outermost(child, names)


def _is_hidden(element: Any) -> bool:
    hiding = element.find(f"{_W}rPr/{_W}vanish")
    return hiding is not None and hiding.get(f"{_W}val") not in ("0", "false", "off")


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]
