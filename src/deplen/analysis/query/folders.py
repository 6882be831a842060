"""The column `folder`: two folders never make one group, nor one folder two."""

import collections
from pathlib import PureWindowsPath
from typing import Any


def folder_of(source: str) -> str:
    """The folder part of a `source`, or "." if it has none."""
    return source.rpartition("/")[0] or "."


def folders_in(manifest: dict[str, Any]) -> list[str]:
    """The folder of each file of a result.

    A source starts below the input that it was found in. With several inputs, as in `measure A2
    B1`, the sources alone may therefore not tell the folders apart, and the paths on disk do.
    """
    sources = [file["source"] for file in manifest["files"]]
    config = manifest["config"]
    if sum(map(len, [config["inputs"], *config.get("treebanks", {}).values()])) < 2:
        return list(map(folder_of, sources))
    paths = {input["source"]: input["path"] for input in manifest["inputs"]}
    real = [_real_folder(source, paths) for source in sources]
    depths: dict[tuple[str, ...], int] = {}  # How many parts of each folder's path name it.
    for folder, source in zip(real, sources, strict=True):
        depths[folder] = max(depths.get(folder, 1), source.count("/"))
    while True:
        names = {folder: "/".join(folder[-depth:]) for folder, depth in depths.items()}
        uses = collections.Counter(names.values())
        clashing = [path for path in names if uses[names[path]] > 1 and depths[path] < len(path)]
        if not clashing:
            return [names[folder] for folder in real]
        for folder in clashing:
            depths[folder] += 1


def _real_folder(source: str, paths: dict[str, str]) -> tuple[str, ...]:
    """The parts of the path of a file's folder, of which an archive is one."""
    parts = source.split("/")
    length = next(n for n in range(len(parts), 0, -1) if "/".join(parts[:n]) in paths)
    # Windows' paths take either separator, and the result may come from any system.
    on_disk = PureWindowsPath(paths["/".join(parts[:length])]).parts
    return (*(part.strip(":\\") or "root" for part in on_disk), *parts[length:])[:-1]
