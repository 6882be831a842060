"""The CoNLL-U file of one text: writing it, and telling later what has become of it.

A file opens with two checksums. The *origin* is of the text and the model, and tells whether the
file is up to date. The other is of all that follows, and tells whether someone has corrected it.
"""

import re
from collections.abc import Iterable
from pathlib import Path

import xxhash

from deplen.errors import InputError
from deplen.files import writing_whole
from deplen.read.parsed import comment

_CHECKSUMS = re.compile(rb"# checksums = (\w+) (\w+)")


def origin_of(text: str, model_checksum: str, lines: bool) -> str:
    """Changing this would make every file that a release has parsed count as out of date."""
    return xxhash.xxh3_64_hexdigest(f"{'lines ' * lines}{model_checksum} {text}".encode())


def stored_origin(path: Path) -> str | None:
    """None for a file that deplen did not write."""
    with path.open("rb") as file:
        checksums = _CHECKSUMS.search(file.readline(200))
    return checksums[1].decode() if checksums else None


def is_uncorrected(path: Path) -> bool:
    """Whether the file is still exactly as deplen wrote it."""
    with path.open("rb") as file:
        checksums = _CHECKSUMS.search(file.readline(200))
        return bool(checksums and checksums[2].decode() == xxhash.xxh3_64_hexdigest(file.read()))


def is_done(target: Path, origin: str) -> bool:
    """Whether the file is up to date. Raises if it is not, but holds someone's work."""
    if not target.exists():
        return False
    stored = stored_origin(target)
    if stored == origin or is_uncorrected(target):
        return stored == origin
    history = (
        "was edited, and is of another text, model or --lines" if stored else "is someone else's"
    )
    raise InputError(f"{target} {history}, so it is kept. Move it, or choose another --out.")


def write_parsed(target: Path, origin: str, parser: str, sentences: Iterable[str]) -> int:
    """Write the file whole or not at all, and return the number of sentences."""
    target.parent.mkdir(parents=True, exist_ok=True)
    opening = comment("parser", parser).encode()
    checksum, count = xxhash.xxh3_64(opening), 0
    with writing_whole(target) as file:
        file.write(comment("checksums", f"{origin} {checksum.hexdigest()}").encode() + opening)
        for sentence in map(str.encode, sentences):
            file.write(sentence)
            checksum.update(sentence)
            count += 1
        file.seek(0)
        file.write(comment("checksums", f"{origin} {checksum.hexdigest()}").encode())
    return count
