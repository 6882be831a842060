"""Summaries, tests, plots and the report, from a result folder or a DataFrame of sentences."""

from deplen.analysis.arcs import distances, relations, word_order
from deplen.analysis.csv_writer import to_csv
from deplen.analysis.mixed_model import FittedModel, model
from deplen.analysis.plots import (
    plot,
    plot_curves,
    plot_distances,
    plot_means,
    plot_ranking,
    plot_relations,
)
from deplen.analysis.report import report
from deplen.analysis.search import find
from deplen.analysis.statistics.comparison import compare
from deplen.analysis.statistics.distance_models import fit_distances
from deplen.analysis.statistics.growth import growth_rates
from deplen.analysis.statistics.intervals import bootstrap
from deplen.analysis.statistics.significance import (
    holm,
    paired_tests,
    short_sentence_test,
    shuffle_test,
)
from deplen.analysis.summaries import minima_gaps, summary

__all__ = [
    "FittedModel",
    "bootstrap",
    "compare",
    "distances",
    "find",
    "fit_distances",
    "growth_rates",
    "holm",
    "minima_gaps",
    "model",
    "paired_tests",
    "plot",
    "plot_curves",
    "plot_distances",
    "plot_means",
    "plot_ranking",
    "plot_relations",
    "relations",
    "report",
    "short_sentence_test",
    "shuffle_test",
    "summary",
    "to_csv",
    "word_order",
]
