"""Seeded members of each class of graphs, and slow answers written straight from definitions."""

import itertools

import networkx as nx
import numpy as np


def disguised(g, rng):
    """The same graph with labels that do not sort, and its nodes and edges shuffled."""
    kinds = [int, str, lambda i: (i, "x"), lambda i: frozenset([i]), lambda i: i + 0.5]
    numbers = rng.sample(range(len(g)), len(g))
    label = {node: rng.choice(kinds)(i) for node, i in zip(g, numbers, strict=True)}
    hidden = nx.Graph()
    hidden.add_nodes_from(label[node] for node in shuffled(g, rng))
    hidden.add_edges_from((label[u], label[v]) for u, v in shuffled(g.edges, rng))
    return hidden


def cluttered(g, rng):
    """The same simple graph beneath directions, repeated edges, weights and loops."""
    clutter = nx.MultiDiGraph()
    clutter.add_nodes_from(g)
    for edge in g.edges:
        for _ in range(rng.randint(1, 3)):
            clutter.add_edge(*shuffled(edge, rng), weight=rng.randint(0, 9))
    clutter.add_edges_from((node, node) for node in shuffled(g, rng)[:2])
    return clutter


def shuffled(items, rng):
    return rng.sample(list(items), len(items))


def random_graph(rng, n):
    """Of any density, so often disconnected."""
    return disguised(nx.gnp_random_graph(n, rng.random(), seed=rng), rng)


def random_tree(rng, n):
    return nx.from_prufer_sequence([rng.randrange(n) for _ in range(n - 2)])


def tree_with_chords(rng, n, chords):
    g = random_tree(rng, n)
    g.add_edges_from(rng.sample(list(nx.non_edges(g)), chords))
    return g


def caterpillar(leaf_counts):
    g = nx.path_graph(len(leaf_counts))
    g.add_edges_from((hub, (hub, i)) for hub, k in enumerate(leaf_counts) for i in range(k))
    return g


def random_caterpillar(rng, n):
    spine = rng.randint(1, n)
    hubs = [rng.randrange(spine) for _ in range(n - spine)]
    return caterpillar([hubs.count(hub) for hub in range(spine)])


def halin_caterpillar(sides):
    """`sides` gives each hub's number of leaves above the spine and below it."""
    g = caterpillar([above + below for above, below in sides])
    top = [(hub, i) for hub, (above, _) in enumerate(sides) for i in range(above)]
    bottom = [(hub, a + i) for hub, (a, below) in enumerate(sides) for i in range(below)]
    nx.add_cycle(g, top + bottom[::-1])
    return g


def random_sides(rng, hubs, most):
    counts = [rng.randint(2 if hub in (0, hubs - 1) else 1, most) for hub in range(hubs)]
    return [(above := rng.randint(0, count), count - above) for count in counts]


def random_halin(rng, inner):
    """A Halin graph on any tree: a leaf at a time gets children, who take its place on the rim."""
    g, rim = nx.star_graph(3), [1, 2, 3]
    for _ in range(inner - 1):
        i = rng.randrange(len(rim))
        children = range(len(g), len(g) + rng.randint(2, 4))
        g.add_edges_from((rim[i], child) for child in children)
        rim[i : i + 1] = children
    nx.add_cycle(g, rim)
    return g


def random_series_parallel(rng, n):
    g = nx.path_graph(2)
    for new in range(2, n):
        u, v = rng.choice(list(g.edges))
        if rng.random() < 0.5:
            g.remove_edge(u, v)
        g.add_edges_from([(u, new), (new, v)])
    return g


def torus(n):
    return nx.grid_2d_graph(n, n, periodic=True)


def positions(g, order):
    assert len(order) == len(g)
    assert set(order) == set(g)
    return {node: i for i, node in enumerate(order)}


def length(g, order):
    at = positions(g, order)
    return sum(abs(at[u] - at[v]) for u, v in g.edges)


def all_lengths(g):
    """The total length of each of the n! orders."""
    places = np.array(list(itertools.permutations(range(len(g)))))
    at = dict(zip(g, places.T, strict=True))
    return sum((abs(at[u] - at[v]) for u, v in g.edges), np.zeros(len(places), int))


def membership(g):
    """For each node, which of the 2^n sets hold it."""
    sets = np.arange(2 ** len(g))
    return {node: sets >> i & 1 for i, node in enumerate(g)}


def cuts(g):
    holds = membership(g)
    return sum((holds[u] ^ holds[v] for u, v in g.edges), np.zeros(2 ** len(g), int))


def best_chain(g, price, combine):
    """The least combined price of the beginnings of an order, over all orders."""
    size, best = sum(membership(g).values()), np.zeros(2 ** len(g), int)
    for k in range(1, len(g) + 1):
        sets = np.flatnonzero(size == k)
        before = [np.where(sets >> i & 1, best[sets ^ 1 << i], 10**9) for i in range(len(g))]
        best[sets] = combine(price[sets], np.min(before, axis=0))
    return best[-1]


def least_length(g):
    return best_chain(g, cuts(g), np.add)


def smallest_cuts(g):
    size, cut = sum(membership(g).values()), cuts(g)
    return [int(cut[size == k].min()) for k in range(len(g) + 1)]
