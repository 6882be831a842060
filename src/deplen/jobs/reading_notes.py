"""What a run tells about how it read its files: columns taken, and sentences left out."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from deplen.engine.files import File
from deplen.prepare.labels import Counts
from deplen.prepare.removal import SEVERAL_ROOTS
from deplen.read.findings import MALFORMED

_ONE_IN = 20  # Skipping more than one sentence in so many can move a mean.
_MANY = 5  # In one file of a run that is otherwise sound.
MANY_MALFORMED = "were skipped as malformed"


def table_columns(files: Sequence[File]) -> list[dict[str, Any]]:
    """For each way in which tables were read: the header taken for each role, and the sources."""
    sources: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for file in files:
        if file.tally.remarks and file.tally.remarks.columns:
            sources.setdefault(tuple(file.tally.remarks.columns.items()), []).append(file.source)
    return [{"columns": dict(columns), "sources": names} for columns, names in sources.items()]


def utterances_without_gra(files: Sequence[File]) -> int:
    return sum([file.tally.remarks.utterances_without_tree for file in files if file.tally.remarks])


def warnings_about(
    files: Sequence[File], skips: Sequence[Mapping[str, int]], counts: Counts
) -> Iterator[str]:
    """`skips` has, for each file, its number of skipped sentences by reason."""
    if utterances := utterances_without_gra(files):
        yield f"{utterances:,} utterance(s) have no %gra tier, and were not counted as sentences."
    if not any(skips):
        return
    malformed = [sum([by_reason[r] for r in MALFORMED & by_reason.keys()]) for by_reason in skips]
    affected = [
        (file, count)
        for file, count in zip(files, malformed, strict=True)
        if count * _ONE_IN > file.tally.sentences
    ]
    lost, read = sum(malformed), sum([file.tally.sentences for file in files])
    if lost * _ONE_IN > read:
        where = ""
    elif affected := [(file, count) for file, count in affected if count >= _MANY]:
        lost, read = sum(n for _, n in affected), sum(file.tally.sentences for file, _ in affected)
        where = " in " + f"{len(affected):,} files, such as " * (len(affected) > 1)
        where += affected[0][0].source
    else:
        return
    yield (
        f"{lost:,} of {read:,} sentences ({lost / read:.0%}) {MANY_MALFORMED}{where}. "
        + _compare_lengths(files, sum(malformed), counts)
    ).rstrip()


def _compare_lengths(files: Sequence[File], malformed: int, counts: Counts) -> str:
    others = sum([file.tally.sentences for file in files]) - malformed
    if not others:
        return ""
    with_several_roots = sum(counts.get(SEVERAL_ROOTS, {}).values())
    skipped_words = sum([file.tally.faulty_words for file in files]) + with_several_roots
    other_words = sum([file.tally.words for file in files]) - with_several_roots
    return (
        f"The run's malformed sentences have {skipped_words / malformed:.1f} words on average, "
        f"with punctuation, and the others {other_words / others:.1f}. Distances grow with "
        "length, so leaving them out can bias the means."
    )
