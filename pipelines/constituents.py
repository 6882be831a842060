"""Do constituents grow with their distance from the head? After Gerdes, Kahane and Chen.

Data. All files of each language in UD 2.8, with punctuation (configs/constituents.toml).

Relations. Each relation's mean length, and its per cent of arcs whose head comes first. A relation
without a subtype includes those with one.

Constituents. A constituent is a dependent with all words below it. One with the relation punct is
no constituent, and adds nothing to the size of another. Where a head has two constituents on one
side, the nearer is a and the further b. Where it has one, that is c. We count each of these and
take its mean size: to the left, to the right and on any side, for five kinds of heads.

Comparison. The three tables behind the authors' site typometrics have these figures, with lengths
to five decimals and sizes to two. Their further columns, for kinds of dependents, are not computed.

References.

Gerdes, Kahane and Chen (2021). Typometrics: from implicational to quantitative universals in word
order typology. Glossa 6(1), 17.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from _sources import Treebanks
from _study import Study, start
from _typometrics import DIRECTIONS, LENGTHS, SIZES, published_figures

import deplen
from deplen import analysis

DATA = Treebanks("Afrikaans-AfriBooms Vietnamese-VTB", "2.8", megabytes=2)
SENTENCE = ["source", "sentence"]
HEADS = {  # Each kind, as a condition on the arc.
    "any": "depth >= 1",
    "root": "depth == 1",
    "VERB": "head_upos == 'VERB'",
    "nominal": "head_upos in ['NOUN', 'PROPN']",
    "content": "head_upos in ['NOUN', 'PROPN', 'ADJ', 'ADV', 'VERB']",
}
PLACES = {"a": "Nearer of two", "b": "Further of two", "c": "Alone"}


def main() -> None:
    with Study(__file__, __doc__, DATA) as study:
        results = study.run("constituents.toml", study.sources.treebanks())
        names = deplen.load(results, columns=["language", "treebank"]).drop_duplicates()
        treebanks = names.groupby("language")["treebank"].agg(list).to_dict()
        relations(study, results, list(treebanks))
        constituents(study, results, treebanks)


def relations(study: Study, results: Path, languages: list[str]) -> None:
    base = analysis.relations(results, by="language", unit="sentence", subtypes=False)
    full = analysis.relations(results, by="language", unit="sentence")
    table = pd.concat([base, full[full["relation"].str.contains(":", na=False)]])
    table = table.set_index(["language", "relation"]).sort_index()
    table = table[["arcs", "mean_length"]].assign(per_cent_head_first=100 * table["head_first"])
    study.save("relations", table.reset_index())

    lengths = published_figures(study, LENGTHS, languages)
    study.compare("Mean length, to 5 decimals", lengths, table["mean_length"], 5e-6, 5)
    directions = published_figures(study, DIRECTIONS, languages)
    study.compare("Per cent head-first", directions, table["per_cent_head_first"], 1e-9)


def constituents(study: Study, results: Path, treebanks: dict[str, list[str]]) -> None:
    columns = [*SENTENCE, "dependent", "head", "relation", "head_upos", "length", "depth"]
    tables = {}
    for language, folders in treebanks.items():  # One at a time, to save memory.
        arcs = deplen.load(results, "arcs", columns=columns, filters=[("treebank", "in", folders)])
        tables[language] = mean_sizes(with_places(with_sizes(arcs[arcs["relation"] != "punct"])))
    table = pd.concat(tables, names=["language"]).reset_index()
    study.save("constituents", table)

    shown = table.query("side == 'any' and head == 'any'")
    shown = shown.pivot(index="language", columns="place", values="mean_size").reset_index()
    study.show("Mean size, for any head and side", shown.rename(columns=PLACES), digits=2)
    ax = analysis.plot_ranking(shown, PLACES, by="language", xlabel="Mean size in words")
    study.save_figure("constituents", ax, "Constituents by their place on one side of the head")

    names = table["place"] + "_" + table["side"] + "_" + table["head"] + "_any"
    sizes, counts = (table.set_index(["language", keys]) for keys in (names, "nb_" + names))
    theirs = published_figures(study, SIZES, list(treebanks))
    what = "Mean size, to 2 decimals"
    study.compare(what, theirs[theirs.index.isin(sizes.index)], sizes["mean_size"], 0.005, 2)
    study.compare(
        "Constituents", theirs[theirs.index.isin(counts.index)], counts["count"], digits=0
    )


def with_sizes(arcs: pd.DataFrame) -> pd.DataFrame:
    """From the deepest arcs up, each dependent's size is added to its head's."""
    dependents = pd.MultiIndex.from_frame(arcs[[*SENTENCE, "dependent"]])
    row_of_head = dependents.get_indexer(pd.MultiIndex.from_frame(arcs[[*SENTENCE, "head"]]))
    sizes = np.ones(len(arcs), int)
    for depth in sorted(arcs["depth"].unique(), reverse=True):
        rows = np.flatnonzero((arcs["depth"] == depth) & (row_of_head >= 0))
        np.add.at(sizes, row_of_head[rows], sizes[rows])
    return arcs.assign(size=sizes)


def with_places(arcs: pd.DataFrame) -> pd.DataFrame:
    arcs = arcs.assign(side=np.where(arcs["dependent"] < arcs["head"], "left", "right"))
    lengths = arcs.groupby([*SENTENCE, "head", "side"])["length"]
    count, rank = lengths.transform("size"), lengths.rank()
    return arcs.assign(place=np.select([count == 1, rank == 1], ["c", "a"], "b"))[count <= 2]


def mean_sizes(arcs: pd.DataFrame) -> pd.DataFrame:
    tables = {}
    for head, condition in HEADS.items():
        below = arcs.query(condition)
        for side in ("left", "right", "any"):
            on_side = below if side == "any" else below[below["side"] == side]
            sizes = on_side.groupby("place")["size"].agg(count="size", mean_size="mean")
            tables[head, side] = sizes.reindex(list(PLACES))
    table = pd.concat(tables, names=["head", "side"])
    return table.fillna({"count": 0}).astype({"count": int})


if __name__ == "__main__":
    start(main)
