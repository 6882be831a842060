"""How often 95% intervals cover the truth, on real documents. docs/analysis.md has the figures."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import deplen
from deplen import analysis
from treebanks import measure

STUDIES, DOCUMENTS = 1000, 15
MANUAL = Path(__file__).parents[2] / "docs" / "analysis.md"
FIGURES = {
    "Pooled distance": "mean_distance_pooled",
    "Mean omega": "mean_omega",
    "Growth rate": "rate",
}


def estimates(rows, unit):
    with warnings.catch_warnings(action="ignore", category=deplen.DeplenWarning):
        rates = analysis.growth_rates(rows, unit=unit, resamples=200)
        return analysis.summary(rows, unit=unit).join(rates.filter(like="rate"))


def per_cent_covered(population):
    """Each study draws its documents with replacement, and the truth is that of all of them."""
    truth = estimates(population, None).iloc[0]
    documents = list(population.groupby("document").indices.values())
    drawn = np.random.default_rng(0).integers(len(documents), size=STUDIES * DOCUMENTS)
    rows = population.iloc[np.concatenate([documents[own] for own in drawn])]
    document = np.arange(len(drawn)).repeat([len(documents[own]) for own in drawn])
    rows = rows.assign(document=document, treebank=document // DOCUMENTS)
    for unit in (None, "document"):
        found = estimates(rows, unit)
        yield [
            100
            * (
                (found[f"{name}_low"] <= truth[name]) & (truth[name] <= found[f"{name}_high"])
            ).mean()
            for name in FIGURES.values()
        ]


@pytest.mark.slow
def test_the_manual_gives_the_measured_coverage(shared):
    columns = [
        column
        for name in ("GUM", "EWT")
        for column in per_cent_covered(measure(shared / f"ud/r2.16/UD_English-{name}"))
    ]
    found = pd.DataFrame(np.transpose(columns), list(FIGURES))
    manual = MANUAL.read_text(encoding="utf-8")
    for label, own in found.iterrows():
        (row,) = re.findall(rf"(?m)^\| {label} \|(.*)\|$", manual)
        assert list(map(float, row.split("|"))) == pytest.approx(own.tolist(), abs=1), found
