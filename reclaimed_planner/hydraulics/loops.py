"""Networks with loops or joined plants, solved by EPANET one year at a time.

Joined plants whose heads are not pinned pump to one common grade: the least that keeps the pressures, and no
lower than the grade of any plant joined to them, so that none drains into another.
"""

from dataclasses import fields

import numpy as np

from reclaimed_planner.geo.groups import connected_groups
from reclaimed_planner.hydraulics.engine import Engine, open_engine
from reclaimed_planner.hydraulics.network import Network
from reclaimed_planner.hydraulics.solution import Solution, least_route_pressures, shortfalls
from reclaimed_planner.hydraulics.supply import SECONDS_A_DAY
from reclaimed_planner.model.arrays import Bools, Floats, Ints


def solve_loops(network: Network) -> Solution:
    with open_engine(network) as engine:
        years: list[Solution] = []
        for year in range(network.years):
            years.append(years[-1] if _same_as_year_before(network, year) else _Year(network, engine, year).solve())
    return Solution(*(np.column_stack([getattr(year, field.name) for year in years]) for field in fields(Solution)))


def _same_as_year_before(network: Network, year: int) -> bool:
    return (
        year > 0
        and year not in network.built
        and all(
            np.array_equal(table[:, year], table[:, year - 1], equal_nan=True)
            for table in (network.customers.active * 1.0, network.pinned_head_m)
        )
    )


class _Year:
    def __init__(self, network: Network, engine: Engine, year: int) -> None:
        self.network, self.engine = network, engine
        built = network.built <= year
        self.group = connected_groups(len(network.level_m), network.start[built], network.end[built])
        self.plant_group = self.group[: network.plant_count]
        self.supplied = np.isin(self.group, self.plant_group)
        self.is_open = built & self.supplied[network.start]
        self.served = network.customers.active[:, year] & self.supplied[network.customer_nodes]
        self.peak_m3s = network.at_nodes(network.customers.peak_m3s[:, year] * self.served)
        self.mean_m3s = network.at_nodes(network.customers.mean_m3d[:, year] * self.served) / SECONDS_A_DAY
        self.pinned = network.pinned_head_m[:, year]
        self.in_use = _without_dead_ends(network, self.is_open, self.served)

    def solve(self) -> Solution:
        network, pump = self.network, np.nan_to_num(self.pinned)
        for group in np.unique(self.plant_group[np.isnan(self.pinned)]):
            pump = self._least_pumping(pump, group)
        head, flow, route_pressure, short = self._at_peak(pump)
        grade = network.plant_level_m + pump
        static = np.full(len(head), np.nan)
        np.fmax.at(static, self.plant_group, grade)
        lacking = np.array([max(short[self.group == group].max(), 0.0) for group in self.plant_group])
        return Solution(
            source=self._sources(head, flow),
            head_m=head,
            static_head_m=static[self.group],
            flow_m3s=flow,
            in_use=self.in_use,
            route_pressure_m=route_pressure,
            pump_head_m=pump,
            needed_head_m=pump + lacking,
            supply_m3d=self._mean_supply(grade) * SECONDS_A_DAY,
            peak_supply_m3s=self._outflow(flow),
        )

    def _least_pumping(self, pump: Floats, group: int) -> Floats:
        level, top = self.network.plant_level_m, self.network.plants.max_head_m
        members = self.plant_group == group
        free = members & np.isnan(self.pinned)

        def pumping_to(grade: float) -> Floats:
            return np.where(free, np.clip(grade - level, 0, top), pump)

        def lacking(grade: float) -> float:
            return float(self._at_peak(pumping_to(grade))[3][self.group == group].max())

        low, high = float((level + pump)[members].max()), float((level + top)[free].max())
        first = lacking(low)
        if first <= 0 or high <= low:
            return pumping_to(low)
        if (free == members).all() and low + first <= (level + top)[free].min():
            return pumping_to(low + first)  # when all the plants rise together, every head rises with them
        if lacking(high) >= 0:
            return pumping_to(high)
        from scipy.optimize import brentq  # slow to import, and seldom needed

        return pumping_to(float(brentq(lacking, low, high, xtol=1e-4)) + 1e-4)

    def _at_peak(self, pump: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        head, flow = self.engine.solve(self.peak_m3s, self.network.plant_level_m + pump, self.is_open)
        head = np.where(self.supplied, head, np.nan)
        served = self.served[:, None]
        route_pressure = least_route_pressures(self.network, head[:, None], self.in_use[:, None], served)
        short = shortfalls(self.network, head[:, None], route_pressure, served)
        return head, flow * self.in_use, route_pressure[:, 0], short[:, 0]

    def _mean_supply(self, grade: Floats) -> Floats:
        if len(set(self.plant_group.tolist())) == len(grade):
            return np.bincount(self.group, self.mean_m3s).astype(float)[self.plant_group]
        return self._outflow(self.engine.solve(self.mean_m3s, grade, self.is_open)[1])

    def _outflow(self, flow: Floats) -> Floats:
        network, nodes = self.network, len(self.group)
        net = np.bincount(network.start, flow, nodes) - np.bincount(network.end, flow, nodes)
        return net[: network.plant_count].astype(float)

    def _sources(self, head: Floats, flow: Floats) -> Ints:
        """Each node's plant: the one that its largest inflow comes from."""
        network, plants = self.network, np.arange(self.network.plant_count)
        of_group = np.full(len(head), -1)
        of_group[self.plant_group] = plants
        source = of_group[self.group]
        source[plants] = plants
        upper, lower = np.where(flow >= 0, (network.start, network.end), (network.end, network.start))
        by_flow = np.argsort(abs(flow))
        by_flow = by_flow[self.is_open[by_flow]]
        above = np.arange(len(head))
        above[lower[by_flow]] = upper[by_flow]
        above[plants] = plants
        for _ in range(len(head).bit_length()):
            above = above[above]
        return np.asarray(source[above], dtype=np.int64)


def _without_dead_ends(network: Network, is_open: Bools, served: Bools) -> Bools:
    kept = network.at_nodes(served) > 0
    kept[: network.plant_count] = True
    in_use = is_open.copy()
    while True:
        degree = np.bincount(np.concatenate([network.start[in_use], network.end[in_use]]), minlength=len(kept))
        dead = (degree == 1) & ~kept
        if not dead.any():
            return in_use
        in_use &= ~(dead[network.start] | dead[network.end])
