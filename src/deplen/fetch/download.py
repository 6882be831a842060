"""Downloading one file, which takes its name only once it is whole."""

import gzip
import shutil
import sys
import time
import zlib
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import TypeAlias

import requests
import urllib3
from tqdm import tqdm

from deplen.errors import InputError
from deplen.files import draft_beside, rename_patiently

PAUSES = (1, 3)  # Seconds to wait before each further attempt.
LONGEST_PAUSE = 120  # The most seconds that a server may ask us to wait.
BAD_GZIP = (gzip.BadGzipFile, EOFError, zlib.error)

# Says what is wrong with a file, as in "a damaged archive", or gives None.
Check: TypeAlias = Callable[[Path], str | None]


class Unreachable(InputError):
    """The server does not answer, so other downloads from it would fail too."""


class _RetryableError(Exception):
    """A failed attempt at a download, after which another attempt is worth making."""

    def __init__(self, error: InputError, pause: float = 0, made_progress: bool = False) -> None:
        self.error = error
        self.pause = pause  # What the server asked for.
        self.made_progress = made_progress  # Whether it added to an earlier attempt's bytes.


def download(url: str, target: Path, check: Check, keep_part: bool = False) -> None:
    """Each attempt goes on where the last broke off. With `keep_part`, so does a later call."""
    target.parent.mkdir(parents=True, exist_ok=True)
    part = target.with_name(f"{target.name}.part")
    try:
        _attempt_until_done(url, part, check)
    except InputError:
        if not keep_part:
            part.unlink(missing_ok=True)
        raise
    rename_patiently(part, target)


def _attempt_until_done(url: str, part: Path, check: Check) -> None:
    pauses = list(PAUSES)
    while True:
        try:
            return _attempt(url, part, check)
        except _RetryableError as failed:
            if failed.made_progress:
                continue
            if not pauses:
                raise failed.error from None
            if failed.pause:
                print(f"The server asks for a pause of {failed.pause:.0f} s.", file=sys.stderr)
            time.sleep(max(pauses.pop(0), failed.pause))


def _attempt(url: str, part: Path, check: Check) -> None:
    resume_at = part.stat().st_size if part.exists() else 0
    headers = {"Accept-Encoding": "identity"} | (
        {"Range": f"bytes={resume_at}-"} if resume_at else {}
    )
    try:
        response = requests.get(url, headers=headers, stream=True, timeout=30)
    except requests.RequestException as error:
        message = (
            f"Cannot reach {url} ({type(error).__name__}). Check your connection and run the "
            "same command again, or name another server with --mirror."
        )
        raise _RetryableError(Unreachable(message)) from None
    with response:
        nothing_is_left = (
            resume_at and response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE
        )
        if not nothing_is_left:
            _require_success(url, response)
            _receive(url, response, part, resume_at)

    fault = check(part)
    # A server may call an archive's own compression its encoding, or may have added a layer.
    if (
        fault
        and "gzip" in response.headers.get("Content-Encoding", "").lower()
        and _remove_gzip_layer(part)
    ):
        fault = check(part)
    if fault:
        part.unlink()
        raise _wrong_content(url, fault)


def _wrong_content(url: str, fault: str) -> _RetryableError:
    advice = "If your network has a login page, log in. Then run the same command again."
    return _RetryableError(InputError(f"{url} gave {fault}. {advice}"))


def _require_success(url: str, response: requests.Response) -> None:
    status = response.status_code
    if response.ok:
        return
    if status == HTTPStatus.NOT_FOUND:
        raise InputError(
            f"Nothing is at {url} (404). Check the name, the release and any mirror: "
            "https://universaldependencies.org lists the treebanks of each release."
        )
    answer = f"{url} answered with the error {status}."
    try:
        pause = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except urllib3.exceptions.InvalidHeader:
        pause = 0
    if pause > LONGEST_PAUSE:
        raise Unreachable(f"{answer} It asks you to try again in {pause / 60:.0f} minutes.")
    error = InputError(f"{answer} Try again later.")
    may_pass = status >= 500 or status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
    raise _RetryableError(error, pause) if may_pass or pause else error


def _receive(url: str, response: requests.Response, part: Path, resume_at: int) -> None:
    """Write the bytes as they were sent, since a range counts those."""
    start = resume_at if response.status_code == HTTPStatus.PARTIAL_CONTENT else 0
    if resume_at and not start and "html" in response.headers.get("Content-Type", ""):
        raise _wrong_content(url, "a web page")  # A login page must not overwrite the part.
    length = response.headers.get("Content-Length", "")
    total = start + int(length) if length.isdecimal() else None
    bar = tqdm(total=total, initial=start, unit="B", unit_scale=True, leave=False, disable=None)
    with bar, part.open("r+b" if start else "wb") as file:
        file.seek(start)
        try:
            for data in response.raw.stream(1 << 16, decode_content=False):
                bar.update(file.write(data))
        except urllib3.exceptions.HTTPError:
            error = InputError(f"The download of {url} broke off. Run the same command again.")
            raise _RetryableError(error, made_progress=0 < start < file.tell()) from None


def _remove_gzip_layer(part: Path) -> bool:
    """Take a layer of gzip off the file, if it has a whole one."""
    with draft_beside(part) as inner:
        try:
            with gzip.open(part) as content, inner.open("wb") as file:
                shutil.copyfileobj(content, file)
        except BAD_GZIP:
            return False
        rename_patiently(inner, part)
    return True
