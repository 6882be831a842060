"""How close to their minimum are dependency lengths? After Ferrer-i-Cancho et al. (2022).

Data. The Parallel UD treebanks of release 2.6, without punctuation (configs/pud.toml). A sentence
is kept if it has three words or more in every language. As published, sentences are matched by
position, and the means never include the five that the authors left out. Icelandic has its
sentences in another order, so the ranking and the content words match them by id.

Measure. Omega is 1 for a sentence in a shortest order, and 0 for one as long as its mean order.
A language's omega is the mean over its sentences.

Families. A family's omega is the mean of its languages' omegas. Its interval comes from drawing
languages, and needs three of them.

Comparison. n, D and the minimum of every sentence are compared with the rows that Petrini and
Ferrer-i-Cancho published. The published omegas are means of those rows: the 2022 paper does not
print them.

References.

Ferrer-i-Cancho, Gómez-Rodríguez, Esteban and Alemany-Puig (2022). Optimality of syntactic
dependency distances. Physical Review E 105, 014308.

Petrini and Ferrer-i-Cancho (2025). The distribution of syntactic dependency distances.
Glottometrics 58, 35-94.
"""

import tempfile
from pathlib import Path

import pandas as pd
from _pud import LEFT_OUT, PUD, RESULTS, TREEBANKS
from _sources import AuthorsTable
from _study import Study, start

import deplen
from deplen import analysis

SHUFFLES = 1999  # The least p, 1/2000, survives Holm's correction for up to 100 tests.
LEVEL = 0.05
FUNCTION_WORDS = ["ADP", "AUX", "CCONJ", "DET", "NUM", "PART", "PRON", "SCONJ"]

ROWS = AuthorsTable(
    f"{RESULTS}/omega/pud26_list_full.csv",
    "4e33b0cc7790c425e24fedb0d5945059a31eb057a1c86f3a5828c9fd18645133",
)
# Means of those rows, for when they cannot be had.
KNOWN_OMEGA = {"Turkish-PUD": 0.637, "English-PUD": 0.813, "Thai-PUD": 0.876}


def main() -> None:
    with Study(__file__, __doc__, PUD, published="petrini_pud26_sentences.csv") as study:
        treebanks = study.sources.treebanks("*-PUD*")
        keys, figures = ["language", "pud_sentence_number"], ["n", "D", "Dmin"]
        published = study.published(keys, figures, lambda: numbered(study.download(ROWS, sep="\t")))

        as_published = study.run("pud.toml", treebanks)
        by_id = study.run("pud.toml", treebanks, "results_by_id", prepare={"parallel": "id"})
        content_words = study.run(
            "pud.toml",
            treebanks,
            "results_content_words",
            prepare={"parallel": "id", "remove_upos": FUNCTION_WORDS},
        )
        sentences = deplen.load(as_published, filters=[("sentence", "not in", LEFT_OUT)])

        if published is None:
            study.say("The published rows are not at hand: at most three means are compared.")
            published_omega = pd.Series(KNOWN_OMEGA)
        else:
            published_omega = compare_sentences(study, sentences, published)
        omega_by_language(study, sentences, content_words, published_omega)
        omega_by_family(study, sentences)
        omega_by_length(study, sentences)
        against_shuffles(study, as_published)
        rank(study, by_id)


def numbered(rows: pd.DataFrame | None) -> pd.DataFrame | None:
    """The authors' rows stand in the order of the sentences, but do not name them."""
    if rows is None:
        return None
    positions = pd.Series([position for position in range(1, 1001) if position not in LEFT_OUT])
    rows["pud_sentence_number"] = rows.groupby("treebank").cumcount().map(positions)
    return rows.rename(columns={"treebank": "language"})


def compare_sentences(study: Study, ours: pd.DataFrame, published: pd.DataFrame) -> pd.Series:
    """Compare row by row, and return each treebank's omega according to the published rows."""
    theirs = published.rename(columns={"pud_sentence_number": "sentence"})
    theirs["treebank"] = [TREEBANKS.get(name, f"{name}-PUD") for name in theirs.pop("language")]
    present = study.rows_about(ours["treebank"], theirs)
    rows = ours.merge(present, on=["treebank", "sentence"], how="outer")
    measures = ["n_words", "dl_actual", "dl_min_unconstrained"]
    equal = (rows[measures].to_numpy() == rows[["n", "D", "Dmin"]].to_numpy()).all(axis=1)
    study.save(
        "differences", rows.loc[~equal, ["treebank", "sentence", *measures, "n", "D", "Dmin"]]
    )
    study.say(
        f"\nn, D and the minimum equal the published ones in {equal.sum():,} of {len(rows):,} rows."
    )
    if not equal.all():
        study.say("The others differ, or are on one side only: see differences.csv.")
    if absent := sorted(set(theirs["treebank"]) - set(ours["treebank"])):
        study.say(f"Published, but not in the data: {', '.join(absent)}.")
    study.compare(
        "Sentences, and those of ours with the same n, D and minimum",
        present.groupby("treebank").size(),
        rows.assign(equal=equal).groupby("treebank")["equal"].sum(),
        digits=0,
    )

    expected = (theirs["n"] ** 2 - 1) / 3
    omega = (expected - theirs["D"]) / (expected - theirs["Dmin"])
    return omega.groupby(theirs["treebank"]).mean()


