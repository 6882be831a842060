"""Linear layouts of NetworkX graphs with any hashable nodes.

Every function sees the simple graph beneath its input: directions, weights and loops are ignored,
and several edges between two nodes count as one. The input is never changed.
"""

from deplen.graphs.bounds import degree_bound, laplacian_bounds
from deplen.graphs.completion import complete_order
from deplen.graphs.cut_sets import cut_set_bound, is_sigma_good
from deplen.graphs.layout import Layout, total_length
from deplen.graphs.one_page import is_one_page, sun_graph, sun_order
from deplen.graphs.profiles import minimum_profile, profile
from deplen.graphs.separation import minimum_vertex_separation, vertex_separation
from deplen.graphs.solve import Solution, minimum
from deplen.graphs.torus import torus_cut_set_bound, torus_order

__all__ = [
    "Layout",
    "Solution",
    "complete_order",
    "cut_set_bound",
    "degree_bound",
    "is_one_page",
    "is_sigma_good",
    "laplacian_bounds",
    "minimum",
    "minimum_profile",
    "minimum_vertex_separation",
    "profile",
    "sun_graph",
    "sun_order",
    "torus_cut_set_bound",
    "torus_order",
    "total_length",
    "vertex_separation",
]
