"""What a run of `deplen parse` did, and the words in which its user is told."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

from deplen.parsing.passages import looks_like_lines
from deplen.parsing.stale import Leftovers


@dataclasses.dataclass
class ParseOutcome:
    parser: str
    passed_over: list[Path]
    parsed: int = 0
    sentences: int = 0
    already_done: int = 0
    empty: list[Path] = dataclasses.field(default_factory=list)
    failed: dict[Path, str] = dataclasses.field(default_factory=dict)  # With the cause.
    like_lines: list[Path] = dataclasses.field(default_factory=list)
    with_blank_lines: list[Path] = dataclasses.field(default_factory=list)
    leftovers: Leftovers = dataclasses.field(default_factory=Leftovers)

    def inspect(self, path: Path, text: str, line_numbers: Sequence[int] | None) -> None:
        """Note what is doubtful about a text. It has `line_numbers` if it is cut into lines."""
        if line_numbers is None and looks_like_lines(text):
            self.like_lines.append(path)
        if line_numbers and line_numbers[-1] > len(line_numbers):
            self.with_blank_lines.append(path)

    def summary(self, out: str) -> Iterator[str]:
        yield f"Parser: {self.parser}."
        yield (
            f"Parsed {self.parsed:,} file(s) with {self.sentences:,} "
            f"sentences into {out}, and skipped {self.already_done:,} already done."
        )
        if removed := self.leftovers.removed:
            yield (
                f"Removed {len(removed):,} parsed file(s) whose text was moved, renamed or "
                f"deleted: {_some(removed)}"
            )
        if others := self.leftovers.of_other_texts:
            yield f"{out} also holds {len(others):,} file(s) from other texts: {_some(others)}"

    def warnings(self) -> Iterator[str]:
        if paths := self.passed_over:
            yield (
                f"passed over {len(paths):,} file(s) that are neither .txt nor .docx, or are the "
                f".docx of a .txt: {_some(paths)}"
            )
        if paths := self.empty:
            yield f"{len(paths):,} file(s) hold no text: {_some(paths)}"
        if paths := self.like_lines:
            yield (
                f"{len(paths):,} file(s) seem to have one utterance to a line, without stops: "
                f"{_some(paths)}. The parser ran such lines together, which makes dependencies "
                "longer. If each line is one sentence, run this again with --lines."
            )
        if paths := self.with_blank_lines:
            yield (
                f"{len(paths):,} file(s) have blank lines, which give no sentence: {_some(paths)}. "
                "If the lines are aligned with a translation's, put a dash on each blank one."
            )
        if paths := self.leftovers.corrected:
            yield (
                f"kept {len(paths):,} corrected file(s) whose text was moved, renamed or deleted: "
                f"{', '.join(map(str, paths))}. `deplen measure` will count them too. Move each "
                "over its text's new file, or out of the folder."
            )
        if paths := self.leftovers.unknown:
            yield (
                f"kept {len(paths):,} file(s) that belong to no known text: "
                f"{', '.join(map(str, paths[:20]))}{', ...' * (len(paths) > 20)}. `deplen measure` "
                "will count them too. Move them away, unless that is meant."
            )


def _some(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths[:3]) + (", ..." if len(paths) > 3 else "")
