"""The part of the programme that moves water: demands, reuse, pipes and the river."""

import math
from typing import Any

import numpy as np

from reclaimed_planner.model.arrays import Floats, Ints
from reclaimed_planner.planning.highs import Programme
from reclaimed_planner.studies.expansion.basin import Basin, Facility
from reclaimed_planner.studies.expansion.inputs import PIPES

GRADES = ("potable", "industrial")
Term = tuple[Any, Any]
"""Columns and their factors."""


def require(programme: Programme, low: Any, high: Any, *terms: Term) -> None:
    """A row for each element of the bounds. Columns are summed over any axes that they have in front of those."""
    shape = np.broadcast_shapes(np.shape(low), np.shape(high))
    rows = np.arange(math.prod(shape)).reshape(shape)
    programme.add_rows(low, high, *((rows, columns, factors) for columns, factors in terms))


def so_far(columns: Ints, factors: Floats | float) -> Term:
    """A term that gives each stage's row the columns of that stage and all before it."""
    stages = columns.shape[-1]
    return columns[..., None], np.triu(np.ones((stages, stages))) * factors


class Operation:
    """Columns have the basin's shape, or a facility's stages. Each `require_` adds one family of limits."""

    def __init__(self, programme: Programme, basin: Basin) -> None:
        self.programme, self.basin = programme, basin
        self.most_demand = {
            "potable": basin.domestic + (basin.displaced - 1) * basin.most_reuse,
            "industrial": basin.industrial,
        }
        self.most_flow = {each: self._most_flow(each) for each in basin.facilities}
        self.flow = {each: programme.add_columns(0, 0, most) for each, most in self.most_flow.items()}
        self.reuse = programme.add_columns(0, 0, basin.most_reuse)
        self.release = programme.add_columns(0, 0, basin.effluent)
        self.below_intake, self.leaving = programme.add_columns(np.zeros((2, *basin.shape)), -np.inf)
        self.in_use: dict[Facility, Ints] = {}
        for zone in range(basin.shape[0]):
            self._balance(zone)

    def plants(self, zone: int, *kinds: str) -> list[Facility]:
        return [each for each in self.flow if each.zone == zone and each.kind in kinds]

    def demand(self, grade: str, zone: int) -> tuple[Floats, Term]:
        """Without reuse, and what reuse takes from that."""
        basin = self.basin
        if grade == "potable":
            return basin.domestic[zone], (self.reuse[zone], 1 - basin.displaced[zone])
        return basin.industrial[zone], (self.reuse[zone], basin.displaced[zone])

    def require_demands(self, short: Ints | None = None) -> None:
        for place, (grade, pipe) in enumerate(zip(GRADES, PIPES, strict=True)):
            for zone in range(self.basin.shape[0]):
                demand, saved = self.demand(grade, zone)
                terms = [(self.flow[each], 1 if each.to is None else -1) for each in self.plants(zone, grade, pipe)]
                terms += [(flow, 1) for each, flow in self.flow.items() if each.kind == pipe and each.to == zone]
                terms += [] if short is None else [(short[place, zone], 1)]
                require(self.programme, demand, demand, saved, *terms)

    def require_one_way_pipes(self) -> None:
        programme, inputs, none = self.programme, self.basin.inputs, np.zeros(self.basin.shape[1])
        pipes = {(each.kind, each.zone, each.to): each for each in self.basin.pipes}
        for pipe in pipes.values():
            on = self.in_use[pipe] = programme.add_columns(none, 0, 1, whole=True)
            require(programme, -np.inf, none, (self.flow[pipe], 1), (on, -self.most_flow[pipe]))
            if inputs.pipes_stay_in_use:
                require(programme, none, np.inf, (self.flow[pipe], 1), (on, -inputs.least_pipe_flow))
        for (kind, zone, to), pipe in pipes.items():
            if to == zone + 1 and (back := pipes.get((kind, zone + 1, zone))):
                require(programme, -np.inf, none + 1, (self.in_use[pipe], 1), (self.in_use[back], 1))

    def require_steady_pipes(self) -> None:
        """Once in use, always in use. Nothing else here ties one stage to another."""
        for on in self.in_use.values() if self.basin.inputs.pipes_stay_in_use else ():
            require(self.programme, np.zeros(len(on) - 1), np.inf, (on[1:], 1), (on[:-1], -1))

    def require_maintenance_flow(self, short: Ints | None = None) -> None:
        slack = [] if short is None else [(short, 1)]
        require(self.programme, self.basin.maintenance, np.inf, (self.below_intake, 1), *slack)

    def require_bod(self, excess_load: Ints | None = None) -> None:
        basin, limited = self.basin, ~np.isnan(self.basin.standard)
        secondary, tertiary = basin.inputs.effluent_bod, basin.inputs.tertiary_bod
        require(
            self.programme,
            -np.inf,
            -(secondary * basin.effluent + basin.tributary_load)[limited],
            (self.below_intake[limited], basin.assumed_incoming[limited]),
            (self.reuse[limited], -secondary),
            (self.release[limited], tertiary - secondary),
            (self.leaving[limited], -basin.standard[limited]),
            *([] if excess_load is None else [(excess_load[limited], -1)]),
        )

    def by_pipe(self, columns: dict[Facility, Ints]) -> Ints:
        return np.array([columns[each] for each in self.basin.pipes], np.int64).reshape(-1, self.basin.shape[1])

    def by_zone(self, values: Floats, *kinds: str) -> Floats:
        """The output of each zone's plants of those kinds."""
        output = np.zeros(self.basin.shape)
        for each, flow in self.flow.items():
            output[each.zone] += values[flow] if each.kind in kinds else 0
        return output

    def _balance(self, zone: int) -> None:
        programme, basin, none = self.programme, self.basin, np.zeros(self.basin.shape[1])
        treated = ((self.flow[each], -1) for each in self.plants(zone, "tertiary"))
        require(programme, none, none, (self.reuse[zone], 1), (self.release[zone], 1), *treated)
        intake = [(self.flow[each], 1) for each in self.plants(zone, *GRADES)]
        head, above = (none, [(self.leaving[zone - 1], -1)]) if zone else (basin.head_flow, [])
        require(programme, head, head, (self.below_intake[zone], 1), *intake, *above)
        inflow, leaving = basin.effluent[zone] + basin.tributary[zone], self.leaving[zone]
        require(programme, inflow, inflow, (leaving, 1), (self.below_intake[zone], -1), (self.reuse[zone], 1))

    def _most_flow(self, facility: Facility) -> Floats:
        if facility.kind == "tertiary":
            most = self.basin.effluent[facility.zone]
        else:
            most = self.most_demand[facility.kind.removesuffix("_pipe")][_zones_served(facility)].sum(axis=0)
        return np.asarray(np.minimum(most, facility.most_capacity(self.basin.shape[1])))


def _zones_served(facility: Facility) -> slice:
    """A pipe serves only the zones beyond it, since water never returns along a link."""
    if facility.to is None:
        return slice(None)
    return slice(facility.to, None) if facility.to > facility.zone else slice(facility.zone)


def within_limits(basin: Basin) -> Operation:
    """With no rule on pipes yet. A column's stage is its number modulo the number of stages."""
    operation = Operation(Programme(), basin)
    operation.require_demands()
    operation.require_maintenance_flow()
    operation.require_bod()
    return operation
