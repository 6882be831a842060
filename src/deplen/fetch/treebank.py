"""One treebank's folder, which appears whole or not at all, and never replaces anything."""

import json
from pathlib import Path
from typing import NamedTuple

from deplen.errors import InputError
from deplen.fetch.addresses import treebank_url
from deplen.fetch.cache import cached_archive
from deplen.fetch.unpack import unpack
from deplen.files import draft_beside, rename_patiently

RECEIPT = ".deplen-fetch.json"


class Fetched(NamedTuple):
    folder: Path
    is_new: bool
    licence: Path | None
    left_out: list[str]


def fetch_treebank(name: str, release: str, to: Path, mirror: str | None) -> Fetched:
    """Leave the treebank in `to`/UD_`name`."""
    url, folder = treebank_url(name, release, mirror), to / f"UD_{name}"
    if folder.exists():
        _require_intact(folder, release)
        return Fetched(folder, False, _licence(folder), [])

    archive = cached_archive(url)
    to.mkdir(parents=True, exist_ok=True)
    with draft_beside(folder) as draft:
        try:
            left_out = unpack(archive, draft)
        except InputError:
            archive.unlink()  # The server may have a better one next time.
            raise
        receipt = {"release": release, "sizes": _sizes(draft)}
        (draft / RECEIPT).write_text(json.dumps(receipt, indent=1), encoding="ascii")
        rename_patiently(draft, folder)
    return Fetched(folder, True, _licence(folder), left_out)


def _require_intact(folder: Path, release: str) -> None:
    try:
        receipt = json.loads((folder / RECEIPT).read_bytes())
        fetched_release, sizes = receipt["release"], receipt["sizes"]
    except (OSError, ValueError, KeyError, TypeError):
        fault = "exists, and deplen did not fetch it"
    else:
        if fetched_release == release and sizes == _sizes(folder):
            return
        fault = (
            "has changed since it was fetched"
            if fetched_release == release
            else f"holds release {fetched_release}"
        )
    raise InputError(f"{folder} {fault}. Move it away, or choose another folder with --to.")


def _sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in sorted(folder.glob("*.conllu"))}


def _licence(folder: Path) -> Path | None:
    return min(folder.glob("LICEN[CS]E*"), default=None)
