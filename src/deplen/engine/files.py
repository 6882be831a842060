"""From the receipts of pieces to the files that they make up."""

import itertools
import operator
from collections.abc import Mapping, Sequence

import msgspec

from deplen.engine.checkpoints import Receipt
from deplen.engine.ledger import Ledger
from deplen.errors import InputError
from deplen.inputs.discover import Input
from deplen.inputs.hashing import content_hash
from deplen.inputs.names import Identity, identify
from deplen.read import verdict
from deplen.read.findings import Tally

_CHANGED = "It changed while it was being read. Run the same command again."


class File(msgspec.Struct, gc=False):
    """A treebank file, on disk or in an archive."""

    input: Input
    member: str  # Its name in the archive, or "".
    source: str
    identity: Identity
    pieces: Sequence[Receipt]
    tally: Tally
    refusal: str
    passed_over: Sequence[str] = ()  # On an archive's first file: its members that were not read.

    @property
    def names(self) -> tuple[str, str]:
        """The names of the file's folder and of the file."""
        return self.input.names(self.member)

    @property
    def folder(self) -> tuple[str, ...]:
        """The parts of the folder's path, of which an archive is one."""
        return (*self.input.parts(), *filter(None, self.member.split("/")))[:-1]


def files_of(
    inputs: Sequence[Input], starts: Mapping[str, Sequence[int]], ledger: Ledger, strict: bool
) -> tuple[list[File], list[str | None]]:
    """The inputs' files, and each input's hash. An unreadable input is one file, and has no hash.

    `starts` has the starts of the spans of each divided input, by its version. `strict` raises
    `InputError` at the first malformed sentence, after which the rest may be unread.
    """
    files: list[File] = []
    hashes: list[str | None] = []
    changes = [input.has_changed() for input in inputs]  # Far quicker than within the loop.
    for input, has_changed in zip(inputs, changes, strict=True):
        sole = ledger.sole_receipt((input.version, 0))
        if sole and sole.tally and not (has_changed or (strict and sole.malformed)):
            # A short file, whose one piece leaves nothing to add up.
            identity, refusal = identify(input.folder, input.name), verdict.refusal(sole.tally)
            files.append(File(input, "", input.source, identity, (sole,), sole.tally, refusal))
            hashes.append(content_hash(sole.digests or b""))
        else:
            span_starts = starts.get(input.version, (0,))
            found, input_hash = _files_in(input, span_starts, ledger, strict, has_changed)
            files += found
            hashes.append(input_hash)
    return files, hashes


def _files_in(
    input: Input, starts: Sequence[int], ledger: Ledger, strict: bool, has_changed: bool
) -> tuple[list[File], str | None]:
    refusal = ""
    pieces: list[Receipt] = []
    digests: list[bytes] = []
    for start in starts:
        receipts = ledger.receipts((input.version, start))
        if not receipts or receipts[-1].digests is None:
            pieces += receipts
            break
        last = receipts[-1]
        pieces += receipts if last.tally else receipts[:-1]
        digests.append(last.digests or b"")
        refusal = refusal or last.refusal
    if pieces and not pieces[0].member[0]:
        files = [_file(input, "", input.source, pieces)]
    else:
        files = _members(input, pieces)
    if strict:
        _raise_first_malformed(files)
    if has_changed:
        refusal = _CHANGED
    if refusal:
        identity = identify(*input.names())
        return [File(input, "", input.source, identity, (), Tally(), refusal)], None
    if len(digests) < len(starts):
        raise AssertionError(f"{input.source} was not read to its end. This is a bug.")
    if files:
        files[0].passed_over = last.passed_over
    return files, content_hash(b"".join(digests))


def _members(archive: Input, pieces: list[Receipt]) -> list[File]:
    files, taken = [], set()
    for (number, name), receipts in itertools.groupby(pieces, operator.attrgetter("member")):
        # An archive can hold the same name twice.
        source = archive.source_of(f"{number}/{name}" if name in taken else name)
        files.append(_file(archive, name, source, list(receipts)))
        taken.add(name)
    return files


def _raise_first_malformed(files: Sequence[File]) -> None:
    for file in files:
        before = 0
        for piece in file.pieces:
            if piece.malformed:
                line, detail = piece.malformed
                raise InputError(
                    f"{file.source}, {file.tally.unit} {before + line}: {detail} "
                    "Mend the sentence, or run without strict to skip it."
                )
            before += piece.tally.lines if piece.tally else 0


def _file(input: Input, member: str, source: str, receipts: list[Receipt]) -> File:
    refusal = receipts[-1].refusal
    pieces = receipts[:-1] if refusal else receipts
    tally = verdict.add_up([piece.tally for piece in pieces if piece.tally])
    refusal = refusal or verdict.refusal(tally)
    return File(input, member, source, identify(*input.names(member)), pieces, tally, refusal)
