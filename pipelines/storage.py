"""How many words does a reader still expect? After Kajikawa, Isono and Wilcox (2026).

Data. The ten texts of Natural Stories, in their dependency parses, with punctuation
(configs/storage.toml).

Measure. A word's storage cost is the number of later words that have an arc to it or to an earlier
word. Arcs with exactly the label punct, dep or reparandum are ignored.

Regions. Readers saw a word together with its clitics and punctuation. Such a region is the words
that share the first two parts of TokenId: the story and the zone, on which the corpus's reading
times can be joined. Its cost is the sum of theirs.

Comparison. The authors' table has the cost of each region, in order, as dlt_stor. Their own
measure, which needs a language model, is not computed.

References.

Kajikawa, Isono and Wilcox (2026). Information-theoretic storage cost in sentence comprehension.
Proceedings of CoNLL 2026, 15-33.

Futrell, Gibson, Tily, Blank, Vishnevetsky, Piantadosi and Fedorenko (2021). The Natural Stories
corpus. Language Resources and Evaluation 55, 63-77. Its licence is CC BY-NC-SA 4.0.
"""

import matplotlib.pyplot as plt
import pandas as pd
from _sources import AuthorsTable
from _study import Study, start

import deplen

STORIES = AuthorsTable(
    "languageMIT/naturalstories/4700daad696e942f5aba23c957a7423d0de66612/"
    "parses/ud/stories-aligned.conllx",
    "21e8bfa0fec0484f7fb66aa8220ef1817225cbfebe9ac11334ce916db1d12f41",
)
COSTS = AuthorsTable(
    "kohei-kaji/info-storage/ef7f68ce6dc5d1b2326cea8e864b7395acca7a29/data/ns_dlt.csv",
    "c7c9cdafffa206068b6aba29b48349132cfe2864d944e8dd88bc10ac2ad52618",
)


def main() -> None:
    with Study(__file__, __doc__, STORIES, published="ns_dlt.csv") as study:
        stories = study.sources.corpus()
        published = study.published([], ["dlt_stor"], lambda: study.download(COSTS))
        regions = regions_of(deplen.load(study.run("storage.toml", [stories]), "words"))
        study.save("regions", regions)
        overview(study, regions)
        if published is not None:
            compare(study, regions, published)


def regions_of(words: pd.DataFrame) -> pd.DataFrame:
    place = words["misc.TokenId"].str.extract(r"^(?P<story>\d+)\.(?P<zone>\d+)(?:\.|$)")
    if len(lacking := words[place["story"].isna()]):
        raise deplen.InputError(
            "{source}, sentence {sentence}: word {id} has no TokenId such as 1.25 in MISC, so its "
            "region is not known.".format(**lacking.iloc[0])
        )
    regions = words.join(place.astype(int)).groupby(["story", "zone"], sort=False, as_index=False)
    return regions.agg(words=("form", " ".join), storage_cost=("storage_cost", "sum"))


def overview(study: Study, regions: pd.DataFrame) -> None:
    stories = regions.groupby("story")["storage_cost"].agg(regions="size", mean="mean", most="max")
    study.show("The storage cost of a region", stories.reset_index(), digits=2)
    shares = regions["storage_cost"].value_counts(normalize=True)
    ax = plt.figure(figsize=(6, 3), layout="constrained").add_subplot()
    ax.bar(shares.index, shares)
    ax.set(xlabel="Storage cost", ylabel="Share of regions")
    study.save_figure("storage", ax, "The distribution of storage costs")


def compare(study: Study, regions: pd.DataFrame, published: pd.DataFrame) -> None:
    if len(published) != len(regions):
        study.say(f"These data have {len(regions):,} regions, and the table {len(published):,}.")
        return
    ours = regions.set_index(["story", "zone"])["storage_cost"]
    theirs = published["dlt_stor"].set_axis(ours.index)
    study.compare("The storage cost of each story and zone", theirs, ours, digits=0)


if __name__ == "__main__":
    start(main)
