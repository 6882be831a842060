"""What deplen raises and warns when the fault lies in a call, a config or the data."""

import difflib
from collections.abc import Iterable


class DeplenError(Exception):
    """Something the user can mend. The message says what went wrong and what to do next."""


class ConfigError(DeplenError, ValueError):
    """A wrong call or config. The command line exits with status 2."""


class InputError(DeplenError, ValueError):
    """Data that cannot be read. The command line exits with status 1."""


class DeplenWarning(UserWarning):
    """Results are incomplete, or their input was off the specification."""


def unknown(kind: str, name: str, known: Iterable[str]) -> ConfigError:
    """The error for a misspelt name, which offers the nearest valid one."""
    nearest = difflib.get_close_matches(name, list(known), n=1, cutoff=0)
    return ConfigError(f"Unknown {kind} {name!r}. Did you mean {nearest[0]!r}?")
