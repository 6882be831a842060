"""Each column of `sentences` that measures a tree, straight from its definition."""

import collections
import functools
import itertools
import math
from statistics import mean, pstdev, pvariance

import networkx as nx

import definitions
from treebanks import measure, write

EVERY_COLUMN = ["all", "dl_max_unconstrained"]


def measure_trees(trees, tmp_path, columns=EVERY_COLUMN, **options):
    content = "".join(" ".join(map(str, heads)) + "\n" for heads in trees)
    return measure(write(tmp_path / "trees.heads", content), columns=columns, **options)


def crosses(one, other):
    (a, b), (c, d) = sorted([one, other])
    return a < c < b < d


def crossings(heads, order=None):
    return sum(crosses(*two) for two in itertools.combinations(definitions.arcs(heads, order), 2))


def directed(heads):
    return nx.DiGraph([(head, word) for word, head in enumerate(heads, 1) if head])


def heads_under(arc, heads):
    return sum(word in heads for word in range(min(arc) + 1, max(arc)))


def distances(heads):
    n, arcs = len(heads), definitions.arcs(heads)
    lengths = [right - left for left, right in arcs]
    return {
        "n_words": n,
        "dl_actual": sum(lengths),
        "dl_mean": sum(lengths) / (n - 1),
        "ndd": abs(math.log(mean(lengths) / math.sqrt((heads.index(0) + 1) * n))),
        "dl_longest": max(lengths),
        "adjacent": lengths.count(1) / (n - 1),
        "intervening_heads": sum(heads_under(arc, heads) for arc in arcs),
    }


@functools.cache
def chance_of_crossing(one, other, n):
    """Of two lengths, over all ways to place them on four positions."""
    ways = itertools.product(*([(i, i + d) for i in range(n - d)] for d in (one, other)))
    crossed = [crosses(a, b) for a, b in ways if len({*a, *b}) == 4]
    return sum(crossed) / len(crossed)


def crossing_arcs(heads):
    arcs, tree = definitions.arcs(heads), directed(heads)
    yields = [nx.descendants(tree, word) | {word} for word in tree]
    crossing = [[set(other) for other in arcs if crosses(arc, other)] for arc in arcs]

    def interleave(one, other):
        sides = [word in one for word in sorted(one | other)]
        return one.isdisjoint(other) and len(list(itertools.groupby(sides))) >= 4

    return {
        "crossings": sum(map(len, crossing)) // 2,
        "is_projective": definitions.is_projective(heads),
        "is_planar": definitions.is_planar(heads),
        "is_well_nested": not any(interleave(*two) for two in itertools.combinations(yields, 2)),
        "is_one_endpoint_crossing": all(set.intersection(*others) for others in crossing if others),
        "gap_degree": max(sum(word + 1 not in words for word in words) - 1 for words in yields),
    }


def prediction(heads):
    chances = [
        chance_of_crossing(*sorted([b - a, d - c]), len(heads))
        for (a, b), (c, d) in itertools.combinations(definitions.arcs(heads), 2)
        if len({a, b, c, d}) == 4
    ]
    return {"crossings_predicted": math.fsum(chances)}


def depth(heads):
    n, tree = len(heads), directed(heads)
    depths = [len(nx.ancestors(tree, word)) for word in tree]
    return {
        "head_initial": sum(head < word for head, word in tree.edges) / (n - 1),
        "root_position": heads.index(0) + 1,
        "mean_depth": sum(depths) / (n - 1),
        "height": max(depths),
        "width": max(collections.Counter(depths).values()),
        "max_valency": max(count for _, count in tree.out_degree),
    }


def free_tree(heads):
    n, graph = len(heads), directed(heads).to_undirected()
    paths = [path for _, own in nx.all_pairs_shortest_path(graph) for path in own.values()]
    squares = sum(k**2 for _, k in graph.degree)
    of_path, of_star = 4 * n - 6, n * (n - 1)

    def largest_part(word):
        return max(map(len, nx.connected_components(nx.restricted_view(graph, [word], []))))

    return {
        "diameter": nx.diameter(graph),
        "centre": min(nx.center(graph)),
        "centroid": min(word for word in graph if largest_part(word) <= n / 2),
        "caterpillar_distance": n
        - max(len(set(p).union(*map(graph.__getitem__, p))) for p in paths),
        "sum_squared_degrees": squares,
        "sum_cubed_degrees": sum(k**3 for _, k in graph.degree),
        "hubiness": (squares - of_path) / (of_star - of_path) if n > 3 else math.nan,
    }


