"""Whole sizes near a reference solution, by dynamic programming from the leaves up.

A state is a sizing of a subtree, with its cost and the head that it needs in every year. States are filed on a
ladder by how far that need exceeds the reference's head in its worst year, and each rung keeps its cheapest.
"""

import numpy as np

from reclaimed_planner.model.arrays import Floats, Ints
from reclaimed_planner.planning.kernels.compiling import inner, kernel

_Options = tuple[Ints, Floats, Floats]
"""Each node's first option, and each option's cost and yearly losses."""
_Points = tuple[Ints, Floats, Floats]
"""Each node's first point, and each point's share of the way down its pipe and yearly grades."""
_Ladder = tuple[Floats, Floats]
"""Each rung's cost and yearly needs."""


@kernel
def climb(
    parent: Ints, depth: Ints, options: _Options, points: _Points, head_m: Floats, weight: Floats, rungs_m: Floats
) -> tuple[Floats, Floats, Ints]:
    """Nodes are in depth-first order. Returns the plant's ladder, and the steps that `descend` follows."""
    years, rungs = head_m.shape[1], len(rungs_m) + 1
    costs, needs = np.zeros((depth.max() + 2, rungs)), np.full((depth.max() + 2, rungs, years), -np.inf)
    steps, need = np.zeros((len(parent), rungs, 2), np.int64), np.zeros(years)
    for node in range(len(parent) - 1, 0, -1):
        below, above, inlet = depth[node], depth[node] - 1, (costs[-1], needs[-1])
        reference = head_m[parent[node]], weight, rungs_m
        _through_pipe(node, (costs[below], needs[below]), inlet, options, points, reference, steps[node], need)
        _join(inlet, (costs[above], needs[above]))
        costs[below].fill(0.0)
        needs[below].fill(-np.inf)
    return costs[0], needs[0], steps


@kernel
def descend(parent: Ints, steps: Ints, rung: int) -> Ints:
    """Each node's option in the state on that rung of the plant's ladder."""
    chosen, rungs = np.zeros(len(parent), np.int64), np.full(len(parent), rung)
    for node in range(1, len(parent)):
        chosen[node], rungs[node] = steps[node, rungs[parent[node]], 0], steps[node, rungs[parent[node]], 1]
    return chosen


@inner
def _through_pipe(
    node: int,
    below: _Ladder,
    inlet: _Ladder,
    options: _Options,
    points: _Points,
    reference: tuple[Floats, Floats, Floats],
    steps: Ints,
    need: Floats,
) -> None:
    (first, price, loss), (costs, needs) = options, inlet
    for rung in range(len(costs)):
        costs[rung] = np.inf
    for rung in range(len(costs)):
        if below[0][rung] < (below[0][rung - 1] if rung else np.inf):
            for option in range(first[node + 1] - 1, first[node] - 1, -1):
                _need_at_inlet(need, node, loss[option], below[1][rung], points)
                to = _rung_of(need, reference)
                if below[0][rung] + price[option] < costs[to]:
                    costs[to], steps[to, 0], steps[to, 1] = below[0][rung] + price[option], option, rung
                    _copy(need, needs[to])
    for rung in range(1, len(costs)):
        if costs[rung - 1] <= costs[rung]:
            costs[rung], steps[rung, 0], steps[rung, 1] = costs[rung - 1], steps[rung - 1, 0], steps[rung - 1, 1]
            _copy(needs[rung - 1], needs[rung])


@inner
def _need_at_inlet(need: Floats, node: int, loss: Floats, below: Floats, points: _Points) -> None:
    first, share, grade = points
    for year in range(len(need)):
        need[year] = below[year] + loss[year]
    for point in range(first[node], first[node + 1]):
        for year in range(len(need)):
            need[year] = max(need[year], grade[point, year] + share[point] * loss[year])


@inner
def _rung_of(need: Floats, reference: tuple[Floats, Floats, Floats]) -> int:
    (head_m, weight, rungs_m), excess = reference, -np.inf
    for year in range(len(need)):
        excess = max(excess, (need[year] - head_m[year]) * weight[year])
    low, high = 0, len(rungs_m)
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if excess <= rungs_m[middle] else (middle + 1, high)
    return low


@inner
def _join(branch: _Ladder, node: _Ladder) -> None:
    for rung in range(len(branch[0])):
        node[0][rung] += branch[0][rung]
        for year in range(node[1].shape[1]):
            node[1][rung, year] = max(node[1][rung, year], branch[1][rung, year])


@inner
def _copy(source: Floats, target: Floats) -> None:
    for year in range(len(source)):
        target[year] = source[year]
