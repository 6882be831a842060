"""A run whose tables go to the caller, and not into a folder."""

from collections.abc import Sequence
from typing import Any

from deplen.engine.job import Job
from deplen.engine.ledger import Ledger
from deplen.engine.stage import compute
from deplen.errors import ConfigError, InputError, warn_user
from deplen.inputs.discover import Input
from deplen.jobs.assemble import Assembler
from deplen.jobs.manifest import describe_rows
from deplen.jobs.messages import refusals_of, warnings_of
from deplen.jobs.reading_notes import MANY_MALFORMED
from deplen.jobs.schemas import schemas_of


def run_unstored(job: Job, inputs: Sequence[Input], *, needs_every_file: bool = True) -> Assembler:
    """Measure the inputs. Take `sentences` and `skipped` from the result, then call `conclude`.

    Raises `InputError` if all files are refused, or with `needs_every_file` if any is.
    """
    if job.config.engine.scheduler:
        raise ConfigError("A cluster needs `deplen run` or `deplen.run`, and an output folder.")
    if job.config.prepare.parallel != "off" and job.has_own_tables:
        raise ConfigError("prepare.parallel is for `run` and `measure` only. Leave it out here.")
    schemas_of(job)
    for input in inputs:
        input.version = input.source
    ledger = Ledger()
    files = compute(job, inputs, ledger).files
    refused = [file for file in files if file.refusal]
    if refused and (needs_every_file or len(refused) == len(files)):
        raise InputError(" ".join(f"{file.source}: {file.refusal}" for file in refused[:3]))
    return Assembler(job, files, ledger)


def conclude(assembler: Assembler, about_skips: str = "") -> dict[str, Any]:
    """Give the run's warnings, and return what run.json would say of its rows.

    The warning that many sentences were malformed joins the caller's, `about_skips`. A caller
    without one lists the skipped sentences itself.
    """
    failed = [{"source": file.source, "error": file.refusal} for file in assembler.refused]
    manifest: dict[str, Any] = describe_rows(assembler) | {"failed": failed}
    found = manifest["warnings"]
    on_bias = [w for w in found if not w["source"] and MANY_MALFORMED in w["message"]]
    manifest["warnings"] = [warning for warning in found if warning not in on_bias]
    if about_skips:
        message = " ".join([about_skips, *(warning["message"] for warning in on_bias)])
        manifest["warnings"].append({"source": None, "message": message})
    warn_of(manifest)
    return manifest


def warn_of(manifest: dict[str, Any]) -> None:
    for message in (*refusals_of(manifest, "could not be read, and"), *warnings_of(manifest)):
        warn_user(message)
