"""The sentences behind a number."""

import numbers

import pandas as pd
import pyarrow as pa

from deplen.analysis.docstrings import with_shared_parameters
from deplen.analysis.frames import listed
from deplen.analysis.query.conditions import Bins, Where
from deplen.analysis.query.selection import Selection
from deplen.analysis.query.sources import Results, StoredSource
from deplen.errors import ConfigError, InputError, warn_user

# For a row of each table: the columns with the positions of its words, and those with their forms.
WORDS_OF = {
    "sentences": {},
    "arcs": {"dependent": "dependent_form", "head": "head_form"},
    "words": {"position": "form"},
}
FORMS = "(forms)"  # All forms of the row's sentence, as it was prepared, if they were read again.
_LABEL = "text_"  # What a user's column `text` is called beside the sentence's text.


@with_shared_parameters
def find(
    results: Results,
    *,
    where: Where = None,
    sort: str | None = None,
    limit: int = 20,
    bins: Bins = None,
) -> pd.DataFrame:
    """The sentences, arcs or words that meet some conditions, with their text.

    Text that the result does not hold is read from its inputs, which must not have changed.

    Parameters
    ----------
    {results}
    sort : str, optional
        A column whose greatest values come first. Without it, the order is that of the input.
    limit : int
        The most rows to give.
    {selecting}

    Returns
    -------
    DataFrame
        `source`, `sentence`, `sent_id`, `text` and the columns that were named. For arcs, also
        `dependent_form` and `head_form`, and for words `form`.

    Examples
    --------
    >>> import deplen
    >>> sentences = deplen.measure([[2, 0], [4, 4, 4, 0], [2, 0, 2]])
    >>> find(sentences, where="n_words>2", sort="dl_mean")[["sentence", "n_words", "dl_mean"]]
       sentence  n_words  dl_mean
    0         2        4      2.0
    1         3        3      1.0
    """
    selection = Selection(results, [sort] if sort else [], where=where, bins=bins)
    rows = found_rows(selection, sort, limit, to_mark=False)
    return rows[found_columns(selection, sort)]


def check_limit(limit: int) -> None:
    if not isinstance(limit, numbers.Integral) or limit < 1:
        raise ConfigError("The limit is the most rows to show, so it must be at least 1.")


def found_columns(selection: Selection, sort: str | None) -> list[str]:
    """The columns that `find` gives."""
    named = [condition.column for condition in selection.conditions] + ([sort] if sort else [])
    named += selection.bins
    if "text" in named and _is_text_a_label(selection):
        named.append(_LABEL)
    forms = WORDS_OF[selection.table].values()
    bands = map(selection.band_column, selection.bins)
    return listed(["source", "sentence", "sent_id", "text", *named, *bands, *forms])


def _is_text_a_label(selection: Selection) -> bool:
    """Whether a result's column `text` is the user's own, such as the title of each text."""
    source = selection.source
    if not isinstance(source, StoredSource) or not source.stores("text"):
        return False
    config = source.manifest["config"]
    from_inputs = {*config["columns"], *config.get("metadata", {}).get("comments", ())}
    return not {"text", "all"} & from_inputs


def found_rows(
    selection: Selection, sort: str | None, limit: int, *, to_mark: bool
) -> pd.DataFrame:
    """The rows of `find`, with the positions of their words. `to_mark` asks for `FORMS` too."""
    check_limit(limit)
    words = WORDS_OF[selection.table]
    meant = {name: f"{selection.table}.{name}" for pair in words.items() for name in pair}
    wanted = listed([*found_columns(selection, sort), *words, "n_words"])
    sql = {name: selection.shown(meant.get(name, name)) for name in wanted}
    if _is_text_a_label(selection):
        if _LABEL in sql:
            sql[_LABEL] = sql["text"]
        sql["text"] = None
    columns = {f"column_{n}": column or "NULL::VARCHAR" for n, column in enumerate(sql.values())}
    keys = [selection.sort_key(sort)] if sort else []
    order = {f"order_{n}": key for n, key in enumerate([*keys, *selection.input_order()])}
    sorting = ", ".join(
        f"{name} DESC NULLS LAST" if sort and not n else name for n, name in enumerate(order)
    )
    database, first = selection.source.database, f"ORDER BY {sorting} LIMIT {min(limit, 2**62):d}"
    of_parts = database.fetch(*(f"{query} {first}" for query in selection.queries(columns | order)))
    found = database.fetch(f"SELECT {', '.join(columns)} FROM {database.table(of_parts)} {first}")
    rows = found.rename_columns(wanted).to_pandas().assign(**{FORMS: None})
    lacks_text = sql["text"] is None
    lacks_more = rows["text"].isna().any() or not all(sql[form] for form in words.values())
    source = selection.source
    if isinstance(source, StoredSource) and len(rows) and (lacks_more or (to_mark and words)):
        try:
            _fill_in(rows, source, words)
        except InputError as error:
            if lacks_text:
                raise
            if lacks_more:
                warn_user(f"Some words cannot be shown. {error}")
    return rows


def _fill_in(rows: pd.DataFrame, source: StoredSource, words: dict[str, str]) -> None:
    from deplen.jobs.rereading import read_again  # Not before: it loads Numba.

    sentences = rows[["source", "sentence", "n_words"]]
    wanted = pa.Table.from_pandas(sentences, preserve_index=False)
    again = read_again(source.folder, source.manifest, wanted).to_pylist()
    by_address = {(sentence["source"], sentence["sentence"]): sentence for sentence in again}
    found = [by_address[address] for address in zip(rows["source"], rows["sentence"], strict=True)]
    rows[FORMS] = forms = pd.Series([sentence["forms"] for sentence in found], dtype=object)
    rows["text"] = rows["text"].fillna(pd.Series([sentence["text"] for sentence in found]))
    for position, form in words.items():
        rows[form] = [
            all_forms[at - 1] for all_forms, at in zip(forms, rows[position], strict=True)
        ]
