"""The columns of `sentences`, by topic."""

import numpy as np
import pyarrow as pa

from deplen.batch import Wanted
from deplen.measures import clauses, other_tools
from deplen.measures.chance import degrees, expectations
from deplen.measures.crossings import crossings_per_arc, is_one_endpoint_crossing
from deplen.measures.declarations import FLAG, INTEGER, REAL, RELATIONS, TEXT, ColumnRegistry
from deplen.measures.extremes import bipartite, lengths, maxima
from deplen.measures.flux import flux, spans
from deplen.measures.gaps import gaps
from deplen.measures.orders import length_in
from deplen.measures.prediction import prediction
from deplen.measures.scores import expected_length, omega, ratio
from deplen.measures.sides import same_sides
from deplen.measures.structure import intervening_heads, outline, paths
from deplen.measures.values import Values
from deplen.native import arrow
from deplen.native.compiled import Array

COLUMNS = ColumnRegistry("column")


def _per_arc(v: Values, total: Array) -> Array:
    """A mean over arcs, or over the gaps between words, of which there are as many."""
    return ratio(total, v.n - 1)


def _if_any_arc(v: Values, greatest: Array) -> Array:
    return np.where(v.n > 1, greatest, np.nan)


# fmt: off
column = COLUMNS.topic("Always", always=True)
column("sent_id", TEXT, "As given; may be null or repeated",
       lambda v: v.batch.comment("sent_id"), Wanted(comments=("sent_id",)))
column("n_words", INTEGER, "n, the number of words measured",
       lambda v: v.n)
column("n_removed", INTEGER, "Words taken out by [prepare]",
       lambda v: v.batch.n_read - v.n)
actual = column("dl_actual", INTEGER, "D, the sum of dependency lengths as attested",
       lambda v: lengths(v).actual)
column("dl_min_projective", INTEGER, "Least D over projective orders",
       lambda v: lengths(v).min_projective)
column("dl_min_planar", INTEGER, "Least D over orders without crossings",
       lambda v: lengths(v).min_planar)
least = column("dl_min_unconstrained", INTEGER, "Least D over all orders",
       lambda v: lengths(v).min_unconstrained)

column = COLUMNS.topic("The sentence")
column("heads", pa.list_(pa.int32()), "The head of each word, after [prepare]; 0 for the root",
       lambda v: v.by_tree(arrow.from_numpy(v.batch.heads)))
column("text", TEXT, "The sentence's text comment",
       lambda v: v.batch.comment("text"), Wanted(comments=("text",)))

column = COLUMNS.topic("Distances")
mean = column("dl_mean", REAL, "Mean dependency distance (MDD): D / (n - 1)",
       lambda v: _per_arc(v, actual(v)))
column("ndd", REAL, "Normalised dependency distance, on the prepared tree",
       lambda v: np.abs(np.log(mean(v) / np.sqrt(outline(v).root * v.n))))
column("dl_longest", INTEGER, "The length of the longest arc",
       lambda v: _if_any_arc(v, outline(v).longest_arc))
column("adjacent", REAL, "Share of arcs of length 1",
       lambda v: _per_arc(v, outline(v).adjacent_arcs))
column("intervening_heads", INTEGER, "Sum over arcs of the words under them that have a dependent",
       lambda v: v.batch.sum_per_tree(intervening_heads(v)))

column = COLUMNS.topic("Lengths in other orders")
expected = column("dl_expected_unconstrained", REAL, "E, the mean D over all orders",
       lambda v: expected_length(v.n))
column("dl_expected_projective", REAL, "Mean D over projective orders",
       lambda v: expectations(v).projective)
column("dl_expected_planar", REAL, "Mean D over planar orders",
       lambda v: expectations(v).planar)
column("dl_expected_bipartite", REAL, "Mean D over bipartite orders",
       lambda v: v.n * (v.n - 1) / 2)
variance = column("dl_variance", REAL, "V, the variance of D over all orders",
       lambda v: (v.n + 1) * (4 * (v.n - 1) ** 2 + (v.n - 4) * degrees(v).squares) / 180)
