"""Which source files a kernel's compiled code depends on."""

import functools
import re
from pathlib import Path

import xxhash

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"\nfrom deplen([.\w]*) import (\([^)]*\)|.*)")


@functools.cache
def sources_digest(module: str) -> str:
    """A digest of a module's source and of all of deplen that it imports, however indirectly."""
    reached, waiting = set(), {module}
    while waiting:
        reached |= waiting
        waiting = {imported for name in waiting for imported in _imports(name)} - reached
    return xxhash.xxh3_128_hexdigest(b"".join(map(_source, sorted(reached))))


@functools.cache
def _imports(module: str) -> list[str]:
    """The modules of deplen that a module imports from, or imports by name from a package."""
    imported = []
    for path, names in _IMPORT.findall(_source(module).decode()):
        imported.append(f"deplen{path}")
        if _PACKAGE.joinpath(*path.split(".")).is_dir():
            imported += [f"deplen{path}.{name}" for name in re.findall(r"\w+", names)]
    return imported


@functools.cache
def _source(module: str) -> bytes:
    path = _PACKAGE.joinpath(*module.split(".")[1:])
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            return file.read_bytes()
    return b""
