"""The programme that sizes a tree with valves and boosters.

Each zone has a lift in each year (see `hydraulics/zones.py`). As in the plain programme, a pressure gets a row only
once it has been found wanting. Limits may be broken at a high price, so that there is always an answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from reclaimed_planner.model.arrays import Bools, Floats, Ints
from reclaimed_planner.planning.duty import Duty
from reclaimed_planner.planning.highs import Outcome, Programme
from reclaimed_planner.planning.sizing.problem import SLACK_M, Problem
from reclaimed_planner.planning.sizing.programme import Sizing, path_losses
from reclaimed_planner.scoring.costs import annuity_shares, cost_per_m_of_head, kw_per_m_of_head

_FINE = 1e3
"""For a metre of pressure in one year, where the dearest pipes cost 1e4 in all."""
_GAP, _MOST_NODES, _MOST_SOLVES = 2e-3, 50, 3
_ROWS_A_YEAR = 3


@dataclass(frozen=True)
class Step:
    """A valve or booster at the top of a node's pipe."""

    node: int
    is_valve: bool
    first_year: int
    setting_m: float = np.nan
    """A booster's head, or the head above the plant that a valve lets through. NaN leaves it to the programme."""


@dataclass(frozen=True, eq=False)
class Terms:
    """What the zones of a problem need besides. By node, and year."""

    ceiling_m: Floats
    """The highest static head, above the plant, that the node may have."""
    boost_cost: Floats
    power_cost: Floats
    """For a metre of a booster's head, should that year set its power."""
    step_cost: Floats
    """By node, the fixed cost of a booster and of a valve."""
    most_pump_m: Floats
    most_boost_m: float


def zone_terms(duty: Duty, problem: Problem) -> Terms:
    network, nodes = duty.network, problem.nodes
    settings, customers, plant = network.settings, network.customers, int(nodes[0])
    most_m = customers.level_m + settings.criteria.max_pressure_m - network.plant_level_m[plant]
    ceiling = np.full((len(network.level_m), network.years), np.inf)
    ceiling[network.customer_nodes] = np.where(customers.active, np.fmin(most_m, np.inf)[:, None], np.inf)
    share = annuity_shares(settings, settings.equipment.life_years)[duty.first_needed[nodes], None]
    pinned, prices = network.pinned_head_m[plant], settings.equipment
    return Terms(
        ceiling_m=ceiling[nodes],
        boost_cost=cost_per_m_of_head(settings, network.forest.sum_below(network.at_nodes(customers.mean_m3d))[nodes]),
        power_cost=kw_per_m_of_head(settings, duty.flow_m3s[nodes]) * share * prices.booster_price_per_kw,
        step_cost=share * [prices.booster_price, prices.valve_price],
        most_pump_m=np.where(np.isnan(pinned), network.plants.max_head_m[plant], pinned),
        most_boost_m=settings.pumps.max_head_m,
    )


def steps_of(duty: Duty, problem: Problem) -> list[Step]:
    """The plan's own valves and boosters in this tree."""
    network, table = duty.network, duty.network.regulators
    local = {node: place for place, node in enumerate(problem.nodes.tolist())}
    setting_m = np.where(table.is_valve, table.ceiling_m - network.plant_level_m[problem.nodes[0]], table.setting_m)
    return [
        Step(local[node], bool(table.is_valve[row]), int(table.built[row]), float(setting_m[row]))
        for row, node in enumerate(network.end[table.pipe].tolist())
        if node in local and table.working[row].any()
    ]


def solve_zoned(
    problem: Problem, terms: Terms, steps: Sequence[Step], *, prove: bool, should_stop: Callable[[], bool]
) -> Sizing:
    """Its cost and bound are those of the relaxation."""
    model = ZonedModel(problem, terms, steps)
    relaxed = model.relax()
    if relaxed.status != "optimal":
        return Sizing(problem.widest, 0.0, 0.0, np.zeros(len(model.pick)))
    shares = relaxed.values[model.pick]
    chosen = np.maximum.reduceat(np.where(shares > 1e-6, np.arange(len(shares)), -1), problem.first_option[:-1])
    for _ in range(_MOST_SOLVES if prove or (problem.options.year >= 0).any() else 0):
        start = model.pick, np.isin(np.arange(len(shares)), chosen).astype(float)
        found = model.programme.solve(gap=_GAP, most_nodes=_MOST_NODES, start=start, should_stop=should_stop)
        if not found.solved:
            break
        if not model.add_missing_rows(found):
            chosen = np.flatnonzero(found.values[model.pick] > 0.5)
            break
    return Sizing(chosen, relaxed.cost * model.scale, relaxed.cost * model.scale, shares)


