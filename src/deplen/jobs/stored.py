"""A run whose result goes into a folder, and which can be resumed."""

from collections.abc import Iterable, Sequence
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


class _InputsDigest(NamedTuple):
    """Stands for the `inputs` of a run.json, which are too many to hold twice."""

    listing: int  # A hash of all their entries.
    contents: int  # A hash of their sources and content hashes, in any order.


def run_stored(config: Config, strict: bool) -> Outcome:
    """Bring the config's output folder up to date."""
    folder = OutputFolder(Path(config.output))
    job = Job(config, folder.checkpoints, strict=strict)
    tables = list(schemas_of(job)[0])
    inputs = discover(config.inputs, config.treebanks)
    try:
        with folder.claim(tables) as earlier:
            if earlier:
                earlier["inputs"] = _digest_of(earlier["inputs"])
            manifest, bytes_read = _run(job, inputs, folder, earlier)
            del inputs  # With many files, the earlier run.json needs the room.
            was_up_to_date = manifest is None
            return Outcome(manifest or folder.keep(as_settings(config)), bytes_read, was_up_to_date)
    except OSError as error:
        raise DeplenError(
            f"Cannot write to {folder.path}: {error.strerror or error}. Free some space, close "
            "any program that has the results open, or mend the cause. The same command then goes "
            "on from the finished pieces."
        ) from error


def _run(
    job: Job, inputs: list[Input], folder: OutputFolder, earlier: dict[str, Any] | None
) -> tuple[dict[str, Any] | None, int]:
    """Return the new run.json, or None if the earlier result still holds, and the bytes read."""
    config = job.config
    write_json(folder.unfinished, {"config": as_settings(config)})
    versions = Versions(folder.versions, config, job.piece_bytes)
    ledger = Ledger(_computed_from(versions.assign(inputs), folder.checkpoints))

    computed = compute(job, inputs, ledger, shared=[str(folder.unfinished)])
    _refuse_empty_result(computed.files, folder)
    versions.finish(inputs, computed.hashes)

    assembler = Assembler(job, computed.files, ledger)
    manifest = describe_causes(config, inputs, computed, assembler.added.table_hash)
    causes = manifest | {"inputs": _digest_of(manifest["inputs"])} if earlier else manifest
    was_up_to_date = earlier is not None and _still_holds(folder, earlier, causes)
    if not was_up_to_date:
        tables = write_tables(assembler, folder.draft, local_workers(config.engine.jobs))
        manifest |= describe_rows(assembler) | {"tables": tables}
        had_report = folder.has_report()
        folder.publish(manifest)
        if earlier and (others := " and ".join(_differences(earlier, causes))):
            notify(f"Replaced the result in {folder.path}, which had other {others}.")
        if had_report:
            notify(f"Removed {REPORT}, which was about the earlier result: run `deplen report`.")
    used = _computed_from({input.version for input in inputs}, ledger.checkpoints.values())
    folder.checkpoints.keep_only({checkpoint.name for checkpoint in used})
    return None if was_up_to_date else manifest, computed.bytes_read


def _computed_from(versions: set[str], checkpoints: Iterable[Checkpoint]) -> list[Checkpoint]:
    """The checkpoints that were computed from any of these input versions."""
    return [c for c in checkpoints if any(receipt.span[0] in versions for receipt in c.receipts)]


def _refuse_empty_result(files: list[File], folder: OutputFolder) -> None:
    if any(file.tally.sentences and not file.refusal for file in files):
        return
    if failed := [{"source": file.source, "error": file.refusal} for file in files if file.refusal]:
        causes = " ".join(refusals_of({"failed": failed}))
        raise NothingRead(f"{causes} No file could be read, so {folder.path} is left as it was.")


def _digest_of(inputs: Sequence[dict[str, Any]]) -> _InputsDigest:
    columns = {key: tuple(column_of(inputs, key)) for key in ("source", "path", "size", "hash")}
    contents = zip(columns["source"], columns["hash"], strict=True)
    return _InputsDigest(hash(tuple(columns.values())), sum(map(hash, contents)))


def _differences(earlier: dict[str, Any], causes: dict[str, Any]) -> list[str]:
    """What two results were made from, where it is not the same."""

    def inputs(run: dict[str, Any]) -> object:
        return run["inputs"].contents, run.get("metadata_hash")

    # A result of an older release lacks some keys, and had their defaults.
    before = dotted(as_settings(Config())) | dotted(earlier["config"])
    now = dotted(result_settings(causes["config"]))
    keys = ", ".join(key for key in now if now[key] != before[key])
    differ = {"inputs": inputs(earlier) != inputs(causes), f"settings ({keys})": keys}
    return [what for what in differ if differ[what]]


def _still_holds(folder: OutputFolder, earlier: dict[str, Any], causes: dict[str, Any]) -> bool:
    return (
        all(earlier.get(key) == causes[key] for key in causes if key != "config")
        and result_settings(earlier["config"]) == result_settings(causes["config"])
        and not lost_parts(folder.path, earlier["tables"])
    )
