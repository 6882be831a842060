"""Parsing batches of passages, in this process or in several."""

import functools
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path

from deplen.errors import DeplenError
from deplen.parallel import in_processes, local_workers
from deplen.parsing.models import Parser, load_parser

# A further process takes as long to start as a parser takes over about so many characters.
CHARACTERS_PER_WORKER = 200_000


def parse_batches(
    batches: Sequence[Sequence[str]], parser: Parser, model: str, lines: bool, jobs: int
) -> Generator[list[list[str]], None, None]:
    """For each batch in order, the sentences of each passage. `parser` is `model`, loaded."""
    if not jobs:
        size = sum(len(passage) for batch in batches for passage in batch)
        jobs = 1 if parser.uses_all_cores else min(local_workers(0), size // CHARACTERS_PER_WORKER)
    workers = min(jobs, len(batches))
    if workers <= 1:
        yield from (list(parser.parse(batch)) for batch in batches)
        return
    # A worker may be left from an earlier call, which had another working directory.
    model = str(Path(model).absolute()) if Path(model).exists() else model
    parse = functools.partial(_parse_in_worker, model, lines, parser.checksum)
    try:
        yield from in_processes((functools.partial(parse, batch) for batch in batches), workers)
    except BrokenExecutor:
        raise DeplenError(
            "A worker ended abruptly, most likely for lack of memory: each holds its own copy of "
            "the model. Run the command again with --jobs 1. The finished files are kept."
        ) from None


def _parse_in_worker(
    model: str, lines: bool, checksum: str, passages: Sequence[str]
) -> list[list[str]]:
    return list(_loaded_once(model, lines, checksum).parse(passages))


@functools.lru_cache(maxsize=1)
def _loaded_once(model: str, lines: bool, checksum: str) -> Parser:
    parser = load_parser(model, lines)
    if parser.checksum != checksum:
        raise DeplenError(f"The model {model} changed while it was in use. Run the command again.")
    return parser
