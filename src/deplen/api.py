"""`deplen.run`, `deplen.measure`, `deplen.fit_grammar` and `deplen.reorder`."""

import collections
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import tomli_w

from deplen.config import Config, PathLike, resolve, shorthands
from deplen.engine.checkpoints import MemoryCheckpoints
from deplen.engine.job import Job
from deplen.errors import ConfigError, DeplenError, unknown, warn_user
from deplen.files import draft_beside, user_path, write_whole, writing_for_user
from deplen.inputs.discover import Input, discover
from deplen.jobs.in_memory import conclude, run_unstored, warn_of
from deplen.jobs.schemas import schemas_of
from deplen.measures import fitting
from deplen.measures.tables import SKIPPED, TABLES
from deplen.questions.study import run_study
from deplen.read.objects import as_input
from deplen.results.load import with_levels
from deplen.results.protect import read_by, refuse_to_overwrite

if TYPE_CHECKING:
    import pandas as pd
    from conllu import TokenList


def run(
    config: PathLike | Mapping[str, Any],
    *,
    out: PathLike | None = None,
    jobs: int | None = None,
    strict: bool = False,
    **settings: Any,
) -> Path:
    """Run a config, and write its tables into a folder.

    A run that was interrupted goes on from its finished pieces, and one whose inputs and settings
    have not changed does nothing. Read the tables with `deplen.load`.

    Parameters
    ----------
    config : path or dict
        A TOML file, the run.json of an earlier result, or a dictionary with the same keys.
    out : path, optional
        The output folder, instead of the config's `output`.
    jobs : int, optional
        How many cores to use. The default is all of them.
    strict : bool, default False
        Raise `InputError` at a malformed sentence, instead of listing it in the table `skipped`.
    **settings
        Config keys that override the config's own, as in ``prepare={"min_words": 3}``.

    Returns
    -------
    pathlib.Path
        The output folder. It holds run.json, a folder of Parquet files for each table, and the
        config's `outputs`.

    Raises
    ------
    DeplenError
        If one of the `outputs` fails. The result and the others are written first.

    Warns
    -----
    DeplenWarning
        If a file cannot be read or is off the specification. The other files are still measured.

    Examples
    --------
    >>> import deplen, importlib.resources, tempfile
    >>> sample = importlib.resources.files("deplen") / "sample"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     results = deplen.run({"inputs": [sample]}, out=folder, columns=["omega"])
    ...     len(deplen.load(results))
    60
    """
    resolved = resolve(config, settings, shorthands(out=out, jobs=jobs))
    outcome, outputs = run_study(resolved, strict)
    written = list(outputs)
    warn_of(outcome.manifest)
    for output in written:
        for warning in output.warnings:
            warn_user(f"{output.file}: {warning}")
    if failed := [
        f"The output {output.file} was not written. {output.error}"
        for output in written
        if output.error
    ]:
        raise DeplenError(" ".join(failed))
    return Path(resolved.output)


