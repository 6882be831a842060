"""How free is the order of heads and dependents? After Hahn, Degen and Futrell (2021).

Data. The train and dev files of UD 2.1, with punctuation (configs/word_order.toml), pooled by
language. North Sami has no dev file, and the authors take its test file instead. A language that
has neither a train nor a dev file is taken whole.

Measure. Arcs fall into classes by the head's UPOS, the full relation and the dependent's UPOS. A
class's entropy, in nats, is that of whether the head comes first: 0 if it always or never does, and
0.693 if it does half the time. A language's entropy is the mean of these, with the classes' sizes
as weights. The entropy by relation takes classes by the relation alone, without its subtype.

Comparison. The authors' two tables have these as branching entropy, and as coarse branching
entropy. Their rows that end in -Adap rest on other data, and are not compared.

References.

Hahn, Degen and Futrell (2021). Modeling word and morpheme order in natural language as an efficient
trade-off of memory and surprisal. Psychological Review 128(4), 726-756.
"""

import itertools
from pathlib import Path

import pandas as pd
from _sources import AuthorsTable, Treebanks, files_in
from _study import Study, start

from deplen import analysis

DATA = Treebanks("Afrikaans-AfriBooms North_Sami-Giella Vietnamese-VTB", "2.1", megabytes=2)
FOLDER = (
    "m-hahn/memory-surprisal/1b3d680836ba87fb9186741a8d4f184fda35b122/"
    "code/order-freedom/branching_entropy"
)
TABLES = {
    "entropy": AuthorsTable(
        f"{FOLDER}/branching_entropy.tsv",
        "74dc28b2de2d7718e40f894cf818468af77d5d3bfc89f36cf23b7622d1f39aa6",
    ),
    "entropy_by_relation": AuthorsTable(
        f"{FOLDER}/branching_entropy_coarse.tsv",
        "ccd0e96d9b57d975b5900a796a82bfffb45d27e2476c63f408a91c0641bf14bd",
    ),
}
MEASURES = {
    "entropy": "Given the relation and both UPOS",
    "entropy_by_relation": "Given the relation",
}
TOLERANCE = 1e-8


def main() -> None:
    with Study(__file__, __doc__, DATA) as study:
        files = []
        for language, treebanks in itertools.groupby(study.sources.treebanks(), language_of):
            files += training_files(
                study, language, [f for folder in treebanks for f in files_in(folder)]
            )
        table = analysis.word_order(study.run("word_order.toml", files), by="language")
        table = table[["language", "arcs", *MEASURES]]
        study.save("entropy", table)
        study.show("The entropy of an arc's direction, in nats", table)
        ax = analysis.plot_ranking(table, MEASURES, by="language", xlabel="Entropy in nats")
        study.save_figure("entropy", ax, "The entropy of an arc's direction")
        compare(study, table.set_index("language"))


def language_of(treebank: Path) -> str:
    return treebank.name.partition("UD_")[2].partition("-")[0]


def training_files(study: Study, language: str, files: list[Path]) -> list[Path]:
    splits = ("ud-train", "ud-test" if language == "North_Sami" else "ud-dev")
    if chosen := [file for file in files if any(split in file.name for split in splits)]:
        return chosen
    study.say(f"{language} has no train or dev file, and is taken whole.")
    return files


def compare(study: Study, ours: pd.DataFrame) -> None:
    for measure, source in TABLES.items():
        if (table := study.download(source, sep="\t", index_col="Language")) is not None:
            theirs = study.figures_about(ours.index, table["BranchingEntropy"])
            study.compare(f"{measure}, within {TOLERANCE}", theirs, ours[measure], TOLERANCE, 9)


if __name__ == "__main__":
    start(main)
