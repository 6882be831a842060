"""What the names of files and folders tell.

A corpus may have 100,000 files, so what is asked of each is answered without patterns.
"""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import msgspec

ENDINGS = (".conllu", ".conllup", ".cupt", ".conll", ".conllx", ".heads")
JSON_ENDINGS = (".json", ".jsonl", ".ndjson")
TABLE_ENDINGS = (".csv", ".tsv", ".tokens", ".xlsx", ".xls", ".ods", ".parquet")
# A folder or archive without any file that has one of `ENDINGS` is searched for these.
OTHER_KINDS = {
    ".cha": "CHAT transcripts",
    **dict.fromkeys(TABLE_ENDINGS, "tables"),
    **dict.fromkeys(JSON_ENDINGS, "JSON"),
}
OWNER_FILE = "~$"  # Excel and Word keep such a file beside each one that is open.
_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")
_ARCHIVES = (".zip", ".tgz", ".tbz2", ".txz", ".tar", *(f".tar{end}" for end in _COMPRESSED))
_PACKED = _ARCHIVES + _COMPRESSED
# A download from GitHub adds its tag or branch to the folder's name.
_FOLDER = re.compile(r"(?:[mp]?S)?UD_(([A-Z][^-]*)(?:-[^-]+)??)(?:-(?:r\d[\d.]*|master|main|dev))?")
_SPLIT = re.compile(r"-(?:m?s?|ps)ud-([a-z]+)", re.IGNORECASE)


class Identity(msgspec.Struct, frozen=True, gc=False):
    """The columns that a file's path gives to all its sentences."""

    treebank: str
    language: str | None
    split: str | None


class UDFolder(NamedTuple):
    name: str  # Such as SUD_English-PUD, also if it is packed.
    treebank: str
    language: str


def uncompressed(name: str) -> str:
    return name[: name.rindex(".")] if name.lower().endswith(_COMPRESSED) else name


def treebank_ending(name: str) -> str:
    """The ending that names a file's format, under any compression, or ""."""
    ending = name[name.rfind(".") :]
    if ending not in ENDINGS:
        name = uncompressed(name).lower()
        ending = name[name.rfind(".") :]
    return ending if ending in ENDINGS else ""


def ending_of(path: str) -> str:
    """Any file's ending in lower case, under any compression unless it is an archive, or ""."""
    name = path.rpartition("/")[2].lower()
    name = name if is_archive(name) else uncompressed(name)
    return name[name.rindex(".") :] if "." in name else ""


def is_archive(name: str) -> bool:
    return name.lower().endswith(_ARCHIVES)


def is_packed(name: str) -> bool:
    """Whether the name is that of an archive or a compressed file."""
    return name.lower().endswith(_PACKED)


def is_passed_over(parts: Sequence[str]) -> bool:
    """Whether a path below a folder or archive is hidden, or only repeats the release."""
    return any(
        part.lower() in ("not-to-release", "__macosx")
        or (part.startswith((".", OWNER_FILE)) and part.strip("."))
        for part in parts
    )


def stem_of(name: str) -> str:
    name = uncompressed(name)
    return name.rpartition(".")[0] or name


@functools.lru_cache(maxsize=1024)
def ud_folder(name: str) -> UDFolder | None:
    """What the name of a folder or archive tells, if it is one of UD's or SUD's."""
    found = _FOLDER.fullmatch(printable(stem_of(name) if is_archive(name) else name))
    return UDFolder(found[0], found[1], found[2]) if found else None


def ud_prefix(name: str) -> str:
    """The start of one of UD's file names, such as `de_hdt`, which stands for its treebank."""
    found = _SPLIT.search(name)
    return name[: found.start()].lower() if found else ""


def identify(folder: str, name: str) -> Identity:
    """Treebank, language and split, from the names of a file and of the folder that it is in.

    >>> identify("UD_German-HDT", "de_hdt-ud-train-a-1.conllu.gz")
    Identity(treebank='German-HDT', language='German', split='train')
    >>> identify("parsed", "novel.conllu")
    Identity(treebank='novel', language=None, split=None)
    """
    stem, ud = stem_of(name), ud_folder(folder)
    found = _SPLIT.search(stem) if "ud-" in stem.lower() else None
    split = found[1].lower() if found else None
    if ud:
        return Identity(ud.treebank, ud.language, split)
    return Identity(printable(stem), None, split if split in ("train", "dev", "test") else None)


def seed_names(folder: str, name: str) -> tuple[str, str | None]:
    """The treebank and split that seed a file's random orders.

    Published samples depend on them, so they never follow a change in how files are named:
    only UD's, SUD's and mSUD's folders count, and `-psud-` names no split.
    """
    identity = identify("" if folder.startswith("pSUD") else folder, name)
    has_split = identity.language and "-psud-" not in name.lower()
    return identity.treebank, identity.split if has_split else None


def printable(name: str) -> str:
    """A name from the file system as valid Unicode."""
    if name.isascii():
        return name
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")
