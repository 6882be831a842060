"""Of two prepositional phrases, is the shorter closer to the verb? After Liu (2020).

Data. The train files of UD 2.5, without punctuation (configs/phrase_order.toml). A treebank that
has no train file is taken whole.

Pairs. A prepositional phrase is a dependent of a VERB that has an ADP before it, with the relation
case. A verb gives a pair if it has exactly two such phrases on one side, and both have the relation
obl and a single preposition. A phrase's length is the number of words from its first to its last,
so any that interrupt it count too, as in the author's code.

Measure. For each treebank and side of the verb, the percentages of pairs in which the shorter
phrase is the closer, the longer is, and the two are equal, with 95% bootstrap intervals. The
author reports only on 50 pairs or more.

Comparison. Her percentages are means over a million resamples, and may be 0.01 off the exact ones.
The table given by --published has the columns treebank, side (before or after), shorter_closer,
longer_closer and equal. Without it, Afrikaans is compared.

References.

Liu, Zoey (2020). Mixed evidence for crosslinguistic dependency length minimization. STUF, Language
Typology and Universals 73(4), 605-633.
"""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from _sources import Treebanks, files_in, train_files
from _study import Study, side_by_side, start

import deplen
from deplen import analysis

DATA = Treebanks("Afrikaans-AfriBooms", "2.5", megabytes=1)
KEYS = ["treebank", "side"]
OUTCOMES = {"shorter_closer": "Shorter closer", "longer_closer": "Longer closer", "equal": "Equal"}
KNOWN_ROWS = [("Afrikaans-AfriBooms", "before", 55.44, 25.0, 19.57)]
TOLERANCE = 0.02
SENTENCE = ["treebank", "source", "sentence"]


def main() -> None:
    with Study(__file__, __doc__, DATA, published="liu2020_phrase_order.csv") as study:
        treebanks = study.sources.treebanks()
        published = study.published(KEYS, list(OUTCOMES))
        if published is None:
            published = pd.DataFrame(KNOWN_ROWS, columns=[*KEYS, *OUTCOMES])
        files = [file for folder in treebanks for file in train_files(folder) or files_in(folder)]
        results = study.run("phrase_order.toml", files)

        pairs = with_lengths(pairs_of(prepositional_phrases(results)), results)
        study.save("pairs", pairs)
        if pairs.empty:
            study.say("No verb has two prepositional phrases on one side.")
            return
        shares = percentages(study, pairs)
        theirs = study.rows_about(pairs["treebank"], published).set_index(KEYS).stack()
        study.compare(f"Per cent of pairs, within {TOLERANCE}", theirs, shares, TOLERANCE, 2)


def prepositional_phrases(results: Path) -> pd.DataFrame:
    """The arc from a verb to each phrase, with the number of the phrase's prepositions."""
    is_preposition = [
        ("dependent_upos", "=", "ADP"),
        ("relation", "=", "case"),
        ("distance", "<", 0),
    ]
    prepositions = deplen.load(results, "arcs", columns=[*SENTENCE, "head"], filters=is_preposition)
    counts = (
        prepositions.rename(columns={"head": "dependent"}).value_counts().rename("prepositions")
    )
    columns = [*SENTENCE, "head", "dependent", "relation", "distance", "length"]
    of_verbs = deplen.load(results, "arcs", columns=columns, filters=[("head_upos", "=", "VERB")])
    return of_verbs.merge(counts.reset_index(), on=[*SENTENCE, "dependent"])


def pairs_of(phrases: pd.DataFrame) -> pd.DataFrame:
    """A row for each pair, with the heads of its closer and its further phrase."""
    phrases["side"] = (phrases["distance"] < 0).map({True: "before", False: "after"})
    phrases["is_plain"] = (phrases["relation"] == "obl") & (phrases["prepositions"] == 1)
    sides = phrases.sort_values("length").groupby([*SENTENCE, "head", "side"], as_index=False)
    sides = sides.agg(
        phrases=("is_plain", "size"),
        are_plain=("is_plain", "all"),
        closer_head=("dependent", "first"),
        further_head=("dependent", "last"),
    )
    pairs = sides[(sides["phrases"] == 2) & sides["are_plain"]]
    return pairs.drop(columns=["phrases", "are_plain"]).rename(columns={"head": "verb"})


def with_lengths(pairs: pd.DataFrame, results: Path) -> pd.DataFrame:
    pairs = pairs.merge(deplen.load(results, columns=[*SENTENCE, "heads"]), on=SENTENCE)
    for phrase in ("closer", "further"):
        pairs[phrase] = list(map(words_spanned, pairs["heads"], pairs[f"{phrase}_head"]))
    return pairs.drop(columns="heads")


def words_spanned(heads: Sequence[int], top: int) -> int:
    def is_in_phrase(word: int) -> bool:
        while word not in (top, 0):
            word = heads[word - 1]
        return word == top

    words = list(filter(is_in_phrase, range(1, len(heads) + 1)))
    return words[-1] - words[0] + 1


def percentages(study: Study, pairs: pd.DataFrame) -> pd.Series:
    outcomes = pairs.assign(
        shorter_closer=100 * (pairs["closer"] < pairs["further"]),
        longer_closer=100 * (pairs["closer"] > pairs["further"]),
        equal=100 * (pairs["closer"] == pairs["further"]),
    )
    table = analysis.bootstrap(outcomes, list(OUTCOMES), by=KEYS)
    table = table.rename(columns={"sentences": "pairs"})
    study.save("phrase_order", table)
    wide = table.pivot(index=[*KEYS, "pairs"], columns="column", values="mean")
    study.show("Per cent of pairs", wide[list(OUTCOMES)].reset_index(), digits=2)

    named = table.assign(treebank=table["treebank"] + ", " + table["side"])
    ax = analysis.plot_ranking(side_by_side(named, "mean"), OUTCOMES)
    ax.set_xlabel("Per cent of pairs, with the 95% interval")
    study.save_figure("phrase_order", ax, "Two prepositional phrases before or after the verb")
    return table.set_index([*KEYS, "column"])["mean"]


if __name__ == "__main__":
    start(main)