column("dl_min_same_sides", INTEGER, "Least D over projective orders that keep the attested sides",
       lambda v: same_sides(v).least)
column("dl_expected_same_sides", REAL, "Mean D over those orders",
       lambda v: same_sides(v).twice_the_mean / 2)
column("dl_min_bipartite", INTEGER, "Least D over bipartite orders",
       lambda v: bipartite(v).least)
column("dl_max_projective", INTEGER, "Greatest D over projective orders",
       lambda v: maxima(v).projective)
column("dl_max_planar", INTEGER, "Greatest D over planar orders",
       lambda v: maxima(v).planar)
column("dl_max_bipartite", INTEGER, "Greatest D over bipartite orders",
       lambda v: bipartite(v).greatest)
column("dl_max_unconstrained", INTEGER,
       "Greatest D over all orders; null past the work limit. Not part of all",
       lambda v: length_in(v, "max_unconstrained"), in_all=False,
       if_null="dl_max_unconstrained is null in {count} sentence(s), which are past the work "
               "limit of the exact maximum. dl_max_bipartite is a lower bound.")
fitted = column("dl_fitted_grammar", INTEGER, "D in the order of baselines.grammar, if given",
       lambda v: length_in(v, "fitted_grammar"), RELATIONS, in_all=False)

column = COLUMNS.topic("Optimality")
column("omega", REAL, "(E - D) / (E - least D over all orders); null for n < 3",
       lambda v: omega(actual(v), least(v), expected(v)))
column("omega_projective", REAL, "The same with the projective mean and minimum",
       lambda v: omega(actual(v), lengths(v).min_projective, expectations(v).projective))
column("gamma", REAL, "D / least D over all orders",
       lambda v: ratio(actual(v), least(v)))
column("delta", INTEGER, "D - least D over all orders",
       lambda v: actual(v) - least(v))
column("z_score", REAL, "(D - E) / sqrt(V); null for n < 3",
       lambda v: ratio(actual(v) - expected(v), np.sqrt(variance(v))))

