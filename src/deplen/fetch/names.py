"""From what a user asks for to the names of UD's repositories."""

import re
from collections.abc import Iterable, Sequence

from deplen.errors import ConfigError

SCHEMES = ("ud", "sud")  # The names of whole releases.
LANGUAGES = "languages"

# The Parallel UD treebanks, by the first release that has them.
_PUD = {
    (2, 1): "Arabic Chinese Czech English Finnish French German Hindi Italian Japanese "
    "Portuguese Russian Spanish Swedish Turkish",
    (2, 2): "Indonesian Korean Thai",
    (2, 4): "Polish",
    (2, 6): "Icelandic",
    (2, 9): "Japanese-PUDLUW",
    (2, 14): "Galician",
}
_NAME = re.compile(r"[A-Z][A-Za-z0-9_]*(-[A-Za-z0-9_]+)?")


def requested(names: Sequence[str], release: str | None) -> tuple[list[str], str]:
    """Each thing to download once, the treebanks first; and the release's number."""
    if release is None and any(name.lower() != LANGUAGES for name in names):
        raise ConfigError("Trees change between releases. Name one, as in --release 2.6.")
    release = "" if release is None else checked_release(release)
    others = [name for name in names if name.lower() in (*SCHEMES, LANGUAGES)]
    treebanks = treebank_names([name for name in names if name not in others], release)
    return [*treebanks, *dict.fromkeys(map(str.lower, others))], release


def checked_release(release: str) -> str:
    """A release's number, which may be given with the r of its tag or a v."""
    if not isinstance(release, str):  # As a number, 2.10 would be 2.1.
        raise ConfigError('Give the release as text, as in release="2.10".')
    if not (number := re.fullmatch(r"[rv]?([0-9]+\.[0-9]+)", release)):
        raise ConfigError(f"{release!r} is not a UD release. Give its number, as in --release 2.6.")
    return number[1]


def treebank_names(requests: Iterable[str], release: str) -> list[str]:
    """Each treebank once, without the prefix UD_.

    >>> names = treebank_names(["UD_Czech-PUD", "pud"], "2.6")
    >>> len(names), names[:2]
    (20, ['Czech-PUD', 'Arabic-PUD'])
    """
    names = []
    for request in requests:
        if request.lower() == "pud":
            names += _parallel_treebanks(release)
        elif _NAME.fullmatch(name := request.removeprefix("UD_")):
            names.append(name)
        else:
            raise ConfigError(
                f"{request!r} is not a treebank's name. Write it as UD does, such as English-EWT "
                "or North_Sami-Giella. Or write pud for all the parallel treebanks, ud or sud for "
                "a whole release, or languages for the table of families."
            )
    return list(dict.fromkeys(names))


def _parallel_treebanks(release: str) -> list[str]:
    number = tuple(map(int, release.split(".")))
    languages = " ".join(names for since, names in _PUD.items() if since <= number).split()
    if not languages:
        raise ConfigError(f"Release {release} has no parallel treebanks. Choose 2.1 or later.")
    return sorted(name if "-" in name else f"{name}-PUD" for name in languages)
