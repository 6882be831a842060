"""Tables per group of sentences. They hold one batch of rows in memory at a time."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from deplen.analysis.sentences import (
    Names,
    Results,
    Sentences,
    add_up,
    group_keys,
    grouped,
    listed,
    numbers,
)

MINIMA = ["dl_min_projective", "dl_min_planar", "dl_min_unconstrained"]
GAPS = [("projective", "planar"), ("planar", "unconstrained"), ("projective", "unconstrained")]
_ALWAYS_AVERAGED = ["n_words", "dl_actual", *MINIMA]
_KNOWN_PER_FILE = {"treebank", "language", "split", "source"}


def summary(results: Results, *, by: Names = "treebank", columns: Names = ()) -> pd.DataFrame:
    """Counts, mean lengths, both mean distances and mean omega, for each group of sentences.

    `columns` adds the means of further columns. A mean leaves out null values.

    >>> sentences = pd.DataFrame(
    ...     {"treebank": "A", "n_words": [2, 4], "dl_actual": [1, 6]}
    ...     | dict.fromkeys(MINIMA, [1, 4])
    ... )
    >>> summary(sentences)[["mean_distance_pooled", "mean_distance_by_sentence", "mean_omega"]]
       mean_distance_pooled  mean_distance_by_sentence  mean_omega
    0                  1.75                        1.5        -1.0
    """
    return summarise(Sentences(results), group_keys(by), listed(columns))


def summarise(sentences: Sentences, keys: list[str], extra: list[str]) -> pd.DataFrame:
    from scipy.special import stdtrit

    averaged = listed([*_ALWAYS_AVERAGED, "omega", *extra])
    terms = (_terms(rows, keys, averaged) for rows in sentences.batches([*keys, *averaged]))
    sums = add_up(terms, keys)
    counts = ["sentences", "words"]
    if sentences.manifest and _KNOWN_PER_FILE.issuperset(keys):
        # The files also name the groups of which nothing was measured.
        files = [f | {"skipped": sum(f["skipped"].values())} for f in sentences.manifest["files"]]
        skips = pd.DataFrame(files, columns=[*keys, "skipped"]).astype(sums[keys].dtypes)
        sums = add_up([sums, skips], keys)
        counts.insert(1, "skipped")

    def mean(name: str) -> pd.Series:
        return sums[f"sum {name}"] / sums[f"count {name}"]

    scored = sums["count omega"].where(sums["count omega"] > 1)
    squares = (sums["omega squared"] - scored * mean("omega") ** 2).clip(lower=0)
    margin = stdtrit(scored - 1, 0.975) * np.sqrt(squares / (scored - 1) / scored)
    means = {f"mean_{name}": mean(name) for name in _ALWAYS_AVERAGED} | {
        "mean_distance_pooled": sums["sum dl_actual"] / (sums["words"] - sums["sentences"]),
        "mean_distance_by_sentence": mean("distance per arc"),
        "omega_sentences": sums["count omega"].astype(int),
        "mean_omega": mean("omega"),
        "mean_omega_low": mean("omega") - margin,
        "mean_omega_high": mean("omega") + margin,
    }
    means |= {f"mean_{name}": mean(name) for name in extra}
    return sums[keys + counts].astype(dict.fromkeys(counts, int)).assign(**means)


def _terms(rows: pd.DataFrame, keys: list[str], averaged: list[str]) -> pd.DataFrame:
    """What each sentence adds to its group's sums."""
    values = {name: numbers(rows, name) for name in averaged}
    values["distance per arc"] = values["dl_actual"] / (values["n_words"] - 1)
    terms = {"sentences": 1, "words": values["n_words"], "omega squared": values["omega"] ** 2}
    for name, column in values.items():
        terms |= {f"sum {name}": column, f"count {name}": column.notna().astype(int)}
    return rows[keys].assign(**terms)


def minima_gaps(results: Results, *, by: Names = "treebank") -> pd.DataFrame:
    """How often and by how much each minimum exceeds a less constrained one.

    Each group has three rows, one for each pair of minima.
    """
    return gaps_of(Sentences(results), group_keys(by))


def gaps_of(sentences: Sentences, keys: list[str]) -> pd.DataFrame:
    batches = (_gap_terms(rows, keys) for rows in sentences.batches([*keys, *MINIMA]))
    sizes = add_up(itertools.chain.from_iterable(batches), [*keys, "gap", "size"])
    sizes["differing"] = sizes["sentences"].where(sizes["size"] > 0, 0)
    sizes["total"] = sizes["sentences"] * sizes["size"]
    groups = grouped(sizes, [*keys, "gap"])
    sums = groups.sum()
    table = sums[["sentences", "differing"]].assign(
        share=sums["differing"] / sums["sentences"],
        mean_gap=sums["total"] / sums["differing"],
        max_gap=groups["size"].max(),
        excess=sums["total"] / sums["lower"],
    )
    names = {number: " - ".join(pair) for number, pair in enumerate(GAPS)}
    return table.rename(index=names, level="gap").reset_index()


def _gap_terms(rows: pd.DataFrame, keys: list[str]) -> Iterator[pd.DataFrame]:
    for number, pair in enumerate(GAPS):
        upper, lower = (rows[f"dl_min_{constraint}"] for constraint in pair)
        yield rows[keys].assign(gap=number, size=upper - lower, sentences=1, lower=lower)
