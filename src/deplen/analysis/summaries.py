"""Tables per group of sentences. They hold one block of rows in memory at a time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from deplen.analysis.frames import Names, add_up, grouped, listed, numbers
from deplen.analysis.query.available_columns import MINIMA, computed_numbers
from deplen.analysis.query.groups import GroupedRows, Groups, free_name
from deplen.analysis.query.sentences import Results, Sentences, mean_distance, omega_of
from deplen.analysis.statistics.ratios import Ratio

GAPS = [("projective", "planar"), ("planar", "unconstrained"), ("projective", "unconstrained")]
_ALWAYS_AVERAGED = ["n_words", "dl_actual", *MINIMA]
_KNOWN_PER_FILE = {"treebank", "language", "split", "source"}


def summary(
    results: Results, *, by: Names = "treebank", columns: Names = (), unit: Names | None = None
) -> pd.DataFrame:
    """Counts, mean lengths, both mean distances and mean omega, for each group of sentences.

    `columns` adds the means of further columns: by default, of all that the run computed. A mean
    leaves out null values. `unit` is what the intervals take as independent, such as "document".

    >>> sentences = pd.DataFrame(
    ...     {"treebank": "A", "n_words": [2, 4], "dl_actual": [1, 6]}
    ...     | dict.fromkeys(MINIMA, [1, 4])
    ... )
    >>> summary(sentences)[["mean_distance_pooled", "mean_distance_by_sentence", "mean_omega"]]
       mean_distance_pooled  mean_distance_by_sentence  mean_omega
    0                  1.75                        1.5        -1.0
    """
    sentences = Sentences(results)
    extra = listed(columns) or computed_numbers(sentences.numeric, sentences.manifest)
    return summarise(sentences, by, extra, unit)


def summarise(
    sentences: Sentences, by: Names, extra: list[str], unit: Names | None = None
) -> pd.DataFrame:
    groups = Groups(sentences, by, unit)
    averaged = listed([*_ALWAYS_AVERAGED, "omega", *extra])
    distance, omega, everything = Ratio(), Ratio(), Ratio()

    def terms(block: GroupedRows) -> pd.DataFrame:
        # In a stored result, a column `omega` might come from the user's spreadsheet.
        rows = block.columns.assign(omega=omega_of) if sentences.manifest else block.columns
        values = {name: numbers(rows, name) for name in averaged}
        distance.add(block, values["dl_actual"], values["n_words"] - 1)
        omega.add(block, values["omega"], 1)
        if groups.unit:
            everything.add(block, 1, 1)
        per_arc = mean_distance(block.columns)
        named = {f"of {name}": column for name, column in values.items()} | {"per arc": per_arc}
        own = pd.DataFrame(named).groupby(block.group)
        both = [own.sum().add_prefix("sum "), own.count().add_prefix("count ")]
        return pd.concat([*both, own.size().rename("sentences")], axis=1).reset_index(names="group")

    sums = add_up(map(terms, groups.blocks(averaged)), ["group"]).set_index("group")
    skipped = _skipped(groups)
    sums = sums.reindex(groups.keys.index, fill_value=0)

    def mean(name: str) -> pd.Series:
        return sums[f"sum {name}"] / sums[f"count {name}"]

    def count(values: pd.Series) -> pd.Series:
        return values.reindex(sums.index, fill_value=0).astype(int)

    distances, omegas = distance.estimates(), omega.estimates()
    table = {"group": sums.index.to_series(), "sentences": count(sums["sentences"])}
    if skipped is not None:
        table["skipped"] = count(skipped)
    table["words"] = count(sums["sum of n_words"])
    table |= {f"mean_{name}": mean(f"of {name}") for name in _ALWAYS_AVERAGED}
    table |= {
        "mean_distance_pooled": distances["ratio"],
        "mean_distance_by_sentence": mean("per arc"),
        "omega_sentences": count(sums["count of omega"]),
        "mean_omega": omegas["ratio"],
        "mean_omega_low": omegas["low"],
        "mean_omega_high": omegas["high"],
        "mean_distance_pooled_low": distances["low"],
        "mean_distance_pooled_high": distances["high"],
    }
    if groups.unit:
        table["units"] = count(everything.estimates()["units"])
    for name in averaged[len(_ALWAYS_AVERAGED) + 1 :]:
        table[free_name(f"mean_{name}", table)] = mean(f"of {name}")
    return groups.label(pd.DataFrame(table, sums.index))


def _skipped(groups: Groups) -> pd.Series | None:
    """The skipped sentences of each group, if groups are made of whole files.

    This also numbers the groups of which nothing was measured, so that they get a row.
    """
    manifest = groups.table.manifest
    per_file = _KNOWN_PER_FILE | ({"folder"} - set(groups.table.stored))
    if not manifest or not per_file.issuperset(groups.names):
        return None
    files = pd.DataFrame(manifest["files"], columns=list(_KNOWN_PER_FILE))
    files["folder"] = groups.table.folders(files)
    skips = pd.Series([sum(file["skipped"].values()) for file in manifest["files"]], dtype=int)
    return skips.groupby(groups.number(files.astype(groups.keys.dtypes))).sum()


def minima_gaps(results: Results, *, by: Names = "treebank") -> pd.DataFrame:
    """How often and by how much each minimum exceeds a less constrained one.

    Each group has three rows, one for each pair of minima.
    """
    return gaps_of(Sentences(results), by)


def gaps_of(sentences: Sentences, by: Names) -> pd.DataFrame:
    groups = Groups(sentences, by)
    terms = (own for block in groups.blocks(MINIMA) for own in _gap_terms(block))
    sizes = add_up(terms, ["group", "gap", "size"])
    sizes["differing"] = sizes["sentences"].where(sizes["size"] > 0, 0)
    sizes["total"] = sizes["sentences"] * sizes["size"]
    gaps = grouped(sizes, ["group", "gap"])
    sums = gaps.sum()
    table = sums[["sentences", "differing"]].assign(
        share=sums["differing"] / sums["sentences"],
        mean_gap=sums["total"] / sums["differing"],
        max_gap=gaps["size"].max(),
        excess=sums["total"] / sums["lower"],
    )
    names = np.array([" - ".join(pair) for pair in GAPS])
    return groups.label(table.reset_index().assign(gap=lambda rows: names[rows["gap"]]))


def _gap_terms(block: GroupedRows) -> Iterator[pd.DataFrame]:
    for number, pair in enumerate(GAPS):
        upper, lower = (block.columns[f"dl_min_{constraint}"] for constraint in pair)
        yield pd.DataFrame({"group": block.group}).assign(
            gap=number, size=upper - lower, sentences=1, lower=lower
        )
