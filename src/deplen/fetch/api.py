"""`deplen.download`, `deplen.download_published` and `deplen.unpacked`."""

import contextlib
import fnmatch
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from deplen.config import PathLike
from deplen.errors import ConfigError
from deplen.fetch.cache import repository_file
from deplen.fetch.languages import fetch_languages
from deplen.fetch.names import LANGUAGES, SCHEMES, requested
from deplen.fetch.release import fetch_release, unpack_treebanks
from deplen.fetch.treebank import fetch_treebank
from deplen.files import deleted_afterwards, user_path
from deplen.inputs.names import is_archive


def download(
    names: str | Sequence[str],
    *,
    release: str | None = None,
    to: PathLike = "data",
    mirror: str | None = None,
) -> list[Path]:
    """Download Universal Dependencies treebanks, as `deplen fetch` does.

    What is there already is checked, and not downloaded again.

    Parameters
    ----------
    names : str or list of str
        Treebanks, such as "English-EWT"; "pud" for all the parallel ones; "ud" or "sud" for a
        whole release as one archive; or "languages" for the table of families.
    release : str, optional
        The release of UD, such as "2.6". Only "languages" needs none.
    to : path, default "data"
        The folder to fill.
    mirror : str, optional
        The URL of a server to ask in place of the usual ones.

    Returns
    -------
    list of pathlib.Path
        The treebanks' folders, and then any archives and the table.

    Raises
    ------
    InputError
        At the first that cannot be had. If the server does not answer, the error is also a
        `ConnectionError`.

    Examples
    --------
    >>> import deplen
    >>> rows = deplen.measure(deplen.download("English-PUD", release="2.6"))  # doctest: +SKIP
    >>> deplen.download("English-PUD")
    Traceback (most recent call last):
    deplen.errors.ConfigError: Trees change between releases. Name one, as in --release 2.6.
    """
    wanted, release = requested([names] if isinstance(names, str) else names, release)
    folder = user_path(to)

    def path_of(name: str) -> Path:
        if name == LANGUAGES:
            return fetch_languages(folder, mirror)[0]
        if name in SCHEMES:
            return fetch_release(name, release, folder, mirror)[0]
        return fetch_treebank(name, release, folder, mirror).folder

    return [path_of(name) for name in wanted]


def download_published(path: str, sha256: str, *, mirror: str | None = None) -> Path:
    """Download one file of a GitHub repository into deplen's cache, such as a paper's table.

    Parameters
    ----------
    path : str
        The file, as owner/repository/commit/path.
    sha256 : str
        The SHA-256 hash that the file must have, in hexadecimal.
    mirror : str, optional
        The URL of a server to ask in place of GitHub.

    Returns
    -------
    pathlib.Path
        The file in the cache. A later call finds it there, and needs no network.

    Raises
    ------
    InputError
        If the file cannot be had or has another hash. If the server does not answer, the error is
        also a `ConnectionError`.

    Examples
    --------
    >>> import deplen
    >>> deplen.download_published("owner/repository/main/table.csv", "latest")
    Traceback (most recent call last):
    deplen.errors.ConfigError: 'latest' is not a SHA-256 hash, which has 64 hexadecimal digits.
    """
    if not re.fullmatch("[0-9a-fA-F]{64}", sha256):
        raise ConfigError(f"{sha256!r} is not a SHA-256 hash, which has 64 hexadecimal digits.")
    return repository_file(path, sha256.lower(), mirror)


@contextlib.contextmanager
def unpacked(archive: PathLike, folders: str | Sequence[str], *, to: PathLike) -> Iterator[Path]:
    """Unpack some treebanks of a release for the length of a `with` block.

    deplen reads archives packed. This is for choosing among their files, or for other programs.

    Parameters
    ----------
    archive : path
        A tar or zip archive, such as ud-treebanks-v2.6.tgz.
    folders : str or list of str
        The names of the treebanks' folders, which may have wildcards, as in "UD_English-*".
    to : path
        A folder that does not exist yet. It is deleted at the end of the block.

    Returns
    -------
    context manager
        It gives `to`, which has a folder with the treebank files of each name that matched.

    Examples
    --------
    >>> import deplen, importlib.resources, shutil, tempfile
    >>> sample = importlib.resources.files("deplen") / "sample"
    >>> with tempfile.TemporaryDirectory() as home:
    ...     archive = shutil.make_archive(f"{home}/release", "gztar", sample)
    ...     with deplen.unpacked(archive, "UD_German-*", to=f"{home}/german") as folder:
    ...         [file.name for file in folder.glob("*/*")]
    ['de_sample-ud-test.conllu']
    """
    archive, to = user_path(archive), user_path(to)
    patterns = [folders] if isinstance(folders, str) else folders
    if not is_archive(archive.name):
        raise ConfigError(f"{archive} is not named as a tar or zip archive.")

    def is_wanted(folder: str) -> bool:
        return any(fnmatch.fnmatchcase(folder, pattern) for pattern in patterns)

    try:
        to.mkdir(parents=True)
    except FileExistsError:
        raise ConfigError(f"{to} exists, and would be deleted. Name a new folder.") from None
    with deleted_afterwards(to):
        unpack_treebanks(archive, is_wanted, to)
        yield to
