"""The transcripts, tables and JSON of a folder or archive that has no treebank files.

They were not named, and only reading them shows which hold parsed words.
"""

import collections
from collections.abc import Collection, Sequence
from pathlib import Path

from deplen.engine.files import File
from deplen.errors import ConfigError
from deplen.inputs import unread
from deplen.inputs.names import OTHER_KINDS, ending_of, printable, stem_of
from deplen.read.findings import NO_WORDS


def without_other_data(files: list[File], metadata_tables: Collection[str]) -> list[File]:
    """The files, less the candidates that are about something else. Those count as passed over.

    Where no candidate holds words, all stay, so that the user learns why each was refused.
    """
    groups = collections.defaultdict[str, list[File]](list)  # By archive, or "" on disk.
    for file in files:
        if file.input.is_candidate or (file.member and ending_of(file.member) in OTHER_KINDS):
            groups[file.input.path if file.member else ""].append(file)
    left_out: set[str] = set()
    for group in groups.values():
        others = [f for f in group if _holds_no_words(f) or f.input.path in metadata_tables]
        sources = {file.source for file in others}
        if kept := [file for file in group if file.source not in sources]:
            _refuse_copies([file for file in kept if not file.refusal])
            _pass_over(others, kept[0])
            left_out |= sources
        elif unread_paths := [path for file in group for path in file.input.passed_over]:
            names = [printable(Path(path).name) for path in unread_paths]
            group[-1].refusal += f" {unread.describe(names)}"
    return [file for file in files if file.source not in left_out] if left_out else files


def _holds_no_words(file: File) -> bool:
    """A list of names, in one column, is no table even to the reader of tables."""
    return file.refusal.startswith(NO_WORDS) or bool(file.refusal and file.tally.sample)


def _pass_over(others: Sequence[File], kept: File) -> None:
    """A run lists what was passed over from its files, so one that stays takes over the names."""
    if kept.member:
        members = [name for file in others for name in (file.member, *file.passed_over)]
        kept.passed_over = [*kept.passed_over, *members]
    else:
        paths = [path for file in others for path in (file.input.path, *file.input.passed_over)]
        kept.input.passed_over = [*kept.input.passed_over, *paths]


def _refuse_copies(files: Sequence[File]) -> None:
    """The same parses are often saved in two formats, and would be counted twice."""
    by_stem: dict[str, File] = {}
    by_folder: dict[tuple[str, ...], File] = {}
    for file in files:
        namesake = by_stem.setdefault(stem_of(file.names[1]), file)
        neighbour = by_folder.setdefault(file.folder, file)
        ending = ending_of(file.source)
        if OTHER_KINDS[ending_of(neighbour.source)] != OTHER_KINDS[ending]:
            namesake = neighbour
        if ending_of(namesake.source) != ending:
            raise ConfigError(
                f"{namesake.source} and {file.source} may hold the same parses in two formats. "
                f"Name the files to read, as in FOLDER/*{ending}, and unpack those in an archive."
            )
