"""`deplen.run`, `deplen.measure`, `deplen.fit_grammar` and `deplen.reorder`."""

import collections
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import tomli_w

from deplen.config import Config, PathLike, resolve, shorthands
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.errors import ConfigError, DeplenWarning, unknown
from deplen.files import write_whole
from deplen.inputs.discover import Input, discover
from deplen.jobs.in_memory import conclude, run_unstored, warn_of
from deplen.jobs.stored import run_stored
from deplen.measures import fitting
from deplen.measures.tables import SKIPPED, TABLES
from deplen.read.objects import as_input
from deplen.results.protect import read_by, refuse_to_overwrite

if TYPE_CHECKING:
    import pandas as pd


def run(
    config: PathLike | Mapping[str, Any],
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    strict: bool = False,
    **settings: Any,
) -> Path:
    """Run a config, given as a TOML file or a dictionary, and return its output folder.

    `settings` override the config's keys, as in `prepare={"min_words": 3}`. A malformed sentence
    goes to the table `skipped`, or with `strict` raises `InputError`. A file that cannot be read
    gives a warning, and the others are still measured.
    """
    resolved = resolve(config, settings, shorthands(out=out, jobs=jobs))
    warn_of(run_stored(resolved, strict).manifest)
    return Path(resolved.output)


def measure(
    inputs: PathLike | Iterable[Any],
    *,
    columns: str | Sequence[str] = (),
    keep_punctuation: bool = False,
    table: str = "sentences",
    jobs: int | None = None,
    strict: bool = False,
    **settings: Any,
) -> "pd.DataFrame":
    """One row per sentence, as a DataFrame. Nothing is written.

    `inputs` is one or more files, folders, globs or archives, or else `conllu.TokenList`s.
    `settings` are config keys, as in `prepare={"min_words": 3}`. Sentences that are left out
    give a warning, and `table="skipped"` returns them instead.

    >>> import conllu
    >>> sentences = conllu.parse("1\\tIce\\t2\\n2\\tmelts\\t0\\n", fields=["id", "form", "head"])
    >>> measure(sentences)[["n_words", "dl_actual", "dl_min_unconstrained"]]
       n_words  dl_actual  dl_min_unconstrained
    0        2          1                     1
    """
    if table not in TABLES:
        raise unknown("table", table, TABLES)
    flags = shorthands(columns=columns, keep_punctuation=keep_punctuation, jobs=jobs)
    config, found = _resolve_inputs(inputs, settings, flags)
    if not TABLES[table].is_on(config):
        raise ConfigError(f"The table {table} needs the setting {TABLES[table].setting}.")
    if "output" in settings:
        raise ConfigError("An output folder needs `deplen.run`: `measure` writes nothing.")

    job = Job(config, MemoryCheckpoints(), strict=strict)
    assembler = run_unstored(job, found, needs_every_file=strict)
    tables = {name: assembler.table(name) for name in {"sentences", "skipped", table}}
    conclude(assembler)
    if table != "skipped" and len(skipped := tables["skipped"]):
        about = _about_skips(assembler.with_units(skipped))
        warnings.warn(f'{about} Pass table="skipped" to see them all.', DeplenWarning, stacklevel=2)
    return tables[table].to_pandas()


def fit_grammar(
    inputs: PathLike | Iterable[Any],
    *,
    out: PathLike | None = None,
    keep_punctuation: bool = False,
    **settings: Any,
) -> dict[str, float]:
    """A weight for each relation, such that sorting dependents by it gives short dependencies.

    From a random start that depends on `seed`, one relation at a time moves to its best place
    until no move gains (Gildea and Temperley 2007). The result is a local optimum. It is saved
    as TOML if `out` is given. Apply it with `baselines={"grammar": weights_or_file}`.

    `inputs` and `settings` are those of `measure`.
    """
    config, found = _resolve_inputs(inputs, settings, shorthands(keep_punctuation=keep_punctuation))
    if out is not None:
        refuse_to_overwrite(Path(out).expanduser(), read_by(config, found))
    job = Job(config, MemoryCheckpoints(), tables=[fitting.TREES, SKIPPED])
    assembler = run_unstored(job, found)
    trees, skipped = assembler.table("sentences"), assembler.table("skipped")
    conclude(assembler)
    if len(skipped):
        message = f"{_about_skips(assembler.with_units(skipped))} They were left out of the fit."
        warnings.warn(message, DeplenWarning, stacklevel=2)
    weights = fitting.fit(trees, config.seed)
    if out is not None:
        write_whole(Path(out).expanduser(), tomli_w.dumps({"weights": weights}).encode())
    return weights


def reorder(
    inputs: PathLike | Iterable[Any],
    order: str,
    *,
    out: PathLike,
    keep_punctuation: bool = False,
    jobs: int | None = None,
    strict: bool = False,
    **settings: Any,
) -> Path:
    """Write the trees as CoNLL-U with their words in another order, and return the file's path.

    `order` is a name such as "min_projective" or "random_planar". `inputs` and `settings` are
    those of `measure`. Sentences that are left out give a warning.
    """
    from deplen.reordering.treebank import write_reordered  # Other runs need not load its kernels.

    flags = shorthands(out=out, keep_punctuation=keep_punctuation, jobs=jobs)
    config, found = _resolve_inputs(inputs, settings, flags)
    skipped: list[pa.Table] = []
    write_reordered(config, found, order, strict, skipped.append)
    if skipped:
        message = f"{_about_skips(pa.concat_tables(skipped))} They are not in the output."
        warnings.warn(message, DeplenWarning, stacklevel=2)
    return Path(config.output)


def _resolve_inputs(
    inputs: PathLike | Iterable[Any], *settings: Mapping[str, Any]
) -> tuple[Config, list[Input]]:
    """The config and the inputs of a call that takes paths or objects."""
    given = as_input(inputs)
    if isinstance(given, Input):
        config = resolve({}, *settings)
        return config, [given, *(discover((), config.treebanks) if config.treebanks else ())]
    config = resolve({"inputs": given}, *settings)
    return config, discover(config.inputs, config.treebanks)


def _about_skips(skipped: pa.Table) -> str:
    counts = collections.Counter(skipped["reason"].to_pylist())
    first = skipped.slice(0, 1).to_pylist()[0]
    return (
        f"Skipped {len(skipped)} sentence(s): {', '.join(f'{n} {r}' for r, n in counts.items())}. "
        + "The first is in {source}, {unit} {line}: {detail}".format(**first)
    )