def measure(
    inputs: PathLike | Iterable[Any],
    *,
    columns: str | Sequence[str] = (),
    keep_punctuation: bool = False,
    table: str = "sentences",
    functions: "Mapping[str, Callable[[TokenList], Any]] | None" = None,
    jobs: int | None = None,
    strict: bool = False,
    **settings: Any,
) -> "pd.DataFrame":
    """Measure sentences, and return a table of results as a DataFrame. Nothing is written.

    Parameters
    ----------
    inputs : path, text, DataFrame or parsed sentences
        One or more things of one of these kinds:

        - files, folders, globs or archives;
        - CoNLL-U as a string, as bytes or as an open file;
        - a pandas or Polars DataFrame with a row for each word;
        - lists of heads, such as ``[2, 0, 2]``, or `deplen.Tree` objects;
        - `conllu.TokenList` objects, spaCy Docs or Stanza Documents.

        Raw text must be parsed first, by `deplen parse`, spaCy or Stanza.
    columns : str or list of str, optional
        Further columns of `sentences`, or "all". The command `deplen columns` lists them.
    keep_punctuation : bool, default False
        Count punctuation marks as words. By default they are removed before measuring.
    table : {"sentences", "skipped", "arcs", "words", "samples"}, default "sentences"
        The table to return. `arcs` needs the setting ``arcs=True`` or some `arc_columns`, `words`
        needs ``words=True`` or some `word_columns`, and `samples` needs `baselines.keep_samples`.
    functions : dict, optional
        Measures of your own, as ``{"name": function}``. Each adds a column to `sentences`. The
        function gets each prepared tree as a `conllu.TokenList`, and returns any value. It runs in
        other processes unless `jobs` is 1. If it raises, a `DeplenError` names the sentence.
    jobs : int, optional
        How many cores to use. The default is all of them.
    strict : bool, default False
        Raise `InputError` at a malformed sentence or an unreadable file, instead of skipping it.
    **settings
        Config keys, with a dictionary for each section, as in ``prepare={"min_words": 3}``.

    Returns
    -------
    pandas.DataFrame
        In input order. `sentences` has a row for each sentence, and always these columns:

        - `treebank`, `language`, `split`, `source`, `document`: where it comes from;
        - `sentence`, `sent_id`: its ordinal in the file, from 1, and its id;
        - `n_words`, `n_removed`: the words that were measured, and those that were removed;
        - `dl_actual`: the sum of its dependency lengths;
        - `dl_min_projective`, `dl_min_planar`, `dl_min_unconstrained`: the least such sum over
          projective orders, over orders without crossings, and over all orders.

        `skipped` has `source`, `sentence`, `sent_id`, `line`, `reason` and `detail` for each
        sentence that was left out. `deplen columns` lists the columns of `arcs` and `words`.
        A text column that has `metadata.levels` is an ordered categorical.

    Warns
    -----
    DeplenWarning
        If sentences or files were left out. ``table="skipped"`` returns those sentences.

    Examples
    --------
    >>> import deplen, importlib.resources
    >>> sample = importlib.resources.files("deplen") / "sample"
    >>> deplen.measure(sample).groupby("language").dl_actual.sum().to_dict()
    {'English': 369, 'German': 442, 'Spanish': 371}
    >>> deplen.measure([[3, 3, 0]], columns=["dl_mean"])[["dl_actual", "dl_min_planar", "dl_mean"]]
       dl_actual  dl_min_planar  dl_mean
    0          3              2      1.5
    >>> nouns = {"nouns": lambda words: sum(word["upos"] == "NOUN" for word in words)}
    >>> deplen.measure(sample, functions=nouns, jobs=1).nouns.head(3).tolist()
    [1, 2, 2]
    """
    if table not in TABLES:
        raise unknown("table", table, TABLES)
    flags = shorthands(columns=columns, keep_punctuation=keep_punctuation, jobs=jobs)
    config, found = _resolve_inputs(inputs, settings, flags)
    if not TABLES[table].is_on(config):
        raise ConfigError(f"The table {table} needs the setting {TABLES[table].setting}.")
    if "output" in settings or config.outputs:
        raise ConfigError("An output folder needs `deplen.run`: `measure` writes nothing.")

    further_tables = []
    if functions:
        from deplen.jobs import user_functions  # Other calls need not import conllu.

        if table != "sentences":
            raise ConfigError(f"functions add columns to sentences, not to the table {table}.")
        schemas, _ = schemas_of(Job(config, MemoryCheckpoints()))
        user_functions.check(functions, taken=schemas["sentences"].names)
        further_tables.append(user_functions.PREPARED)

    job = Job(config, MemoryCheckpoints(), strict=strict, further_tables=further_tables)
    assembler = run_unstored(job, found, needs_every_file=strict)
    tables = {name: assembler.table(name) for name in {"sentences", "skipped", table}}
    about = ""
    if table != "skipped" and len(skipped := tables["skipped"]):
        about = _about_skips(assembler.with_units(skipped))
    conclude(assembler, about and f'{about} Pass table="skipped" to see them all.')
    frame = with_levels(tables[table].to_pandas(), config.metadata.levels)
    if functions:
        import pandas as pd

        for name, values in user_functions.values_of(functions, assembler).items():
            frame[name] = pd.Series(values)
    return frame


