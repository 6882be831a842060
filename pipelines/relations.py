"""Which relations are long, and on which side do they stand? After UD's documentation.

Data. Any treebanks, with their punctuation and full labels (configs/relations.toml).

Measures. For each treebank and relation: the number of arcs, how many of them have the head first,
and their mean length.

Comparison. The page of each relation in UD's documentation prints these three. The table given by
--published has the columns treebank, relation, arcs, head_first (a count) and mean_distance
(absolute). Without it, five rows of release 2.6 are compared.

References.

de Marneffe, Manning, Nivre and Zeman (2021). Universal Dependencies. Computational Linguistics
47(2), 255-308. The documentation is at universaldependencies.org, under the Apache 2.0 licence.
"""

import pandas as pd
from _pud import PUD
from _study import Study, start

from deplen import analysis

KEYS = ["treebank", "relation"]
FIGURES = ["arcs", "head_first", "mean_distance"]
KNOWN_ROWS = [
    ("English-PUD", "amod", 1336, 14, 1.3061377245509),
    ("English-PUD", "nsubj", 1393, 54, 2.91529073941134),
    ("English-PUD", "obj", 876, 856, 2.2134703196347),
    ("Hindi-PUD", "obj", 1457, 10, 2.45435827041867),
    ("Thai-PUD", "obj", 1734, 1594, 1.25374855824683),
]
MOST_SHOWN = 20


def main() -> None:
    with Study(__file__, __doc__, PUD, published="ud_docs_pud26_relations.csv") as study:
        treebanks = study.sources.everything()
        published = study.published(KEYS, FIGURES)
        results = study.run("relations.toml", treebanks)
        relations = analysis.relations(results, unit="sentence").drop(columns="units")
        study.save("relations", relations)
        overview(study, relations)
        if published is None:
            study.say("No table is given by --published: at most five rows are compared.")
            published = pd.DataFrame(KNOWN_ROWS, columns=KEYS + FIGURES)
        compare(study, relations, published)


def overview(study: Study, relations: pd.DataFrame) -> None:
    table = relations.groupby("relation", as_index=False).agg(
        treebanks=("treebank", "size"),
        arcs=("arcs", "sum"),
        head_first=("head_first", "mean"),
        mean_length=("mean_length", "mean"),
    )
    table = table.nlargest(MOST_SHOWN, "arcs")
    study.show("The commonest relations. Shares and lengths are means over treebanks.", table)
    ax = analysis.plot_relations(relations, "mean_length")
    study.save_figure("mean_length", ax, "The mean length of the commonest relations")
    ax = analysis.plot_relations(relations, "head_first")
    study.save_figure("head_first", ax, "The share of arcs whose head comes first")


def compare(study: Study, relations: pd.DataFrame, published: pd.DataFrame) -> None:
    theirs = study.rows_about(relations["treebank"], published).set_index(KEYS)
    ours = relations.set_index(KEYS)
    head_first = (ours["head_first"] * ours["arcs"]).round().astype(int)
    matches = [
        study.compare("Arcs", theirs["arcs"], ours["arcs"], digits=0),
        study.compare("Arcs with the head first", theirs["head_first"], head_first, digits=0),
        study.compare("Mean length", theirs["mean_distance"], ours["mean_length"], 1e-9, 9),
    ]
    rows = pd.concat(matches).groupby(level=KEYS).all()
    if len(rows):
        study.say(f"\nEvery figure matches in {rows.sum():,} of {len(rows):,} published rows.")


if __name__ == "__main__":
    start(main)