def omega_by_language(
    study: Study, sentences: pd.DataFrame, content_words: Path, published: pd.Series
) -> None:
    """Means with 95% bootstrap intervals, over all words and over content words alone."""
    table = mean_omega(sentences, "omega")
    study.show("Mean omega", table)
    table["published"] = table["treebank"].map(published)
    table["difference"] = table["omega"] - table["published"]
    study.save("omega", table)
    known = table.dropna(subset="published").set_index("treebank")
    study.compare("Mean omega, to three decimals", known["published"], known["omega"], 0.0005)

    variant = mean_omega(content_words, "content")
    study.show("Mean omega over content words. No published figures are at hand.", variant)
    study.save("omega_content_words", variant)

    both = table.merge(variant, on="treebank", how="left")
    ax = analysis.plot_ranking(both, {"omega": "All words", "content": "Content words"})
    ax.set_xlabel("Mean Ω, with its 95% interval")
    study.save_figure("omega", ax, "Optimality by language")


def omega_by_family(study: Study, sentences: pd.DataFrame) -> None:
    table = study.by_family(sentences.groupby("language")[["omega"]].mean())
    if table is None:
        return
    table = table.sort_values("omega", ascending=False)
    study.show("Mean omega by family, with the language as the unit", table)
    study.save("omega_by_family", table)
    ax = analysis.plot_ranking(table, {"omega": "Mean Ω, with its 95% interval"}, by="family")
    study.save_figure("omega_by_family", ax, "Optimality by family")


def mean_omega(results: pd.DataFrame | Path, name: str) -> pd.DataFrame:
    means = analysis.bootstrap(results, "omega", unit="sentence").drop(columns=["column", "units"])
    means = means.sort_values("mean", ascending=False)
    return means.rename(columns=lambda column: column.replace("mean", name))


def omega_by_length(study: Study, sentences: pd.DataFrame) -> None:
    table = analysis.summary(sentences, by=["treebank", "n_words"], unit="sentence")
    study.save("omega_by_length", table.filter(regex="^(treebank|n_words|sentences|mean_omega)"))
    panels = analysis.plot_curves(table, {"mean_omega": "All words"}, ylabel="Mean Ω")
    study.save_figure("omega_by_length", panels, "Optimality by sentence length")


def against_shuffles(study: Study, results: Path) -> None:
    """Holm's correction runs over the languages, and over the lengths within each language."""
    shuffles = {"orders": ["random_unconstrained"], "samples": SHUFFLES, "keep_samples": True}
    # The shuffles are large, and the run's seed gives them again, so they are not kept.
    with tempfile.TemporaryDirectory(dir=study.out) as scratch:
        deplen.run(results / "run.json", out=scratch, baselines=shuffles)
        languages = analysis.shuffle_test(scratch)
        lengths = analysis.shuffle_test(scratch, by=["treebank", "n_words"])
    lengths["p_holm"] = lengths.groupby("treebank")["p_value"].transform(analysis.holm)
    study.save("shuffle_test", languages)
    study.save("shuffle_test_by_length", lengths)
    above = [f"{(tests['p_holm'] < LEVEL).sum()} of {len(tests)}" for tests in (languages, lengths)]
    study.say(
        f"\nOmega is above that of {SHUFFLES:,} shuffles, at Holm's p < {LEVEL}, in {above[0]} "
        f"languages, and in {above[1]} pairs of language and length."
    )


def rank(study: Study, results: Path) -> None:
    """Paired t-tests between all languages, on translations of one sentence, matched by id."""
    # Sentences are the units, as in the paper.
    tests = analysis.paired_tests(results, unit="sentence").drop(columns="units")
    significant = tests[tests["p_holm"] < LEVEL]
    table = analysis.summary(results, unit="sentence").sort_values("mean_omega", ascending=False)
    table = table[["treebank", "sentences", "mean_omega"]]
    for column, role in (("above", "higher"), ("below", "lower")):
        table[column] = [(significant[role] == name).sum() for name in table["treebank"]]
    study.show(
        f"Ranking: how many languages each is above and below, at Holm's p < {LEVEL}.", table
    )
    study.say(f"{len(significant)} of {len(tests)} pairs differ.")
    study.save("paired_tests", tests)
    study.save("ranking", table)


if __name__ == "__main__":
    start(main)