def fit_grammar(
    inputs: PathLike | Iterable[Any],
    *,
    out: PathLike | None = None,
    keep_punctuation: bool = False,
    **settings: Any,
) -> dict[str, float]:
    """Fit a word-order grammar: a weight for each relation, such that dependencies are short.

    The grammar sorts each head's dependents by their weights, with the head at 0. From a random
    start that depends on `seed`, one relation at a time moves to its best rank, until no move
    gains (Gildea and Temperley 2007). The result is a local optimum.

    Parameters
    ----------
    inputs : path, text, DataFrame or parsed sentences
        As for `measure`. The words must have relations.
    out : path, optional
        A TOML file in which to save the grammar. Its folder is made if it is missing.
    keep_punctuation : bool, default False
        Count punctuation marks as words.
    **settings
        Config keys, as for `measure`.

    Returns
    -------
    dict
        Each relation's weight, from -1 to 1 and ascending. Those below 0 go before the head.
        Apply it with ``baselines={"grammar": weights_or_file}``.

    Examples
    --------
    >>> import deplen, importlib.resources
    >>> english = importlib.resources.files("deplen") / "sample" / "UD_English-Sample"
    >>> rows = deplen.measure(english, baselines={"grammar": deplen.fit_grammar(english)})
    >>> bool(rows.dl_fitted_grammar.sum() < rows.dl_actual.sum())
    True
    """
    config, found = _resolve_inputs(inputs, settings, shorthands(keep_punctuation=keep_punctuation))
    if out is not None:
        path = user_path(out)
        refuse_to_overwrite(path, read_by(config, found))
        with writing_for_user(path, DeplenError) as target, draft_beside(target) as draft:
            draft.touch()  # A fit takes long, so a file that cannot be written is refused first.
    job = Job(config, MemoryCheckpoints(), tables=[fitting.TREES, SKIPPED])
    assembler = run_unstored(job, found)
    trees, skipped = assembler.table("sentences"), assembler.table("skipped")
    about = _about_skips(assembler.with_units(skipped)) if len(skipped) else ""
    conclude(assembler, about and f"{about} They were left out of the fit.")
    weights = fitting.fit(trees, config.seed)
    if out is not None:
        with writing_for_user(path, DeplenError) as target:
            write_whole(target, tomli_w.dumps({"weights": weights}).encode())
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
    """Write sentences as CoNLL-U, with their words in another order.

    Parameters
    ----------
    inputs : path, text, DataFrame or parsed sentences
        As for `measure`.
    order : str
        The order's name, such as "min_projective", "max_planar" or "random_projective".
        `deplen reorder --help` lists them all.
    out : path
        The file to write.
    keep_punctuation : bool, default False
        Keep punctuation marks as words. By default they are not in the output.
    jobs : int, optional
        How many cores to use. The default is all of them.
    strict : bool, default False
        Raise `InputError` at a malformed sentence, instead of leaving it out.
    **settings
        Config keys, as for `measure`. `seed` decides the random orders.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Warns
    -----
    DeplenWarning
        If sentences were left out.

    Examples
    --------
    >>> import deplen, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = deplen.reorder([[3, 3, 0]], "min_projective", out=f"{folder}/short.conllu")
    ...     deplen.measure(path).dl_actual.tolist()
    [2]
    """
    from deplen.reordering.treebank import write_reordered  # Other runs need not load its kernels.

    flags = shorthands(out=out, keep_punctuation=keep_punctuation, jobs=jobs)
    config, found = _resolve_inputs(inputs, settings, flags)
    skipped: list[pa.Table] = []
    write_reordered(config, found, order, strict, skipped.append)
    if skipped:
        warn_user(f"{_about_skips(pa.concat_tables(skipped))} They are not in the output.")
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
