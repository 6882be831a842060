"""How are dependency distances distributed? After Petrini and Ferrer-i-Cancho.

Data. The Parallel UD treebanks of release 2.6, without punctuation (configs/pud.toml). A sentence
is kept if it has three words or more in every language, and never if it is one of the five that the
authors left out. As they did, we match sentences by position. All lengths are pooled.

Models. Eight models of the distance are fitted to each treebank by maximum likelihood: that of a
random order, and geometric and power-law decays in one or two regimes. The best has the least AIC.
A model of two regimes changes from one to the other at its break point.

Comparison. The authors' table has each model's AIC, the best model and its break point, for the
treebanks in UD's scheme and in that of Surface-Syntactic UD.

References.

Petrini and Ferrer-i-Cancho (2025). The distribution of syntactic dependency distances.
Glottometrics 58, 35-94.
"""

import pandas as pd
from _pud import LEFT_OUT, PUD, RESULTS, TREEBANKS
from _sources import AuthorsTable
from _study import Study, start

import deplen
from deplen import analysis

FITS = AuthorsTable(
    f"{RESULTS}/mixed_n/ms_results.csv",
    "84db14a2771f294c76c7aa828e7068d78fe572133ccb96fa71c54da84f674eaf",
)
# By the authors' numbers, which head the columns of their table.
MODELS = {
    "0": "random",
    "1": "geometric",
    "2": "truncated_geometric",
    "3": "two_regime",
    "4": "truncated_two_regime",
    "5": "truncated_zeta",
    "6": "zeta_geometric",
    "7": "truncated_zeta_geometric",
}
BREAK_POINTS = {f"{number}.dstar": MODELS[number] for number in "3467"}
TOLERANCE = 0.001


def main() -> None:
    with Study(__file__, __doc__, PUD, published="ms_results.csv") as study:
        treebanks = study.sources.treebanks("*-PUD*")
        keys, figures = ["ISO_language", "coll"], ["best", *MODELS, *BREAK_POINTS]
        published = study.published(keys, figures, lambda: study.download(FITS))
        results = study.run("pud.toml", treebanks, arcs=True)
        arcs = deplen.load(results, "arcs", filters=[("sentence", "not in", LEFT_OUT)])

        shares, fits = analysis.distances(arcs), analysis.fit_distances(arcs)
        study.save("distances", shares)
        study.save("fits", fits)
        best = fits.loc[fits["best"], ["treebank", "model", "aic", "break_point"]]
        study.show("The best model", best.astype({"break_point": "Int64"}), digits=1)
        panels = analysis.plot_distances(shares, fits)
        study.save_figure("distances", panels, "The share of each distance, with the best model")

        if published is not None:
            collection = "PSUD" if treebanks[0].name.startswith("SUD_") else "PUD"
            compare(study, fits, published[published["coll"] == collection])


def compare(study: Study, fits: pd.DataFrame, published: pd.DataFrame) -> None:
    published = published.assign(treebank=published["ISO_language"].map(TREEBANKS))
    theirs = study.rows_about(fits["treebank"], published).set_index("treebank")
    ours = fits.set_index(["treebank", "model"])

    aics = theirs[list(MODELS)].rename(columns=MODELS).stack()
    study.compare(f"AIC, within {TOLERANCE}", aics, ours["aic"], TOLERANCE)
    best = theirs["best"].map("{:.0f}".format).map(MODELS)
    study.compare("The best model", best, fits[fits["best"]].set_index("treebank")["model"])
    break_points = theirs[list(BREAK_POINTS)].rename(columns=BREAK_POINTS).stack()
    of_the_best = break_points[break_points.index.isin(list(best.items()))]
    study.compare("Its break point", of_the_best, ours["break_point"], digits=0)


if __name__ == "__main__":
    start(main)
