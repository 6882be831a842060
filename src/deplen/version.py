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

    digest, root = xxhash.xxh3_128(), str(package)
    for folder, below, names in os.walk(root):  # With strings: 400 `Path` objects slow every run.
        below[:] = sorted(set(below) - {"__pycache__", "pipelines"})
        inside = folder.removeprefix(root).replace(os.sep, "/")
        for name in sorted(name for name in names if name.endswith(".py")):
            with open(f"{folder}{os.sep}{name}", "rb", buffering=0) as file:  # noqa: PTH123
                content = file.read()
            digest.update(f"{inside}/{name}".encode())
            digest.update(content.replace(b"\r\n", b"\n") if b"\r" in content else content)
    return digest.hexdigest()
