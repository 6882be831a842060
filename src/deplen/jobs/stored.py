"""A run whose result goes into a folder, and which can be resumed."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from deplen.config import Config, as_settings, dotted
from deplen.engine.checkpoints import Checkpoint
from deplen.engine.files import File
from deplen.engine.job import Job
from deplen.engine.ledger import Ledger
from deplen.engine.stage import compute
from deplen.errors import DeplenError, notify
from deplen.inputs.discover import Input, discover
from deplen.jobs.assemble import Assembler
from deplen.jobs.input_versions import Versions, result_settings
from deplen.jobs.manifest import describe_causes, describe_rows
from deplen.jobs.messages import refusals_of
from deplen.jobs.schemas import schemas_of
from deplen.parallel import local_workers
from deplen.results.folder import REPORT, NothingRead, OutputFolder
from deplen.results.json_files import write_json
from deplen.results.load import lost_parts
from deplen.results.parquet import write_tables
from deplen.results.records import column_of


class Outcome(NamedTuple):
    manifest: dict[str, Any]
    bytes_read: int
    was_up_to_date: bool


def run_stored(config: Config, strict: bool) -> Outcome:
    """Bring the config's output folder up to date."""
    folder = OutputFolder(Path(config.output))
    job = Job(config, folder.checkpoints, strict=strict)
    tables = list(schemas_of(job)[0])
    inputs = discover(config.inputs, config.treebanks)
    try:
        with folder.claim(tables) as earlier:
            outcome = _run(job, inputs, folder, earlier)
            if outcome.was_up_to_date:  # Only now, when the run's receipts have left memory.
                return outcome._replace(manifest=folder.confirm(outcome.manifest))
            return outcome
    except OSError as error:
        raise DeplenError(
            f"Cannot write to {folder.path}: {error.strerror or error}. Free some space, close "
            "any program that has the results open, or mend the cause. The same command then goes "
            "on from the finished pieces."
        ) from error


def _run(
    job: Job, inputs: list[Input], folder: OutputFolder, earlier: dict[str, Any] | None
) -> Outcome:
    """If the earlier result is up to date, the outcome's manifest has only the causes."""
    config = job.config
    write_json(folder.unfinished, {"config": as_settings(config)})
    versions = Versions(folder.versions, config, job.piece_bytes)
    ledger = Ledger(_computed_from(versions.assign(inputs), folder.checkpoints))

    computed = compute(job, inputs, ledger, shared=[str(folder.unfinished)])
    _refuse_empty_result(computed.files, folder)
    versions.finish(inputs, computed.hashes)

    assembler = Assembler(job, computed.files, ledger)
    manifest = describe_causes(config, inputs, computed, assembler.added.table_hash)
    was_up_to_date = earlier is not None and _still_holds(folder, earlier, manifest)
    if not was_up_to_date:
        tables = write_tables(assembler, folder.draft, local_workers(config.engine.jobs))
        manifest |= describe_rows(assembler) | {"tables": tables}
        had_report = folder.has_report()
        folder.publish(manifest)
        if earlier and (others := " and ".join(_differences(earlier, manifest))):
            notify(f"Replaced the result in {folder.path}, which had other {others}.")
        if had_report:
            notify(f"Removed {REPORT}, which was about the earlier result: run `deplen report`.")
    used = _computed_from({input.version for input in inputs}, ledger.checkpoints.values())
    folder.checkpoints.keep_only({checkpoint.name for checkpoint in used})
    return Outcome(manifest, computed.bytes_read, was_up_to_date)


def _computed_from(versions: set[str], checkpoints: Iterable[Checkpoint]) -> list[Checkpoint]:
    """The checkpoints that were computed from any of these input versions."""
    return [c for c in checkpoints if any(receipt.span[0] in versions for receipt in c.receipts)]


def _refuse_empty_result(files: list[File], folder: OutputFolder) -> None:
    if any(file.tally.sentences and not file.refusal for file in files):
        return
    if failed := [{"source": file.source, "error": file.refusal} for file in files if file.refusal]:
        causes = " ".join(refusals_of({"failed": failed}))
        raise NothingRead(f"{causes} No file could be read, so {folder.path} is left as it was.")


def _differences(earlier: dict[str, Any], manifest: dict[str, Any]) -> list[str]:
    """What two results were made from, where it is not the same."""

    def inputs(run: dict[str, Any]) -> object:
        sources, hashes = (column_of(run["inputs"], key) for key in ("source", "hash"))
        return dict(zip(sources, hashes, strict=True)), run.get("metadata_hash")

    # A result of an older release lacks some keys, and had their defaults.
    before = dotted(as_settings(Config())) | dotted(earlier["config"])
    now = dotted(result_settings(manifest["config"]))
    keys = ", ".join(key for key in now if now[key] != before[key])
    differ = {"inputs": inputs(earlier) != inputs(manifest), f"settings ({keys})": keys}
    return [what for what in differ if differ[what]]


def _still_holds(folder: OutputFolder, earlier: dict[str, Any], manifest: dict[str, Any]) -> bool:
    return (
        all(earlier.get(key) == manifest[key] for key in manifest if key != "config")
        and result_settings(earlier["config"]) == result_settings(manifest["config"])
        and not lost_parts(folder.path, earlier["tables"])
    )
