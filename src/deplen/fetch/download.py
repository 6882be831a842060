"""Downloading one file, which takes its name only once it is whole."""

import gzip
import re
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
_CONTENT_RANGE = re.compile(r"(?i)bytes[ =](?P<first>\d+)-(?P<last>\d+)/(?:(?P<size>\d+)|\*)")

# Says what is wrong with a file, as in "a damaged archive", or gives None.
Check: TypeAlias = Callable[[Path], str | None]


class Unreachable(InputError, ConnectionError):
    """The server does not answer, so other downloads from it would fail too."""


class _RetryableError(Exception):
    """A failed attempt at a download, after which another attempt is worth making."""

    def __init__(self, error: InputError, pause: float = 0, made_progress: bool = False) -> None:
        self.error = error
        self.pause = pause  # What the server asked for.
        self.made_progress = made_progress  # Whether it added to an earlier attempt's bytes.


class _WrongRange(_RetryableError):
    """The server does not send the bytes that are missing, so it is asked for the whole file."""

    def __init__(self, url: str) -> None:
        message = f"{url} sent another part of the file than was asked for. Try again later."
        super().__init__(InputError(message))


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
    pauses, asks_for_range = list(PAUSES), True
    while True:
        try:
            return _attempt(url, part, check, asks_for_range)
        except _RetryableError as failed:
            asks_for_range &= not isinstance(failed, _WrongRange)
            if failed.made_progress:
                continue
            if not pauses:
                raise failed.error from None
            if failed.pause:
                print(f"The server asks for a pause of {failed.pause:.0f} s.", file=sys.stderr)
            time.sleep(max(pauses.pop(0), failed.pause))


def _attempt(url: str, part: Path, check: Check, asks_for_range: bool) -> None:
    """Complete `part`. Its bytes are given up only for better ones, or if they prove wrong."""
    resume_at = _size(part) if asks_for_range else 0
    headers = {"Accept-Encoding": "identity"}
    headers |= {"Range": f"bytes={resume_at}-"} if resume_at else {}
    try:
        response = requests.get(url, headers=headers, stream=True, timeout=30)
    except requests.RequestException as error:
        message = (
            f"Cannot reach {url} ({type(error).__name__}). Check your connection and run the "
            "same command again, or name another server with --mirror."
        )
        raise _RetryableError(Unreachable(message)) from None
    with response:
        if resume_at and response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            size = response.headers.get("Content-Range", "").rpartition("/")[2]
            if size.isdecimal() and int(size) > resume_at:
                raise _WrongRange(url)
            _verify(url, response, part, check, may_lack_end=False)
            return
        _require_success(url, response)
        if _size(part) and "html" in response.headers.get("Content-Type", ""):
            raise _wrong_content(url, "a web page")
        if response.status_code == HTTPStatus.PARTIAL_CONTENT:
            _append_range(url, response, part, check)
        elif _size(part):
            _start_again(url, response, part, check)
        else:
            _receive_whole(url, response, part, check)


def _receive_whole(url: str, response: requests.Response, path: Path, check: Check) -> None:
    if not _receive(response, path, 0):
        if not _may_be_start(url, path):
            path.unlink()
        raise _broke_off(url)
    _verify(url, response, path, check, may_lack_end=not _shows_its_end(response))


def _start_again(url: str, response: requests.Response, part: Path, check: Check) -> None:
    """For a server that sends everything, which may not be the file, and may break off sooner."""
    with draft_beside(part) as draft:
        try:
            _receive_whole(url, response, draft, check)
        except _RetryableError as failed:
            if _size(draft) > _size(part) and _begins_with(draft, part):
                rename_patiently(draft, part)
                failed.made_progress = _shows_its_end(response)
            raise
        rename_patiently(draft, part)


def _append_range(url: str, response: requests.Response, part: Path, check: Check) -> None:
    """For a server that sends a range, which need not be the one that was asked for."""
    before, stated = _size(part), response.headers.get("Content-Range")
    found = _CONTENT_RANGE.fullmatch(stated or "")
    if stated and not (found and int(found["first"]) <= before <= int(found["last"])):
        raise _WrongRange(url)
    is_whole = _receive(response, part, int(found["first"]) if found else before)
    size = int(found["size"]) if found and found["size"] else None
    if found and _size(part) < (size or int(found["last"]) + 1):
        is_whole = False
    if not is_whole:
        raise _broke_off(url, made_progress=0 < before < _size(part))
    _verify(url, response, part, check, may_lack_end=not (size or _shows_its_end(response)))


def _verify(
    url: str, response: requests.Response, path: Path, check: Check, may_lack_end: bool
) -> None:
    """Delete a file that fails the check, unless it may only have been cut off."""
    fault = check(path)
    # A server may call an archive's own compression its encoding, or may have added a layer.
    is_encoded = "gzip" in response.headers.get("Content-Encoding", "").lower()
    if fault and is_encoded and _remove_gzip_layer(path):
        fault, may_lack_end = check(path), False
    if not fault:
        return
    if may_lack_end and _may_be_start(url, path):
        raise _broke_off(url)
    path.unlink()
    raise _wrong_content(url, fault)


def _shows_its_end(response: requests.Response) -> bool:
    """Without a length or chunks, an answer that breaks off looks like a whole one."""
    return response.headers.get("Content-Length", "").isdecimal() or bool(response.raw.chunked)


def _may_be_start(url: str, path: Path) -> bool:
    """Whether these bytes can be the start of the file, and are not a login page or the like."""
    with path.open("rb") as file:
        start = file.read(2)
    return start == b"\x1f\x8b" if url.endswith("gz") else not start.startswith(b"<")


def _begins_with(path: Path, start: Path) -> bool:
    with path.open("rb") as whole, start.open("rb") as shorter:
        chunks = iter(lambda: shorter.read(1 << 20), b"")
        return all(chunk == whole.read(len(chunk)) for chunk in chunks)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _broke_off(url: str, made_progress: bool = False) -> _RetryableError:
    error = InputError(f"The download of {url} broke off. Run the same command again.")
    return _RetryableError(error, made_progress=made_progress)


def _wrong_content(url: str, fault: str) -> _RetryableError:
    advice = "If your network has a login page, log in. Then run the same command again."
    return _RetryableError(InputError(f"{url} gave {fault}. {advice}"))


def _require_success(url: str, response: requests.Response) -> None:
    status = response.status_code
    if response.ok:
        return
    if status == HTTPStatus.NOT_FOUND:
        advice = "The file was moved, or the mirror lacks it."
        if url.endswith("gz"):  # A treebank or a release, which the user has named.
            advice = (
                "Check the name, the release and any mirror: https://universaldependencies.org "
                "lists the treebanks of each release."
            )
        raise InputError(f"Nothing is at {url} (404). {advice}")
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


def _receive(response: requests.Response, path: Path, start: int) -> bool:
    """Add an answer that begins at byte `start` to the file. False if it breaks off.

    The bytes are written as they were sent, since a range counts those.
    """
    length = response.headers.get("Content-Length", "")
    total = start + int(length) if length.isdecimal() else None
    bar = tqdm(total=total, initial=start, unit="B", unit_scale=True, leave=False, disable=None)
    overlap = _size(path) - start
    with bar, path.open("ab") as file:
        try:
            for data in response.raw.stream(1 << 16, decode_content=False):
                file.write(data[overlap:])
                overlap = max(overlap - len(data), 0)
                bar.update(len(data))
        except urllib3.exceptions.HTTPError:
            return False
    return True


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
