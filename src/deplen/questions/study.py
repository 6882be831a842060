"""A whole study: a run, and then the outputs that its config asks for."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from deplen.config import Config
from deplen.files import STATE
from deplen.jobs.stored import Outcome, run_stored
from deplen.results.load import OUTPUTS_RECORD

if TYPE_CHECKING:
    from deplen.questions.outputs import OutputStatus


def run_study(config: Config, strict: bool) -> "tuple[Outcome, Iterator[OutputStatus]]":
    """Measure. The outputs are then written as the iterator is used up."""
    folder = Path(config.output)
    if not config.outputs and not (folder / STATE / OUTPUTS_RECORD).exists():
        return run_stored(config, strict), iter(())
    from deplen.questions import outputs  # Measuring alone needs neither pandas nor DuckDB.

    questions = outputs.checked_outputs(config)
    return run_stored(config, strict), outputs.write_outputs(folder, questions)