def flux(heads):
    arcs = definitions.arcs(heads)
    fluxes = [[(a, b) for a, b in arcs if a <= gap < b] for gap in range(1, len(heads))]
    weights = [len(nx.max_weight_matching(nx.Graph(own))) for own in fluxes]
    left, right = ([len({arc[end] for arc in own}) for own in fluxes] for end in (0, 1))
    return {
        "flux_max_size": max(map(len, fluxes)),
        "flux_max_weight": max(weights),
        "flux_mean_weight": mean(weights),
        "flux_mean_density": mean(w / len(own) for w, own in zip(weights, fluxes, strict=True)),
        "flux_max_left_span": max(left),
        "flux_max_right_span": max(right),
        "flux_mean_left_span": mean(left),
        "flux_mean_right_span": mean(right),
        "flux_mean_span_ratio": mean(r / own for r, own in zip(right, left, strict=True)),
        "vertex_separation": max(left),
        "profile": sum(b - min(a for a, end in arcs if end == b) for b in {b for _, b in arcs}),
    }


def over_all_orders(heads):
    """For a tree of three words or more."""
    orders = {name: definitions.all_orders(heads, name) for name in definitions.OBEYS}
    lengths = {name: [definitions.length(heads, o) for o in own] for name, own in orders.items()}
    every, projective = lengths["unconstrained"], lengths["projective"]
    actual, crossed = every[0], [crossings(heads, order) for order in orders["unconstrained"]]
    return {
        **{f"dl_min_{name}": min(own) for name, own in lengths.items()},
        **{f"dl_max_{name}": max(own) for name, own in lengths.items()},
        **{f"dl_expected_{name}": mean(own) for name, own in lengths.items()},
        "dl_variance": pvariance(every),
        "omega": (mean(every) - actual) / (mean(every) - min(every)),
        "omega_projective": (mean(projective) - actual) / (mean(projective) - min(projective)),
        "gamma": actual / min(every),
        "delta": actual - min(every),
        "z_score": (actual - mean(every)) / pstdev(every),
        "crossings_expected": mean(crossed),
        "crossings_variance": pvariance(crossed),
        "crossings_z_score": (crossed[0] - mean(crossed)) / (pstdev(crossed) or math.nan),
    }


OF_ONE_ORDER = (distances, crossing_arcs, prediction, depth, free_tree, flux)


def over_same_sides(heads):
    """By listing the projective orders that keep each dependent on its side."""

    def orders(head):
        dependents = [word for word, own in enumerate(heads, 1) if own == head]
        sides = [w for w in dependents if w < head], [w for w in dependents if w > head]
        for left, right in itertools.product(*map(itertools.permutations, sides)):
            for parts in itertools.product(*map(orders, left), [[head]], *map(orders, right)):
                yield list(itertools.chain(*parts))

    lengths = [definitions.length(heads, order) for order in orders(heads.index(0) + 1)]
    return {"dl_min_same_sides": min(lengths), "dl_expected_same_sides": mean(lengths)}


def edge_degree(arc, heads):
    a, b = sorted(arc)
    return sum(not a <= heads[word - 1] <= b for word in range(a + 1, b))


def clause_of(word, heads, tags, relations):
    """The word that starts this word's clause."""
    head, base = heads[word - 1], relations[word - 1].split(":")[0]
    starts = (
        head == 0
        or base in ("csubj", "ccomp", "advcl", "acl", "parataxis")
        or (base == "xcomp" and tags[word - 1] == "VERB")
        or (base == "conj" and "VERB" in (tags[word - 1], tags[head - 1]))
    )
    return word if starts else clause_of(head, heads, tags, relations)