column = COLUMNS.topic("Crossings")
crossings = column("crossings", INTEGER, "Pairs of arcs that cross",
       lambda v: v.batch.sum_per_tree(crossings_per_arc(v)) // 2)
by_chance = column("crossings_expected", REAL, "Mean crossings over all orders",
       lambda v: (v.n * (v.n - 1) - degrees(v).squares) / 6)
spread = column("crossings_variance", REAL, "Their variance over all orders",
       lambda v: degrees(v).crossings_variance_times_180 / 180)
column("crossings_z_score", REAL, "(crossings - mean) / sqrt(variance); null if that is 0",
       lambda v: ratio(crossings(v) - by_chance(v), np.sqrt(spread(v))))
column("crossings_predicted", REAL, "Crossings to be expected from the lengths of the arcs",
       lambda v: prediction(v).crossings)
column("is_projective", FLAG, "No arcs cross, and none passes over the root",
       lambda v: gaps(v).degree == 0)
column("is_planar", FLAG, "No arcs cross",
       lambda v: crossings(v) == 0)
column("is_well_nested", FLAG, "No two disjoint subtrees interleave",
       lambda v: gaps(v).is_well_nested)
column("is_one_endpoint_crossing", FLAG, "All arcs that cross any one arc share a word",
       is_one_endpoint_crossing)
column("gap_degree", INTEGER, "Most gaps in the positions of any subtree",
       lambda v: gaps(v).degree)

column = COLUMNS.topic("Heads and depth")
column("head_initial", REAL, "Share of arcs whose head comes first",
       lambda v: _per_arc(v, outline(v).head_initial_arcs))
column("root_position", INTEGER, "The position of the root, from 1",
       lambda v: outline(v).root)
column("mean_depth", REAL, "Mean hierarchical distance (MHD): sum of the words' depths / (n - 1)",
       lambda v: _per_arc(v, outline(v).sum_of_depths))
column("height", INTEGER, "The greatest depth. The root has depth 0",
       lambda v: outline(v).height)
column("width", INTEGER, "Most words at one depth",
       lambda v: outline(v).width)
column("max_valency", INTEGER, "Most dependents of one word",
       lambda v: outline(v).max_valency)

column = COLUMNS.topic("Clauses")
column("clauses", INTEGER, "The number of clauses; null without UD's tags and relations",
       clauses.clause_count, clauses.NEEDS)

column = COLUMNS.topic("The tree without directions")
column("diameter", INTEGER, "Arcs on the longest path",
       lambda v: paths(v).diameter)
column("centre", INTEGER, "Position of the first word in the middle of a longest path",
       lambda v: paths(v).centre)
column("centroid", INTEGER, "Position of the first word that leaves no part above n / 2 words",
       lambda v: paths(v).centroid)
column("caterpillar_distance", INTEGER, "n less the most words in a path and its neighbours",
       lambda v: paths(v).caterpillar_distance)
column("sum_squared_degrees", INTEGER, "K2, the sum of the words' squared degrees",
       lambda v: degrees(v).squares)
column("sum_cubed_degrees", INTEGER, "K3, the sum of their cubed degrees",
       lambda v: degrees(v).cubes)
column("hubiness", REAL, "K2 on a scale from 0 for a path to 1 for a star; null for n < 4",
       lambda v: ratio(degrees(v).squares - (4 * v.n - 6), (v.n - 2) * (v.n - 3) * (v.n > 3)))

column = COLUMNS.topic("Flux across the gaps between words")
column("flux_max_size", INTEGER, "Most arcs across a gap",
       lambda v: _if_any_arc(v, flux(v).max_size))
column("flux_max_weight", INTEGER, "Greatest weight: most arcs across a gap that share no word",
       lambda v: _if_any_arc(v, flux(v).max_weight))
column("flux_mean_weight", REAL, "Mean weight",
       lambda v: _per_arc(v, flux(v).sum_of_weights))
column("flux_mean_density", REAL, "Mean of weight / arcs across the gap",
       lambda v: _per_arc(v, flux(v).sum_of_densities))
column("flux_max_left_span", INTEGER, "Greatest left span: words before a gap with an arc across",
       lambda v: _if_any_arc(v, spans(v).max_left))
column("flux_max_right_span", INTEGER, "Greatest right span: the same for words after the gap",
       lambda v: _if_any_arc(v, spans(v).max_right))
column("flux_mean_left_span", REAL, "Mean left span",
       lambda v: _per_arc(v, spans(v).sum_left))
column("flux_mean_right_span", REAL, "Mean right span",
       lambda v: _per_arc(v, spans(v).sum_right))
column("flux_mean_span_ratio", REAL, "Mean of right span / left span",
       lambda v: _per_arc(v, spans(v).sum_of_ratios))
column("vertex_separation", INTEGER, "The greatest left span, but 0 for n = 1",
       lambda v: spans(v).max_left)
column("profile", INTEGER, "Sum over words of the distance back to their first neighbour",
       lambda v: spans(v).profile)

column = COLUMNS.topic("As other tools count. Not part of all")
column("mdd_lei", REAL, "The MDD of leoDDcalculator",
       lambda v: other_tools.lei(v).mdd, other_tools.NEEDS, in_all=False)
column("ndd_lei", REAL, "Its NDD",
       lambda v: other_tools.lei(v).ndd, other_tools.NEEDS, in_all=False)
column("mdd_udstyle", REAL, "The MDD of udstyle",
       lambda v: other_tools.udstyle(v).mdd, other_tools.NEEDS, in_all=False)
column("ndd_udstyle", REAL, "Its NDD",
       lambda v: other_tools.udstyle(v).ndd, other_tools.NEEDS, in_all=False)
column("mdd_textdescriptives", REAL, "The mean dependency distance of TextDescriptives",
       other_tools.textdescriptives, Wanted(unprepared=True), in_all=False)
# fmt: on