class ZonedModel:
    def __init__(self, problem: Problem, terms: Terms, steps: Sequence[Step]) -> None:
        options, years = problem.options, len(problem.head_cost)
        self.problem, self.terms, self.programme = problem, terms, Programme()
        self.steps = sorted(steps, key=lambda step: step.node)  # depth first, so each follows those on its way
        self.scale = max(options.cost[problem.widest].sum() + problem.head_cost.sum() * 50, 1.0) / 1e4
        self.pick = self.programme.add_columns(options.cost / self.scale, 0, 1, whole=True)
        self.programme.add_rows(np.ones(len(problem.nodes)), 1, (options.node, self.pick, 1))
        self.zone = np.zeros(len(problem.nodes), dtype=np.int64)
        for number, step in enumerate(self.steps, start=1):
            self.zone[problem.forest.descendants(step.node)] = number
        pump = self._add_pump(problem.head_cost, problem.station_cost, problem.least_head_m, terms.most_pump_m)
        others = self.programme.add_columns(np.zeros((2, len(steps), years)), -np.inf)
        self.lift, self.static = (np.vstack([pump, each]) for each in others)
        self.valve_head = {step.node: self._add_step(number, step) for number, step in enumerate(self.steps, start=1)}
        ceiling = np.full(self.lift.shape, np.inf)
        np.minimum.at(ceiling, self.zone, terms.ceiling_m)
        rows = np.arange(ceiling.size).reshape(ceiling.shape)
        self.programme.add_rows(-np.inf, ceiling, (rows, self.static, 1), (rows, self._fined(rows.shape), -1))
        self.has_row = np.zeros(problem.counts.shape, dtype=bool)

    def total_cost(self, outcome: Outcome) -> float:
        fixed = sum(self.terms.step_cost[step.node, int(step.is_valve)] for step in self.steps)
        return float(outcome.cost * self.scale + fixed)

    def relax(self) -> Outcome:
        while True:
            outcome = self.programme.solve(relaxed=True)
            if outcome.status != "optimal" or not self.add_missing_rows(outcome):
                return outcome

    def add_missing_rows(self, outcome: Outcome) -> bool:
        problem, points = self.problem, self.problem.points
        zone = self.zone[points.node]
        needed = problem.heads_needed(problem.split_losses(outcome.values[self.pick]))
        short = np.where(self.has_row, 0, needed - outcome.values[self.lift][zone])
        wanted = np.zeros(short.shape, dtype=bool)
        for rows in (np.flatnonzero(zone == number) for number in np.unique(zone)):
            most = _ROWS_A_YEAR + len(rows) // 100
            wanted[rows[np.argsort(-short[rows], axis=0, kind="stable")[:most]], np.arange(short.shape[1])] = True
        point, year = np.nonzero(wanted & (short > SLACK_M))
        if len(point):
            rows = np.arange(len(point))
            lifts, fines = (rows, self.lift[zone[point], year], 1), (rows, self._fined(rows.shape), 1)
            losses = path_losses(problem, self.pick, points.node[point], points.share[point], year)
            self.programme.add_rows(points.grade_m[point], np.inf, lifts, fines, *losses)
            self.has_row[point, year] = True
        return bool(len(point))

    def _fined(self, shape: tuple[int, ...]) -> Ints:
        return self.programme.add_columns(np.full(shape, _FINE))

    def _add_pump(self, head_cost: Floats, power_cost: Floats, least_m: Floats, most_m: Floats) -> Ints:
        head, years = self.programme.add_columns(head_cost / self.scale, least_m, most_m), np.arange(len(head_cost))
        power = self.programme.add_columns(1.0)
        self.programme.add_rows(
            np.zeros(len(years)), np.inf, (years, power, 1), (years, head, -power_cost / self.scale)
        )
        return head

    def _add_step(self, own: int, step: Step) -> Ints | None:
        """Returns the column of a valve's head."""
        above, years = self.zone[self.problem.forest.parent[step.node]], np.arange(self.lift.shape[1])
        works, is_free = years >= step.first_year, np.isnan(step.setting_m)
        lifts, statics = (((years, each[own], 1), (years, each[above], -1)) for each in (self.lift, self.static))
        if step.is_valve:
            self.programme.add_rows(np.where(works, -np.inf, 0), 0, *lifts)
            return self._add_valve(own, step, works, statics)
        least, most = (0.0, self.terms.most_boost_m) if is_free else (step.setting_m,) * 2
        costs = self.terms.boost_cost[step.node], self.terms.power_cost[step.node]
        boost = self._add_pump(*costs, np.where(works, least, 0.0), np.where(works, most, 0.0))
        for terms in (lifts, statics):
            self.programme.add_rows(np.zeros(len(years)), 0, *terms, (years, boost, -1))
        return None

    def _add_valve(self, own: int, step: Step, works: Bools, statics: Sequence[tuple[Ints, Ints, int]]) -> Ints:
        years, inlet = np.arange(len(works)), np.full(len(works), self.problem.forest.parent[step.node])
        # The slight reward takes the highest setting that costs nothing.
        bounds = (-1e4, 1e4) if np.isnan(step.setting_m) else (step.setting_m,) * 2
        head = self.programme.add_columns(-1e-4, *bounds)
        losses = path_losses(self.problem, self.pick, inlet, np.ones(len(years)), years)
        lifts = (years, self.lift[own], 1), (years, head, -1)
        self.programme.add_rows(-np.inf, np.where(works, 0, np.inf), *lifts, *losses)
        self.programme.add_rows(np.where(works, -np.inf, 0), np.inf, *statics)
        self.programme.add_rows(np.where(works, 0, -np.inf), np.inf, statics[0], (years, head, -1))
        return head
