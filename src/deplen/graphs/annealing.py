"""Local search for a shorter order: simulated annealing that slides one node at a time."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from deplen.graphs.layout import total_length
from deplen.native.compiled import Array, bare_kernel, inlined, kernel

_MAX_STEPS = 400_000_000  # About a second.
_MAX_REACH = 128
_COLDEST = 0.15


class _State(NamedTuple):
    first: Array  # Node v's neighbours are neighbours[first[v] : first[v + 1]].
    neighbours: Array
    order: Array
    position: Array
    pull: Array  # A node's neighbours to the right, less those to the left.


def improve(graph: nx.Graph, start: list[int], bound: int, rng: np.random.Generator) -> list[int]:
    """The shortest order met on a random walk from `start`, which ends early at `bound`.

    The number of moves depends on the graph alone, never on the clock.
    """
    n, cost = len(graph), total_length(graph, start)
    position = np.argsort(start)
    first = np.cumsum([0, *(len(graph[v]) for v in graph)])
    neighbours = np.array([u for v in graph for u in graph[v]])
    owners = np.repeat(np.arange(n), np.diff(first))
    pull = np.add.reduceat(np.sign(position[neighbours] - position[owners]), first[:-1])
    state = _State(first, neighbours, np.array(start), position, pull)
    steps_per_sweep = n * _MAX_REACH // 4 + 2 * len(neighbours)
    sweeps = max(min(100 * n, _MAX_STEPS // steps_per_sweep), 100)
    temperatures = np.geomspace(math.sqrt(cost / n), _COLDEST, sweeps)
    return [int(node) for node in _anneal(state, cost, bound, temperatures, rng)]


@kernel
def _anneal(
    state: _State, cost: int, bound: int, temperatures: Array, rng: np.random.Generator
) -> Array:
    """At each temperature, offer every node one move. Short moves are offered most often."""
    n = len(state.order)
    best, best_cost = state.order.copy(), cost
    log_reach = math.log(min(n, _MAX_REACH))
    for temperature in temperatures:
        if best_cost <= bound:
            break
        for node in range(n):
            draw = rng.uniform(-log_reach, log_reach)
            step = 1 if draw > 0 else -1
            target = state.position[node] + step * int(math.exp(abs(draw)))
            if 0 <= target < n:
                change = _change(state, node, target, step)
                if change <= 0 or rng.random() < math.exp(-change / temperature):
                    _slide(state, node, target, step)
                    cost += change
        if cost < best_cost:
            best, best_cost = state.order.copy(), cost
    return best


@bare_kernel
def _change(state: _State, node: int, target: int, step: int) -> int:
    """What sliding `node` to `target` adds to the total length."""
    origin = state.position[node]
    # Each node that is passed moves one position back: against its pull, if step is 1.
    change = 0
    for position in range(origin + step, target + step, step):
        change += step * state.pull[state.order[position]]
    for i in range(state.first[node], state.first[node + 1]):
        position = state.position[state.neighbours[i]]
        change += abs(target - position) - abs(origin - position)
        if _is_passed(position, origin, target, step):
            change += 2  # Counted above as one shorter, but it ends on the far side: one longer.
    return change


@bare_kernel
def _slide(state: _State, node: int, target: int, step: int) -> None:
    origin = state.position[node]
    for i in range(state.first[node], state.first[node + 1]):
        neighbour = state.neighbours[i]
        if _is_passed(state.position[neighbour], origin, target, step):
            state.pull[neighbour] += 2 * step
            state.pull[node] -= 2 * step
    for position in range(origin, target, step):
        state.order[position] = state.order[position + step]
        state.position[state.order[position]] = position
    state.order[target], state.position[node] = node, target


@inlined
def _is_passed(position: int, origin: int, target: int, step: int) -> bool:
    return step * origin < step * position <= step * target
