"""The comments that outlast a sentence, and so pass from a skipped one to the next written one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from deplen.config import Metadata
from deplen.engine.files import File

_KEY = re.compile(r"#\s*(?:(newdoc|newpar)(?:[\s_]*id)?\s*(?:=|$)|(sent_id)\b|([^=]*?)\s*(?:=|$))")
# The scopes of comments, from the widest to the narrowest.
_FILE, _DOCUMENT, _PARAGRAPH, _SENTENCE = range(4)


class Comment(NamedTuple):
    line: str
    key: str
    scope: int


class SkippedSentence(NamedTuple):
    source: str
    sentence: int
    comments: str


class CommentCarrier:
    """Passes comments from skipped sentences to written ones.

    The user's `[metadata]` gives the scope of the comments that UD does not define.
    """

    def __init__(self, settings: Metadata) -> None:
        self._named = dict.fromkeys(settings.comments, _SENTENCE)
        self._named |= dict.fromkeys(settings.document_comments, _DOCUMENT)

    def inherited(
        self, files: Sequence[File], skips: Iterator[SkippedSentence]
    ) -> Iterator[tuple[int, list[Comment]]]:
        """The index of each written sentence that comments pass to, and those comments.

        `skips` are in the order of the input, and are read to their end. Nothing passes beyond its
        own file. A skipped sentence's *heir* is the next that is written.
        """
        skip, before, is_in_document = next(skips, None), 0, False
        for file in files:
            # Files are joined, so one file's last document must not run on into the next.
            held = self._parse(["# newdoc"] * is_in_document)
            heir = skipped = 0
            while skip and skip.source == file.source:
                if (following := skip.sentence - 1 - skipped) > heir:
                    if held:
                        yield before + heir, held
                    heir, held = following, []
                comments = self._parse(skip.comments.split("\n")[:-1])
                held = _surviving(held, comments) + [c for c in comments if c.scope != _SENTENCE]
                skip, skipped = next(skips, None), skipped + 1
            count = file.tally.sentences - skipped
            if held and heir < count:
                yield before + heir, held
            before += count
            is_in_document |= count > 0 and any(piece.has_document for piece in file.pieces)

    def passed_to(self, sentence: bytes, held: list[Comment]) -> bytes:
        """A sentence as it was written, with the comments that it does not replace."""
        lines = [line.decode() for line in sentence.split(b"\n") if line.startswith(b"#")]
        carried = _surviving(held, self._parse(lines))
        return "".join(f"{comment.line}\n" for comment in carried).encode() + sentence

    def _parse(self, lines: Iterable[str]) -> list[Comment]:
        keyed = [(line, _key(line)) for line in lines]
        keys = [key for _, key in keyed]
        # Comments between `newdoc` and the sentence's own `sent_id` are about the document.
        has_heading = "newdoc" in keys and "sent_id" in keys
        heading = range(keys.index("newdoc"), keys.index("sent_id")) if has_heading else ()
        return [
            Comment(line, key, self._scope(key, i in heading))
            for i, (line, key) in enumerate(keyed)
        ]

    def _scope(self, key: str, is_in_heading: bool) -> int:
        if key.startswith("global."):
            return _FILE
        if key.startswith("newpar"):
            return _PARAGRAPH
        if key.startswith(("newdoc", "meta::")):
            return _DOCUMENT
        return self._named.get(key, _DOCUMENT if is_in_heading else _SENTENCE)


def _key(line: str) -> str:
    found = _KEY.match(line)
    return found[found.lastindex or 0] if found else ""


def _surviving(held: list[Comment], comments: list[Comment]) -> list[Comment]:
    """The held comments that still apply at a sentence that has these `comments`."""
    keys = {comment.key for comment in comments}
    ended = _DOCUMENT if "newdoc" in keys else _PARAGRAPH if "newpar" in keys else _SENTENCE
    return [comment for comment in held if comment.scope < ended and comment.key not in keys]
