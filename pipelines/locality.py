"""Are dependencies shorter than chance? After Futrell, Levy and Gibson (2020).

Data. Treebanks of UD 2.1, all files. Punctuation is removed, names and fixed expressions become
one word, and function words become heads (configs/locality.toml).

Table 2. The share of arcs whose head comes last, and the mean of D / n over the sentences of
exactly 10, 15 and 20 words. The published figures are second-hand: they come from a transcription
of the table, not from the paper. It does not say which of a language's treebanks a row rests on,
so the verdict takes the nearest. Afrikaans is off by up to 0.03, for no known reason.

Growth. D against n, as attested, in random orders, and in the shortest projective order. A growth
rate is the slope of D against n squared, with a 95% jackknife interval. A family's rate is the mean
of its languages' rates. Its interval comes from drawing languages, and needs three of them.

References.

Futrell, Levy and Gibson (2020). Dependency locality as an explanatory principle for word order.
Language 96(2), 371-412.
"""

from pathlib import Path

import pandas as pd
from _sources import Treebanks
from _study import Study, side_by_side, start

import deplen
from deplen import analysis

DATA = Treebanks("Afrikaans-AfriBooms Korean-GSD North_Sami-Giella Vietnamese-VTB", "2.1", 3)
LENGTHS = (10, 15, 20)
MEASURES = {"prop_head_final": "Head-final"} | {f"dl_per_word_n{n}": f"n = {n}" for n in LENGTHS}
TOLERANCE = 0.01
LONGEST_DRAWN = 40
ORDERS = {
    "dl_actual": "Attested",
    "dl_random_projective_mean": "Random projective",
    "dl_min_projective": "Shortest projective",
    "dl_random_same_sides_mean": "Random, on the attested sides",
}

# From Table 2 of Futrell, Levy and Gibson (2020), second-hand. --published gives the other rows.
KNOWN_ROWS = [
    ("Afrikaans", 0.524, 2.16, 2.48, 2.78),
    ("Korean", 0.881, 2.01, 2.49, 2.84),
    ("Northern Sami", 0.542, 1.85, 2.20, 2.62),
    ("Vietnamese", 0.339, 1.65, 1.95, 2.12),
]
# Where the table's name is not UD's. Norwegian's two written forms have a row each.
ROW_NAMES = {
    "Chinese": "Mandarin",
    "Greek": "Modern Greek",
    "North_Sami": "Northern Sami",
    "Old_Church_Slavonic": "Church Slavonic",
    "Norwegian-Bokmaal": "Norwegian (B)",
    "Norwegian-Nynorsk": "Norwegian (N)",
    "Norwegian-NynorskLIA": "Norwegian (N)",
}


def main() -> None:
    with Study(__file__, __doc__, DATA, published="futrell2020_table2.csv") as study:
        treebanks = study.sources.everything()
        published = study.published(["language"], list(MEASURES))
        if published is None:
            published = pd.DataFrame(KNOWN_ROWS, columns=["language", *MEASURES])
        results = study.run("locality.toml", treebanks)
        compare(study, table_2(results), published)
        growth(study, results)
        growth_by_family(study, results)


def table_2(results: Path) -> pd.DataFrame:
    """A row for each treebank and measure."""
    sentences = deplen.load(results, columns=["treebank", "n_words", "dl_actual", "head_initial"])
    rows = []
    for treebank, of_treebank in sentences.groupby("treebank"):
        arcs = of_treebank["n_words"] - 1
        head_final = 1 - (of_treebank["head_initial"] * arcs).sum() / arcs.sum()
        rows.append((treebank, "prop_head_final", len(of_treebank), head_final))
        for n in LENGTHS:
            lengths = of_treebank["dl_actual"][of_treebank["n_words"] == n]
            rows.append((treebank, f"dl_per_word_n{n}", len(lengths), lengths.mean() / n))
    return pd.DataFrame(rows, columns=["treebank", "measure", "sentences", "value"])


def row_name(treebank: str) -> str:
    language = treebank.partition("-")[0]
    return ROW_NAMES.get(treebank) or ROW_NAMES.get(language) or language.replace("_", " ")


def compare(study: Study, ours: pd.DataFrame, published: pd.DataFrame) -> None:
    theirs = published.melt("language", var_name="measure", value_name="published")
    ours.insert(1, "language", [row_name(treebank) for treebank in ours["treebank"]])
    table = ours.merge(theirs, on=["language", "measure"], how="left")
    table["difference"] = table["value"] - table["published"]
    study.save("table_2", table)
    wide = table.pivot(index="treebank", columns="measure", values="value")
    study.show(
        "Table 2, on these data", wide[list(MEASURES)].rename(columns=MEASURES).reset_index()
    )

    known = study.rows_about(table["treebank"], table.dropna(subset="published"))
    gaps = known.assign(gap=known["difference"].abs().fillna(float("inf")))
    gaps = gaps.groupby(["treebank", "language"], as_index=False)["gap"].max()
    nearest = gaps.sort_values("gap").drop_duplicates("language")["treebank"]
    known = known[known["treebank"].isin(nearest)].set_index(["treebank", "measure"])
    what = f"Table 2 (second-hand), within {TOLERANCE}"
    study.compare(what, known["published"], known["value"], TOLERANCE)


def growth(study: Study, results: Path) -> None:
    by_length = analysis.summary(
        results, by=["treebank", "n_words"], columns=list(ORDERS), unit="sentence"
    ).drop(columns="units")
    curves = {f"mean_{column}": label for column, label in ORDERS.items()}
    study.save("length_curves", by_length[["treebank", "n_words", "sentences", *curves]])
    drawn = by_length[by_length["n_words"] <= LONGEST_DRAWN]
    panels = analysis.plot_curves(drawn, curves, ylabel="Mean total dependency length")
    study.save_figure("length_curves", panels, "Total length against sentence length")

    rates = analysis.growth_rates(results, list(ORDERS), unit="sentence")
    study.save("growth_rates", rates)
    wide = side_by_side(rates, "rate")
    shown = wide[["treebank", *ORDERS]].rename(columns=ORDERS)
    study.show("Growth rates. No published figures are at hand.", shown, digits=4)
    study.say("Compare rates within a treebank: they also depend on its range of sentence lengths.")
    ax = analysis.plot_ranking(wide, ORDERS)
    ax.set_xlabel("Slope of total length against n², with its 95% interval")
    study.save_figure("growth_rates", ax, "Growth rates by treebank")


def growth_by_family(study: Study, results: Path) -> None:
    languages = analysis.growth_rates(results, list(ORDERS), by="language", unit="sentence")
    rates = study.by_family(languages.pivot(index="language", columns="column", values="rate"))
    if rates is None:
        return
    study.save("growth_rates_by_family", rates)
    shown = rates[["family", "languages", *ORDERS]].rename(columns=ORDERS)
    study.show("Growth rates by family, with the language as the unit", shown, digits=4)
    ax = analysis.plot_ranking(rates, ORDERS, by="family")
    ax.set_xlabel("Slope of total length against n², with its 95% interval")
    study.save_figure("growth_rates_by_family", ax, "Growth rates by family")


if __name__ == "__main__":
    start(main)
