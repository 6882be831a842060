"""A treebank's archive, from the cache or else from the network."""

import gzip
import logging
import sys
import tarfile
import time
import zlib
from pathlib import Path
from typing import Any

import platformdirs
import pooch
import requests

from deplen.errors import ConfigError, InputError

GITHUB = "https://github.com/UniversalDependencies"
PAUSES = (1, 3)  # Seconds to wait before each further attempt.
_WORTH_RETRYING = (408, 429)  # Besides the server's own errors.
_DAMAGED = (gzip.BadGzipFile, EOFError, zlib.error, tarfile.TarError)


class Unreachable(InputError):
    """The server does not answer, so other treebanks would fail too."""


def archive_url(name: str, release: str, mirror: str | None) -> str:
    if mirror is not None and not mirror.startswith(("http://", "https://")):
        raise ConfigError(f"The mirror {mirror!r} must start with https:// or http://.")
    return f"{(mirror or GITHUB).rstrip('/')}/UD_{name}/archive/refs/tags/r{release}.tar.gz"


def cached_archive(url: str) -> Path:
    """The archive at `url`, checked to be whole."""
    pooch.get_logger().setLevel(logging.WARNING)
    cache = platformdirs.user_cache_path("deplen") / "downloads"

    def retrieve() -> Path:
        return Path(pooch.retrieve(url, None, path=cache, downloader=_download))

    path = retrieve()
    if not _is_whole(path):  # It was damaged in the cache.
        path.unlink()
        path = retrieve()
    return path


def _download(url: str, path: str, _: Any) -> None:
    """A downloader for pooch, which keeps the file only if this returns."""
    get = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), chunk_size=1 << 16, timeout=30)
    for pause in (0, *PAUSES):
        time.sleep(pause)
        try:
            get(url, path, None)
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else 500
            failure = _refusal(url, status)
            if status < 500 and status not in _WORTH_RETRYING:
                break
        except requests.exceptions.ChunkedEncodingError:
            failure = InputError(f"The download of {url} broke off. Run the same command again.")
        except requests.RequestException as error:
            failure = Unreachable(
                f"Cannot reach {url} ({type(error).__name__}). Check your connection and run the "
                "same command again, or name another server with --mirror."
            )
        else:
            if _is_whole(Path(path)):
                return
            failure = InputError(
                f"{url} gave a damaged archive or none. If your network has a login page, log in. "
                "Then run the same command again."
            )
    raise failure


def _refusal(url: str, status: int) -> InputError:
    if status == 404:
        return InputError(
            f"Nothing is at {url} (404). Check the name, and that this release has the treebank: "
            "https://universaldependencies.org lists them."
        )
    return InputError(f"{url} answered with the error {status}. Try again later.")


def _is_whole(path: Path) -> bool:
    """Whether this is a tar archive whose gzip checksum holds."""
    try:
        with gzip.open(path) as content, tarfile.open(fileobj=content, mode="r|") as archive:
            archive.getmembers()
            while content.read(1 << 20):  # The checksum is at the very end.
                pass
    except _DAMAGED:
        return False
    return True
