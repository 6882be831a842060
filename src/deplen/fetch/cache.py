"""Downloads that are kept, and checked whenever they are used."""

import gzip
import hashlib
import tarfile
from pathlib import Path

import platformdirs

from deplen.errors import InputError
from deplen.fetch.addresses import repository_url
from deplen.fetch.download import BAD_GZIP, Check, download


def cached_archive(url: str) -> Path:
    return _cached(url, hashlib.sha256(url.encode()).hexdigest(), archive_fault)


def repository_file(path: str, sha256: str, mirror: str | None) -> Path:
    """The file at owner/repository/commit/file, which must have this hash."""
    return _cached(repository_url(path, mirror), sha256, lambda file: hash_fault(file, sha256))


def hash_fault(path: Path, sha256: str) -> str | None:
    is_same = hashlib.sha256(path.read_bytes()).hexdigest() == sha256
    return None if is_same else "a file with another SHA-256 hash than the published one"


def archive_fault(path: Path) -> str | None:
    """None for a tar archive whose gzip checksum holds."""
    try:
        with gzip.open(path) as content, tarfile.open(fileobj=content, mode="r|") as archive:
            archive.getmembers()
            while content.read(1 << 20):  # The checksum is at the very end.
                pass
    except (*BAD_GZIP, tarfile.TarError):
        return "a damaged archive or none"
    return None


def _cached(url: str, key: str, check: Check) -> Path:
    name = f"{key[:16]}-{url.rpartition('/')[2]}"
    path = platformdirs.user_cache_path("deplen") / "downloads" / name

    def is_cached() -> bool:
        return path.exists() and not check(path)

    if not is_cached():
        try:
            download(url, path, check)
        except (InputError, OSError):
            if not is_cached():  # Another process may have finished the same download.
                raise
    return path
