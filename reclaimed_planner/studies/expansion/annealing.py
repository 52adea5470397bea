"""The search for cheap plans: it changes the prices of capacity, and sees what plan the new flows call for."""

import math
from collections.abc import Callable

import numpy as np

from reclaimed_planner.model.arrays import Bools, Floats
from reclaimed_planner.studies.expansion.relaxation import Point, Relaxation
from reclaimed_planner.studies.expansion.schedules import Schedule, Scheduler

_CLOSE, _MOVE, _OPEN, _SHUT_PIPE = range(4)
_GUIDED_SHARE = 0.6
# As shares of the cost: the usual step uphill, the excess still worth settling, and the most that it may stray.
_TEMPERATURE, _PROMISING, _FURTHEST = 0.002, 0.04, 0.01


class Annealer:
    """Prices have a row for each facility and a column for each stage. A point of the relaxation guides the changes."""

    def __init__(self, relaxation: Relaxation, seed: int, should_stop: Callable[[], bool]) -> None:
        basin, facilities = relaxation.basin, relaxation.facilities
        self._relaxation, self._random = relaxation, np.random.default_rng(seed)
        self.scheduler = Scheduler(basin, self._random, should_stop)
        self._curves = self.scheduler.curves
        self._kind, self._zone = np.array([f.kind for f in facilities]), np.array([f.zone for f in facilities])
        self._grade = np.array([each.kind.removesuffix("_pipe") for each in facilities])
        self._is_pipe = np.array([each.to is not None for each in facilities])
        self._pipe_of = np.array([[p is f for f in facilities] for p in basin.pipes], bool).reshape(-1, len(facilities))
        usual = np.where(np.isin(self._kind, ("potable", "industrial")), 1, 0.4) * basin.usual_demand
        self._usual_size = np.tile(usual[:, None], relaxation.stages)
        self.best: Schedule | None = None
        self._current: Schedule | None = None

    def offer(self, schedule: Schedule | None) -> None:
        if schedule and (not self.best or schedule.cost < self.best.cost):
            self.best = schedule
        if self.best and (not self._current or self._current.cost > (1 + _FURTHEST) * self.best.cost):
            self._current = self.best

    def start(self, held: Floats) -> None:
        self.offer(self._settled(self.scheduler.schedule(self._curves.average(self._usual_size), held), math.inf))

    def take(self, point: Point) -> None:
        """One in which everything is whole. It is solved again, free of the trickles that tolerances let through."""
        relaxation, chosen = self._relaxation, point.chosen.round()
        prices, *limits = (
            relaxation.by_facility(chosen * each) for each in (relaxation.unit_cost, relaxation.low, relaxation.high)
        )
        self.offer(self.scheduler.schedule(prices, 2 * point.in_use.round() - 1, np.array(limits)))

    def step(self, guide: Point | None) -> None:
        if not (current := self._current):
            return
        random = self._random
        prices, held = self._prices(current, 0.5), self.scheduler.in_use(current.values).astype(float)
        if guide and random.random() < _GUIDED_SHARE:
            freed = self._follow(prices, guide)
        else:
            liking = self._relaxation.by_facility(guide.chosen) if guide else np.zeros_like(prices)
            freed = self._change_one(prices, current.sizes > 0, liking)
        held[self._pipe_of @ freed] = 0
        found = self._settled(self.scheduler.schedule(prices, held), current.cost * (1 + _PROMISING))
        if found and found.cost < current.cost * (1 + _TEMPERATURE * random.exponential()):
            self._current = found
            self.offer(found)

    def _prices(self, schedule: Schedule, noise: float = 0.0) -> Floats:
        """What is built has paid its fixed charge. Anything else must pay it off over a small size."""
        small = 0.1 * self._usual_size * self._random.lognormal(0, noise, schedule.sizes.shape)
        return np.where(schedule.sizes > 0, self._curves.marginal(schedule.sizes), self._curves.average(small))

    def _settled(self, schedule: Schedule | None, worthwhile: float) -> Schedule | None:
        while schedule and schedule.cost < worthwhile:
            found = self.scheduler.schedule(
                self._prices(schedule), self.scheduler.in_use(schedule.values).astype(float)
            )
            if not found or found.cost >= schedule.cost * (1 - 1e-7):
                break
            schedule = found
        return schedule

    def _follow(self, prices: Floats, guide: Point) -> Bools:
        """Price some zones, one grade or everything as the guide builds it. Returns the pipes to be freed."""
        random, curves, by_facility = self._random, self._curves, self._relaxation.by_facility
        chosen = by_facility(guide.chosen)
        sizes = by_facility(guide.size) / np.maximum(chosen, 1e-9)
        unpaid = (1 - chosen) / np.maximum(chosen, 0.02) * random.lognormal(0, 0.5, chosen.shape)
        marginal = curves.marginal(sizes)
        guided = marginal + np.maximum(curves.average(sizes) - marginal, 0) * unpaid
        first, end = np.sort(random.choice(self._relaxation.basin.shape[0] + 1, 2, replace=False))
        grades = [("potable", "industrial")[random.integers(2)], *["tertiary"] * random.integers(2)]
        parts = (first <= self._zone) & (self._zone < end), np.isin(self._grade, grades), self._zone >= 0
        part: Bools = parts[random.integers(3)]
        prices[part] = np.where(chosen > 1e-6, guided, curves.average(0.1 * self._usual_size))[part]
        return part

    def _change_one(self, prices: Floats, built: Bools, liking: Floats) -> Bools:
        """Close, move or open one expansion. Returns the pipes to be freed."""
        random, stages = self._random, np.arange(self._relaxation.stages)
        dear, cheap = self._curves.average(0.01 * self._usual_size), self._curves.marginal(2 * self._usual_size)
        change = random.choice(4, p=(0.3, 0.35, 0.25, 0.1))
        if change == _OPEN:
            place, stage = self._pick((liking + 0.01) * ~built)
            prices[place, stage] = cheap[place, stage] * random.random()
        else:
            place, stage = self._pick(1.0 * built * (self._is_pipe == (change == _SHUT_PIPE))[:, None])
            prices[place, stage] = dear[place, stage]
        if change == _MOVE:
            near = 0.5 ** np.add.outer(abs(self._zone - self._zone[place]), abs(stages - stage))
            new = self._pick((liking + 0.05) * near * ~built * (self._kind == self._kind[place])[:, None])
            prices[new] = cheap[new]
        if random.random() > 0.6:
            return np.asarray(np.arange(len(prices)) == place)
        freed: Bools = self._is_pipe & ((self._grade == self._grade[place]) | (self._kind[place] == "tertiary"))
        if change != _SHUT_PIPE and random.random() < 0.6:
            prices[freed] = np.minimum(prices, self._curves.average(2 * self._usual_size))[freed]
        return freed

    def _pick(self, weights: Floats) -> tuple[int, int]:
        odds = weights.ravel() + 1e-12
        return divmod(int(self._random.choice(len(odds), p=odds / odds.sum())), int(weights.shape[1]))
