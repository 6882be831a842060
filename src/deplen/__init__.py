"""Exact dependency lengths, their minima and baselines, from CoNLL-U treebanks."""

import importlib
from typing import TYPE_CHECKING, Any

from deplen.errors import ConfigError, DeplenError, DeplenWarning, InputError
from deplen.version import __version__

if TYPE_CHECKING:
    from deplen.api import fit_grammar, measure, reorder, run
    from deplen.fetch.api import download, download_published, unpacked
    from deplen.results.load import load
    from deplen.trees.orders import Arrangement, maximum, minimum, random_order, total_length
    from deplen.trees.tree import Tree

__all__ = [
    "Arrangement",
    "ConfigError",
    "DeplenError",
    "DeplenWarning",
    "InputError",
    "Tree",
    "__version__",
    "download",
    "download_published",
    "fit_grammar",
    "load",
    "maximum",
    "measure",
    "minimum",
    "random_order",
    "reorder",
    "run",
    "total_length",
    "unpacked",
]

# Imported on first use, so that `deplen --help` loads no heavy library.
_HOMES = {
    "Arrangement": "deplen.trees.orders",
    "Tree": "deplen.trees.tree",
    "download": "deplen.fetch.api",
    "download_published": "deplen.fetch.api",
    "fit_grammar": "deplen.api",
    "load": "deplen.results.load",
    "maximum": "deplen.trees.orders",
    "measure": "deplen.api",
    "minimum": "deplen.trees.orders",
    "random_order": "deplen.trees.orders",
    "reorder": "deplen.api",
    "run": "deplen.api",
    "total_length": "deplen.trees.orders",
    "unpacked": "deplen.fetch.api",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name]), name)
    if name in ("analysis", "graphs"):
        return importlib.import_module(f"deplen.{name}")
    raise AttributeError(f"module 'deplen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
