"""The version of this release, and of the code as it stands."""

import functools
import os
from pathlib import Path

__version__ = "0.3.0"


@functools.cache
def code_digest(package: Path = Path(__file__).parent) -> str:
    """Tells apart two states of the code that have the same version number.

    It covers every module, however it is imported. The studies are only in a wheel, and no result
    depends on them.
    """
    import xxhash

    digest, paths = xxhash.xxh3_128(), dict[str, Path]()
    for folder, below, names in os.walk(package):
        below[:] = set(below) - {"__pycache__", "pipelines"}
        inside = Path(folder).relative_to(package).as_posix()
        paths |= {f"{inside}/{name}": Path(folder, name) for name in names if name.endswith(".py")}
    for name, path in sorted(paths.items()):
        digest.update(name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
