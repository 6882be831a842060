"""How close to their minimum are dependency lengths? After Ferrer-i-Cancho et al. (2022).

    python pipelines/optimality.py --data DIR --out DIR

Data. The Parallel UD treebanks of release 2.6, without punctuation (configs/pud.toml). A sentence
is kept if it has three words or more in every language.

Measure. Omega is 1 for a sentence in a shortest order, and 0 for one as long as its mean order.
A language's omega is the mean over its sentences.

Check. n, D and the minimum of every sentence are compared with the rows that Petrini and
Ferrer-i-Cancho published (arXiv 2211.14620), if that file is at hand.
"""

import tempfile
from pathlib import Path

import pandas as pd
from _study import Study, say, show, start

import deplen
from deplen import analysis

SHUFFLES = 1999  # The least p, 1/2000, survives Holm's correction for up to 100 tests.
LEVEL = 0.05
FUNCTION_WORDS = ["ADP", "AUX", "CCONJ", "DET", "NUM", "PART", "PRON", "SCONJ"]

# The published rows name their languages by ISO 639-3 codes.
LANGUAGES = {
    "ara": "Arabic", "ces": "Czech", "deu": "German", "eng": "English", "fin": "Finnish",
    "fra": "French", "hin": "Hindi", "ind": "Indonesian", "isl": "Icelandic", "ita": "Italian",
    "jpn": "Japanese", "kor": "Korean", "pol": "Polish", "por": "Portuguese", "rus": "Russian",
    "spa": "Spanish", "swe": "Swedish", "tha": "Thai", "tur": "Turkish", "zho": "Chinese",
}  # fmt: skip
# Means of those rows, for when the file is not at hand. The 2022 paper does not print them.
KNOWN_OMEGA = {"Turkish-PUD": 0.637, "English-PUD": 0.813, "Thai-PUD": 0.876}


def main() -> None:
    study = Study(__doc__, fetch="pud --release 2.6", published="petrini_pud26_sentences.csv")
    treebanks = study.treebanks("UD_*-PUD*")
    published = study.published(["language", "pud_sentence_number", "n", "D", "Dmin"])

    as_published = study.run("pud.toml", treebanks)
    by_id = study.run("pud.toml", treebanks, "results_by_id", prepare={"parallel": "id"})
    content_words = study.run(
        "pud.toml",
        treebanks,
        "results_content_words",
        prepare={"parallel": "id", "remove_upos": FUNCTION_WORDS},
    )

    published_omega = KNOWN_OMEGA
    if published is None:
        say("The published rows are not at hand (see --published): only three means are compared.")
    else:
        published_omega = compare_sentences(study, as_published, published)
    omega_by_language(study, as_published, content_words, published_omega)
    omega_by_length(study, as_published)
    against_shuffles(study, as_published)
    rank(study, by_id)


def compare_sentences(study: Study, results: Path, published: pd.DataFrame) -> dict[str, float]:
    """Compare row by row, and return each treebank's omega according to the published rows."""
    theirs = published.rename(columns={"pud_sentence_number": "sentence"})
    theirs["treebank"] = theirs.pop("language").replace(LANGUAGES) + "-PUD"
    ours = deplen.load(results)
    present = theirs["treebank"].isin(ours["treebank"])
    rows = ours.merge(theirs[present], on=["treebank", "sentence"], how="outer")
    measures = ["n_words", "dl_actual", "dl_min_unconstrained"]
    equal = (rows[measures].to_numpy() == rows[["n", "D", "Dmin"]].to_numpy()).all(axis=1)
    study.save(
        "differences", rows.loc[~equal, ["treebank", "sentence", *measures, "n", "D", "Dmin"]]
    )
    say(
        f"\nn, D and the minimum equal the published ones in {equal.sum():,} of {len(rows):,} rows."
    )
    if not equal.all():
        say("The others differ, or are on one side only: see differences.csv.")
    if not present.all():
        say(f"Published, but not in the data: {', '.join(theirs['treebank'][~present].unique())}.")

    expected = (theirs["n"] ** 2 - 1) / 3
    omega = (expected - theirs["D"]) / (expected - theirs["Dmin"])
    return dict(omega.groupby(theirs["treebank"]).mean())


def omega_by_language(
    study: Study, results: Path, content_words: Path, published: dict[str, float]
) -> None:
    """Means with 95% bootstrap intervals, over all words and over content words alone."""

    def estimate(folder: Path, name: str) -> pd.DataFrame:
        means = analysis.bootstrap(folder, "omega").drop(columns="column")
        return means.rename(columns=lambda column: column.replace("mean", name))

    table = estimate(results, "omega").sort_values("omega", ascending=False)
    table["published"] = table["treebank"].map(published)
    table["difference"] = table["omega"] - table["published"]
    show("Mean omega. `published` is the mean of Petrini and Ferrer-i-Cancho's rows.", table)
    study.save("omega", table)

    variant = estimate(content_words, "content").sort_values("content", ascending=False)
    show("Mean omega over content words. No published figures are at hand.", variant)
    study.save("omega_content_words", variant)

    both = table.merge(variant, on="treebank", how="left")
    ax = analysis.plot_ranking(both, {"omega": "All words", "content": "Content words"})
    ax.set_xlabel("Mean Ω, with its 95% interval")
    study.save_figure("omega", ax)


def omega_by_length(study: Study, results: Path) -> None:
    table = analysis.summary(results, by=["treebank", "n_words"])
    study.save("omega_by_length", table.filter(regex="^(treebank|n_words|sentences|mean_omega)"))
    panels = analysis.plot_curves(table, {"mean_omega": "All words"}, ylabel="Mean Ω")
    study.save_figure("omega_by_length", panels)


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
    say(f"\nOmega is above that of {SHUFFLES:,} shuffles, at Holm's p < {LEVEL}, in:")
    for tests, what in ((languages, "languages"), (lengths, "pairs of language and length")):
        say(f"  {(tests['p_holm'] < LEVEL).sum()} of {len(tests)} {what}")


def rank(study: Study, results: Path) -> None:
    """Paired t-tests between all languages, on translations of one sentence, matched by id."""
    tests = analysis.paired_tests(results)
    significant = tests[tests["p_holm"] < LEVEL]
    table = analysis.summary(results).sort_values("mean_omega", ascending=False)
    table = table[["treebank", "sentences", "mean_omega"]]
    for column, role in (("above", "higher"), ("below", "lower")):
        table[column] = [(significant[role] == name).sum() for name in table["treebank"]]
    show(f"Ranking: how many languages each is above and below, at Holm's p < {LEVEL}.", table)
    say(f"{len(significant)} of {len(tests)} pairs differ.")
    study.save("paired_tests", tests)
    study.save("ranking", table)


if __name__ == "__main__":
    start(main)
