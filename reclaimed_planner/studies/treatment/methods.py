"""Two ways to minimise a cost within the unit cube, whose upper corner is known to meet the limits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from reclaimed_planner.model.arrays import Floats

_REFLECTION = 1.3
_SEEDS = range(4)
_MOST_MOVES = 400
_HALVINGS_TO_CENTROID, _HALVINGS = 5, 16
_SETTLED = 1e-6


@dataclass(frozen=True)
class Problem:
    size: int
    cost: Callable[[Floats], float]
    shares: Callable[[Floats], Floats]
    """Each must be at most 1. None rises as the point moves towards the upper corner."""

    def allows(self, point: Floats) -> bool:
        return bool(self.shares(point).max() <= 1)


def by_slsqp(problem: Problem) -> Iterator[Floats]:
    """Allowed points, one from each start. Costs are concave in places, so a start favours each variable."""
    scale = problem.cost(np.ones(problem.size)) / 10 or 1.0
    # Removal multiplies, so the limits are nearly straight in logarithms.
    limits: Any = {"type": "ineq", "fun": lambda point: -np.log(problem.shares(point).ravel() + 1e-9)}
    options: Any = {"ftol": 1e-9, "maxiter": 60}
    for start in (np.full(problem.size, 0.5), *(0.05 + 0.9 * np.eye(problem.size))):
        found = minimize(
            lambda point: problem.cost(point) / scale,
            start,
            method="SLSQP",
            bounds=[(0.0, 1.0)] * problem.size,
            constraints=limits,
            options=options,
        )
        yield _made_allowed(problem, np.clip(np.nan_to_num(found.x, nan=1.0), 0, 1).round(10))


def _made_allowed(problem: Problem, point: Floats) -> Floats:
    """SLSQP may end a hair outside the limits."""
    for share in (0.0, *np.geomspace(1e-9, 0.5, 30)):
        for direction in ((1 - point) * (point > 0), 1 - point):
            if problem.allows(moved := point + share * direction):
                return np.asarray(moved)
    return np.ones(problem.size)


def by_box(problem: Problem) -> Iterator[Floats]:
    """Allowed points, one from each seed: Box's complex method from the upper corner, then again from the best."""
    best = np.ones(problem.size)
    for seed in _SEEDS:
        random = np.random.default_rng(seed)
        found = _settle(problem, _complex(problem, np.ones(problem.size), random))
        best = min(best, found, key=problem.cost)
        yield best
    # A complex flattens against a bound or a limit and stalls there; a fresh one about its best point goes on.
    for seed in _SEEDS:
        best = _settle(problem, _complex(problem, best, np.random.default_rng(len(_SEEDS) + seed)))
        yield best


def _complex(problem: Problem, first: Floats, random: np.random.Generator) -> Floats:
    points = [first]
    while len(points) < max(2 * problem.size, 3):
        trials = _retreat(random.random(problem.size), np.mean(points, axis=0), np.ones(problem.size))
        points.append(next(filter(problem.allows, trials), np.ones(problem.size)))
    return np.array(points)


def _settle(problem: Problem, points: Floats) -> Floats:
    costs = np.array([problem.cost(point) for point in points])
    for _ in range(_MOST_MOVES):
        worst, best = costs.argmax(), costs.argmin()
        if costs[worst] - costs[best] <= _SETTLED * costs[best]:
            break
        centroid = (points.sum(axis=0) - points[worst]) / (len(points) - 1)
        reflected = np.clip(centroid + _REFLECTION * (centroid - points[worst]), 0, 1)
        for trial in _retreat(reflected, np.clip(centroid, 0, 1), points[best]):
            if (cost := problem.cost(trial)) < costs[worst] and problem.allows(trial):
                points[worst], costs[worst] = trial, cost
                break
        else:
            points[worst], costs[worst] = points[best], costs[best]
    return np.asarray(points[costs.argmin()])


def _retreat(point: Floats, centroid: Floats, refuge: Floats) -> Iterator[Floats]:
    for halving in range(_HALVINGS):
        yield point
        point = (point + (centroid if halving < _HALVINGS_TO_CENTROID else refuge)) / 2


METHODS = {"scipy": by_slsqp, "box": by_box}
