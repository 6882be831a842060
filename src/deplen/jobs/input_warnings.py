"""Warnings about how the inputs lie in their folders: files left unread, and treebanks mixed up."""

import collections
import os
from collections.abc import Iterator, Sequence

from deplen.config import Config
from deplen.engine.files import File
from deplen.inputs import unread
from deplen.inputs.names import printable, ud_prefix


def passed_over(files: Sequence[File], config: Config) -> list[str]:
    """The files in the inputs' folders and archives that were not read and may be data."""
    on_disk = {file.input.path: file.input.passed_over for file in files if file.input.passed_over}
    names = {
        path: printable("/".join(path.rsplit(os.sep, 2)[-2:]))
        for paths in on_disk.values()
        for path in paths
        if path not in config.metadata.tables
    }
    members = [file.input.source_of(member) for file in files for member in file.passed_over]
    return [*names.values(), *members]


def warnings_about(files: Sequence[File], config: Config) -> Iterator[str]:
    if names := passed_over(files, config):
        yield unread.describe(names)
    prefixes = collections.defaultdict(set)
    for file in files:
        if file.identity.language and not file.input.treebank and not file.refusal:
            prefixes[file.folder, file.identity.treebank].add(ud_prefix(file.names[1]))
    for (folder, treebank), found in prefixes.items():
        if len(named := sorted(found - {""})) > 1:
            yield printable(
                f"{folder[-1]} holds files of several treebanks ({', '.join(named[:5])}"
                f"{', ...' * (len(named) > 5)}), which all count as {treebank}. Give each a folder "
                "of its own, or a name in [treebanks]."
            )
