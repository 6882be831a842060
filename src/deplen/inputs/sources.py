"""How much of its path a file's `source` holds, when several folders or files are named.

Users group by the folder in `source` and cut it with templates. So a folder of `source` must stand
for exactly one folder on disk, and files that lie equally deep must get equally long paths.
"""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

Parts = tuple[str, ...]  # A path, as the names of its folders.


class Folder(NamedTuple):
    """A folder that holds inputs."""

    root_depth: int  # How many parts of its path lead to the outermost folder that was named.
    files: list[str]


def source_folders(folders: Mapping[Parts, Folder]) -> dict[Parts, Parts]:
    """For each folder, the end of its path with which the sources of its files begin.

    That is the part below the folder that was named. If this would confuse two folders or two
    files, all sources get further folders in front, until it does not.

    >>> named = {("pre", "A2"): Folder(1, ["bob"]), ("post", "A2"): Folder(1, ["cem"])}
    >>> list(source_folders(named).values())
    [('pre', 'A2'), ('post', 'A2')]
    """
    starts = {path: folder.root_depth for path, folder in folders.items()}
    if len(set(map(len, folders))) == 1:
        starts = dict.fromkeys(folders, min(starts.values()))
    for further in itertools.count():
        ends = {path: path[max(start - further, 0) :] for path, start in starts.items()}
        if further >= max(starts.values()) or _tell_apart(ends, folders):
            break
    return ends


def _tell_apart(ends: Mapping[Parts, Parts], folders: Mapping[Parts, Folder]) -> bool:
    """Whether these ends of paths leave no doubt about any folder or file."""
    shown = [end for end in ends.values() if end]
    # A folder that its sources do not show is called by the last part of its path.
    unshown = {path[-1:] for path, end in ends.items() if not end}
    if len(set(shown)) < len(shown) or not unshown.isdisjoint(shown):
        return False
    bare = [name for path, end in ends.items() if not end for name in folders[path].files]
    return len(set(bare)) == len(bare)
