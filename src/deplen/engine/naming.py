"""Which files make up one treebank, and what it is called."""

import collections
from collections.abc import Iterator, Sequence

import msgspec

from deplen.engine.files import File
from deplen.inputs.names import ud_folder, uncompressed


def name_treebanks(files: Sequence[File]) -> None:
    """Apply the user's names, and lengthen the others until different treebanks differ.

    Files that share a name are one treebank if they are in one folder, or if their UD folders
    have the same name and the files do not.
    """
    given = {file.input.treebank for file in files} - {""}
    if not given and len({file.identity.treebank for file in files}) == len(files):
        return
    namesakes = collections.defaultdict(list)
    for file in files:
        if file.input.treebank:
            _rename([file], file.input.treebank)
        else:
            namesakes[file.identity.treebank].append(file)
    treebanks = [treebank for group in namesakes.values() for treebank in _divide(group)]
    longer = [_longer_names(treebank[0]) for treebank in treebanks]
    lengthened = True
    while lengthened:
        uses = collections.Counter([*given, *(first.identity.treebank for first, *_ in treebanks)])
        lengthened = False
        for treebank, names in zip(treebanks, longer, strict=True):
            if uses[treebank[0].identity.treebank] > 1 and (name := next(names, None)):
                _rename(treebank, name)
                lengthened = True


def _divide(namesakes: list[File]) -> Iterator[list[File]]:
    """The treebanks among files that have the same treebank name."""
    if len(namesakes) == 1:
        yield namesakes
        return
    # By the UD folder's name, or "" outside one; then by the whole path of the folder.
    kinds: dict[str, dict[tuple[str, ...], list[File]]] = {}
    for file in namesakes:
        ud = ud_folder(file.names[0])
        kinds.setdefault(ud.name if ud else "", {}).setdefault(file.folder, []).append(file)
    for kind, folders in kinds.items():
        names = [{uncompressed(file.names[1]) for file in files} for files in folders.values()]
        if kind and sum(map(len, names)) == len(set().union(*names)):
            yield [file for files in folders.values() for file in files]
        else:
            yield from folders.values()


def _longer_names(file: File) -> Iterator[str]:
    """For English-PUD: UD_English-PUD, then r2.6/UD_English-PUD. For essay1: A2/essay1."""
    folders, name = list(file.folder), file.identity.treebank
    if file.identity.language:
        yield (name := folders.pop())
    for folder in reversed(folders):
        yield (name := f"{folder}/{name}")


def _rename(files: list[File], treebank: str) -> None:
    for file in files:
        file.identity = msgspec.structs.replace(file.identity, treebank=treebank)
