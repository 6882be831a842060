"""Plots of a result and of its tables. Each returns its Matplotlib axes."""

from deplen.analysis.plots.any_column import plot
from deplen.analysis.plots.curves import plot_curves
from deplen.analysis.plots.distances import plot_distances
from deplen.analysis.plots.means import plot_means
from deplen.analysis.plots.ranking import plot_ranking, plot_relations

__all__ = ["plot", "plot_curves", "plot_distances", "plot_means", "plot_ranking", "plot_relations"]
