"""What deplen raises and warns when the fault lies in a call, a config or the data."""

import contextlib
import difflib
import logging
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def visible(text: str) -> str:
    r"""One line that cannot steer a terminal, whatever names from the data are in it.

    >>> print(visible("a\x1b[2J\nb.conllu"))
    a\x1b[2J\nb.conllu
    """
    return text if text.isprintable() else _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def notify(message: str) -> None:
    """News that is no fault. It goes to standard error, unless a program has set up logging."""
    logging.getLogger("deplen").warning(visible(message))


class _Message(Exception):
    def __str__(self) -> str:
        return visible(super().__str__())


class DeplenError(_Message):
    """Something the user can mend. The message says what went wrong and what to do next.

    Examples
    --------
    >>> import deplen
    >>> try:
    ...     deplen.load("nowhere")
    ... except deplen.DeplenError as error:
    ...     print(error)
    nowhere holds no result: it has no run.json. Give the output folder of a run.
    """


class ConfigError(DeplenError, ValueError):
    """A wrong call or config. The command line exits with status 2.

    Examples
    --------
    >>> import deplen
    >>> deplen.measure([[2, 0]], sead=1)
    Traceback (most recent call last):
    deplen.errors.ConfigError: Unknown key 'sead'. Did you mean 'seed'?
    """


class InputError(DeplenError, ValueError):
    """Data that cannot be read. The command line exits with status 1.

    Examples
    --------
    >>> import deplen
    >>> deplen.measure([[0, 3, 2]], strict=True)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    deplen.errors.InputError: ... Word 2 is its own ancestor. ...
    """


class DeplenWarning(_Message, UserWarning):
    """Results are incomplete, or their input was off the specification.

    Examples
    --------
    To have a script stop at such a warning:

    >>> import deplen, warnings
    >>> with warnings.catch_warnings(action="error", category=deplen.DeplenWarning):
    ...     deplen.measure([[0, 3, 2]])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    deplen.errors.DeplenWarning: ... skipped as cycle: 1 of 1 sentences. ...
    """


def warn_user(message: str) -> None:
    """Give a `DeplenWarning` at the line of the user's program that led to it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("deplen."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DeplenWarning, stacklevel=level)


@contextlib.contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """A list that takes deplen's warnings, each once, in place of showing them.

    >>> with collecting_warnings() as collected:
    ...     warn_user("Few units.")
    ...     warn_user("Few units.")
    >>> collected
    ['Few units.']
    """
    collected: list[str] = []
    show = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if category is not DeplenWarning:
            show(message, category, *where)
        elif str(message) not in collected:
            collected.append(str(message))

    with warnings.catch_warnings(action="always", category=DeplenWarning):
        warnings.showwarning = collect  # type: ignore[assignment]
        yield collected


def unknown(kind: str, name: str, known: Iterable[str]) -> ConfigError:
    """The error for a wrong name, which offers the nearest valid one, or all if none is near.

    >>> for name in ("sentance", "zz"):
    ...     print(unknown("table", name, ["sentences", "arcs"]))
    Unknown table 'sentance'. Did you mean 'sentences'?
    Unknown table 'zz'. Choose from sentences, arcs.
    """
    choices = list(known)
    if nearest := difflib.get_close_matches(name, choices, n=1, cutoff=0.3):
        return ConfigError(f"Unknown {kind} {name!r}. Did you mean {nearest[0]!r}?")
    return ConfigError(f"Unknown {kind} {name!r}. Choose from {', '.join(choices)}.")
