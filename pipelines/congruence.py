"""Do subjects stand on the same side as objects? After Hahn and Xu (2022).

Data. All files of UD 2.8, with punctuation (configs/word_order.toml), pooled by language. Six
treebanks are left out, as in the authors' code.

Measure. Let s and o be the shares of arcs whose dependent comes first, among the relations that
start with nsubj and with obj. The congruence is s o + (1 - s)(1 - o): the chance that a subject and
an object lie on the same side of their heads. It is 1 for strict SOV or VSO, and 0 for strict SVO.

Comparison. The authors' table has it as Congruence_All. Their script takes sentences ten at a time
and drops a random remainder. Where there is none, the two must agree to nine decimals. Elsewhere
they must lie as near as dropping that many sentences allows.

References.

Hahn and Xu (2022). Crosslinguistic word order variation reflects evolutionary pressures of
dependency and information locality. PNAS 119(24), e2122604119.
"""

from pathlib import Path

import pandas as pd
import pyarrow.compute as pc
from _hahn import BATCH, leeway
from _sources import AuthorsTable, Treebanks
from _study import Study, start

import deplen
from deplen import analysis

DATA = Treebanks("Afrikaans-AfriBooms Vietnamese-VTB", "2.8", megabytes=2)
TABLE = AuthorsTable(
    "m-hahn/optimization-landscapes/b16f640dd855a912f52844882b3de701e5b9eca6/"
    "fitGrammars/output/evaluateCongruence_POS_NoSplit.py.tsv",
    "ca161cb8e15da7fb738bdc051b2189386277fc77177776746bb554e3555ff065",
)
LEFT_OUT = "Chinese-CFL English-ESL English-Pronouns French-FQB Latin-ITTB Latin-LLCT"
SENTENCE = ["source", "sentence"]


def main() -> None:
    with Study(__file__, __doc__, DATA) as study:
        treebanks = study.sources.treebanks()
        left_out = [
            folder for folder in treebanks if folder.name.partition("UD_")[2] in LEFT_OUT.split()
        ]
        if left_out == treebanks:
            raise deplen.ConfigError(f"The authors leave out {LEFT_OUT}. Give others as --data.")
        for treebank in left_out:
            study.say(f"{treebank.name} is left out, as the authors did.")
        kept = [folder for folder in treebanks if folder not in left_out]
        results = study.run("word_order.toml", kept)

        table = analysis.word_order(results, by="language")[["language", "congruence"]]
        study.save("congruence", table)
        study.show("The congruence of subjects and objects", table)
        ax = analysis.plot_ranking(table, "congruence", by="language", xlabel="Congruence")
        study.save_figure("congruence", ax, "The congruence of subjects and objects")
        if (published := study.download(TABLE, sep="\t", index_col="Language")) is not None:
            compare(study, results, table.set_index("language")["congruence"], published)


def compare(study: Study, results: Path, ours: pd.Series, published: pd.DataFrame) -> None:
    of_release = published["Congruence_All"].filter(like=f"_{DATA.release}")
    theirs = study.figures_about(
        ours.index, of_release.rename(lambda name: name.rpartition("_")[0])
    )
    sentences = deplen.load(results, columns=["language", *SENTENCE])
    is_whole = sentences["language"].value_counts()[theirs.index] % BATCH == 0
    study.compare("Congruence, to 9 decimals", theirs[is_whole], ours, 5e-10, 9)

    # A change in s or in o moves the congruence by at most as much.
    within = sum(leeways(results, sentences, label) for label in ("nsubj", "obj"))
    study.compare("Congruence, where they dropped sentences", theirs[~is_whole], ours, within)


def leeways(results: Path, sentences: pd.DataFrame, label: str) -> pd.Series:
    """For each language, how far dropping a remainder could move the share s or o."""
    has_label = pc.starts_with(pc.field("relation"), label)
    arcs = deplen.load(results, "arcs", columns=[*SENTENCE, "distance"], filters=has_label)
    is_first = (arcs["distance"] < 0).groupby([arcs[key] for key in SENTENCE])
    counts = sentences.join(is_first.agg(first="sum", arcs="size"), on=SENTENCE).fillna(0)
    languages = counts.groupby("language")
    return pd.Series({name: leeway(group["first"], group["arcs"]) for name, group in languages})


if __name__ == "__main__":
    start(main)
