"""`deplen parse`: folders of raw text become the same folders of CoNLL-U."""

import contextlib
import itertools
import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from deplen.engine.progress import progress
from deplen.errors import ConfigError, InputError
from deplen.inputs.names import printable
from deplen.inputs.streams import explain
from deplen.parsing import passages
from deplen.parsing.models import load_parser
from deplen.parsing.outcome import ParseOutcome
from deplen.parsing.parsed_files import is_done, origin_of, write_parsed
from deplen.parsing.stale import clear_stale, update_index
from deplen.parsing.texts import find_texts, read_text
from deplen.parsing.workers import parse_batches
from deplen.read.parsed import comment

BATCH_CHARACTERS = 30_000  # About a second of parsing, after which progress is reported.


class _PendingText(NamedTuple):
    path: Path
    origin: str
    batches: list[list[str]]  # Its passages. They are cut the same way for any number of workers.
    line_numbers: list[int] | None  # Of each passage, if those are lines.


def parse(
    paths: Sequence[str],
    model: str,
    out: Path,
    encoding: str = "",
    *,
    lines: bool = False,
    jobs: int = 0,
) -> ParseOutcome:
    """Parse each text that is not yet done. One that cannot be read does not stop the others.

    The arguments are those of `deplen parse`, and `jobs=0` is its default.
    """
    try:
        "".encode(encoding or "utf-8")  # Unlike `codecs.lookup`, this refuses such codecs as hex.
    except LookupError:
        raise ConfigError(f"Unknown encoding {encoding!r}. Try cp1252, cp1251 or gbk.") from None
    found = find_texts(paths)
    targets = _targets(found.names, out)
    parser = load_parser(model, lines)
    outcome = ParseOutcome(parser.name, [path for path in found.others if path.suffix != ".conllu"])
    text_of = update_index(out, targets)

    origins, pending = {}, []
    for path, target in targets.items():
        try:
            text = read_text(path, encoding, lines)
            origins[path] = origin_of(text, parser.checksum, lines)
            cut = _cut(path, origins[path], text, lines)
            outcome.inspect(path, text, cut.line_numbers)
            if is_done(target, origins[path]):
                outcome.already_done += 1
            else:
                pending.append(cut)
        except (InputError, OSError) as error:
            outcome.failed[path] = explain(error)

    batches = [batch for text in pending for batch in text.batches]
    with (
        contextlib.closing(parse_batches(batches, parser, model, lines, jobs)) as results,
        contextlib.closing(_with_progress(results, batches)) as parsed,
    ):
        for waiting in pending:
            trees = itertools.chain.from_iterable(itertools.islice(parsed, len(waiting.batches)))
            name = found.names[waiting.path].with_suffix("")
            sentences = _numbered(trees, name, waiting.line_numbers)
            try:
                count = write_parsed(targets[waiting.path], waiting.origin, parser.name, sentences)
            except InputError as error:
                outcome.failed[waiting.path] = str(error)
                list(trees)  # The next text's batches come after the rest of this one's.
                continue
            outcome.parsed += 1
            outcome.sentences += count
            outcome.empty += [] if count else [waiting.path]

    up_to_date = {origin for path, origin in origins.items() if path not in outcome.failed}
    outcome.leftovers = clear_stale(out, text_of, targets, found.folders, up_to_date)
    return outcome


def _targets(names: dict[Path, Path], out: Path) -> dict[Path, Path]:
    targets = {path: out / name.with_suffix(".conllu") for path, name in names.items()}
    taken: dict[str, Path] = {}
    for path, target in targets.items():
        if path.suffix.lower() == ".conllu":
            raise ConfigError(f"{path} is parsed already. Give it to `deplen measure`.")
        # Windows and macOS take names that differ only in letter case for the same.
        if (other := taken.setdefault(str(target).casefold(), path)) != path:
            raise ConfigError(f"{other} and {path} would both become {target}. Rename one.")
    return targets


def _cut(path: Path, origin: str, text: str, lines: bool) -> _PendingText:
    numbered = passages.lines(text) if lines else dict(enumerate(passages.paragraphs(text)))
    batches, room = list[list[str]](), 0
    for passage in numbered.values():
        if room <= 0:
            batches.append([])
            room = BATCH_CHARACTERS
        batches[-1].append(passage)
        room -= len(passage)
    return _PendingText(path, origin, batches, list(numbered) if lines else None)


def _with_progress(
    results: Iterable[list[list[str]]], batches: Sequence[Sequence[str]]
) -> Generator[list[list[str]], None, None]:
    sizes = [sum(len(passage.encode()) for passage in batch) for batch in batches]
    with progress(sum(sizes)) as advance:
        for result, size in zip(results, sizes, strict=True):
            advance(size)
            yield result


def _numbered(
    trees: Iterable[list[str]], name: Path, line_numbers: list[int] | None
) -> Iterator[str]:
    """The sentences of each passage, with the comments for document, paragraph and sentence."""
    prefix = re.sub(r"[\s/]", "_", printable(name.as_posix()))
    opening, number = comment("newdoc id", printable(name.name)), 0
    for index, sentences in enumerate(trees):
        if line_numbers and len(sentences) != 1:
            raise InputError(
                f"Line {line_numbers[index]}: the parser found {len(sentences)} sentences instead "
                "of one. Look for invisible characters in that line."
            )
        if sentences:
            opening += "# newpar\n"
        for sentence in sentences:
            number = line_numbers[index] if line_numbers else number + 1
            yield opening + comment("sent_id", f"{prefix}-{number}") + sentence
            opening = ""
