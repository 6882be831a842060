"""The grammars and lengths that Hahn, Jurafsky and Futrell (2020) published, in deplen's terms.

Also the effect of a habit of Hahn's scripts, which drop some sentences at random.
"""

import numpy as np
import pandas as pd
from _sources import AuthorsTable
from _study import Study
from numpy.typing import ArrayLike

_FOLDER = "m-hahn/grammar-optim/07a1a80692a504bcafc8120a21c4dc9066b495ee/grammars"
ATTESTED = "attested"
BATCH = 10  # The scripts take so many sentences at a time, and drop the remainder.
LENGTHS = AuthorsTable(
    f"{_FOLDER}/dependency_length/total_summary_funchead_coarse.tsv",
    "24a91e5a919bff52b43d295ecb5603e2dea1695a6368cd335b6bc354fe9c589c",
)
GRAMMARS = {
    "approximated": AuthorsTable(
        f"{_FOLDER}/manual_output_funchead_ground_coarse_final/auto-summary-lstm.tsv",
        "32bb8bff8a56ee03a50b6e80b4ed5b913b967ad64104ec470908411acb3b95d6",
    ),
    "optimised": AuthorsTable(
        f"{_FOLDER}/manual_output_funchead_coarse_depl_balanced/auto-summary-lstm.tsv",
        "012aab827fa4ee80142522fea9f4d77ff3a02e52973c13bb2c3e36dc0acc5303",
    ),
    "random": AuthorsTable(
        f"{_FOLDER}/manual_output_funchead_RANDOM/auto-summary-lstm.tsv",
        "754cfba2cb650d01d395cde9c8d095fd13412ec077f6255955155ebf2858793b",
    ),
}
_LENGTH_COLUMNS = {
    "Language": "language",
    "Model": "grammar",
    "Counter": "sentences",
    "AverageLengthPerSentence": "published_mean_d",
    "AverageLengthPerWord": "published_per_arc",
}
# Each table of grammars has its own names for these.
_GRAMMAR_COLUMNS = {
    "Dependency": "relation",
    "CoarseDependency": "relation",
    "DH_Weight": "before",
    "DH_Mean_NoPunct": "before",
    "DistanceWeight": "distance",
    "Distance_Mean_NoPunct": "distance",
}


def published_grammars(study: Study) -> pd.DataFrame | None:
    """A row for each attested order, and each grammar whose weights and lengths can both be had."""
    if (lengths := study.download(LENGTHS, sep="\t", dtype={"Model": str})) is None:
        return None
    lengths = lengths[list(_LENGTH_COLUMNS)].rename(columns=_LENGTH_COLUMNS)
    rows = [(language, "REAL_REAL", ATTESTED, {}) for language in lengths["language"].unique()]
    for kind, source in GRAMMARS.items():
        if (table := study.download(source, sep="\t", dtype={"FileName": str})) is not None:
            grammars = table.rename(columns=_GRAMMAR_COLUMNS).groupby(["Language", "FileName"])
            rows += [(*name, kind, weights(grammar)) for name, grammar in grammars]
    grammars = pd.DataFrame(rows, columns=["language", "grammar", "kind", "weights"])
    return grammars.merge(lengths, on=["language", "grammar"])


def weights(grammar: pd.DataFrame) -> dict[str, float]:
    """Their one weight picks the side, and the other how far out. Ours does both."""
    side = (grammar["before"] > 0).map({True: -1, False: 1})
    outwards = grammar["distance"].rank(method="dense") / len(grammar)
    return dict(zip(grammar["relation"], side * outwards, strict=True))


def leeway(totals: ArrayLike, arcs: ArrayLike) -> float:
    """How far dropping a remainder could move a mean per arc, from each sentence's total and arcs.

    It is NaN, with which nothing matches, if the remainder could hold all the arcs.
    """
    totals, arcs = np.asarray(totals), np.asarray(arcs)
    dropped = len(arcs) % BATCH
    if not (fewest_left := np.sort(arcs)[: len(arcs) - dropped].sum()):
        return np.nan
    excess = np.sort(abs(totals - totals.sum() / arcs.sum() * arcs))[::-1]
    return excess[:dropped].sum() / fewest_left
