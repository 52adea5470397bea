"""The mixed-integer programme: what to build, on top of how the water moves."""

from dataclasses import dataclass

import numpy as np

from reclaimed_planner.model.arrays import Floats, Ints
from reclaimed_planner.planning.highs import Programme
from reclaimed_planner.studies.expansion.basin import Basin, Facility
from reclaimed_planner.studies.expansion.inputs import PIPES
from reclaimed_planner.studies.expansion.operation import GRADES, Operation, require, zones_served


@dataclass(frozen=True, eq=False)
class Expansions:
    """A facility's columns, with a row for each segment of its curve and a column for each stage."""

    chosen: Ints
    size: Ints

    def built(self, values: Floats) -> Floats:
        sizes = (values[self.size] * values[self.chosen].round()).sum(axis=0).round(8)
        return np.asarray(np.where(sizes > 1e-6, sizes, 0.0))


def formulate(basin: Basin) -> tuple[Operation, dict[Facility, Expansions]]:
    operation = Operation(Programme(), basin)
    operation.require_demands()
    operation.require_steady_pipes()
    operation.require_maintenance_flow()
    operation.require_bod()
    expansions = {each: _expansions(operation, each) for each in basin.facilities if each.sizes[-1]}
    for grade, pipe in zip(GRADES, PIPES, strict=True):
        _trace_deliveries(operation, expansions, grade, pipe)
    return operation, expansions


def _so_far(columns: Ints, factors: Floats | float) -> tuple[Ints, Floats]:
    """A term that gives each stage's row the columns of that stage and all before it."""
    stages = columns.shape[-1]
    return columns[..., None], np.triu(np.ones((stages, stages))) * factors


def _expansions(operation: Operation, facility: Facility) -> Expansions:
    programme, years = operation.programme, operation.basin.years_paid
    low, high, none = facility.sizes[:-1, None], facility.sizes[1:, None], np.zeros(len(years))
    slope = np.diff(facility.costs)[:, None] / (high - low)
    # Cost never falls with size, so nothing need be built beyond the most that it could ever carry.
    useful = np.maximum.accumulate(operation.most_flow[facility][::-1])[::-1] - facility.existing
    high = np.clip(useful, 0, high)
    chosen = programme.add_columns(years * (facility.costs[:-1, None] - slope * low), 0, high > low, whole=True)
    size = programme.add_columns(years * slope, 0, high)
    require(programme, -np.inf, np.zeros(size.shape), (size, 1), (chosen, -high))
    require(programme, np.zeros(size.shape), np.inf, (size, 1), (chosen, -low))
    require(programme, -np.inf, none + 1, (chosen, 1))
    require(programme, -np.inf, none + facility.existing, (operation.flow[facility], 1), _so_far(size, -1))
    if facility in operation.in_use and not facility.existing:
        require(programme, -np.inf, none, (operation.in_use[facility], 1), _so_far(chosen, -1))
    return Expansions(chosen, size)


def _trace_deliveries(operation: Operation, expansions: dict[Facility, Expansions], grade: str, pipe: str) -> None:
    """Split each flow by the zone that it ends in. This changes no answer, but tightens the bound.

    Otherwise a plant that serves one zone of six need pay only a sixth of its fixed charge in the relaxation.
    """
    programme, (zones, stages), most = operation.programme, operation.basin.shape, operation.most_demand[grade]
    plants = [each for each in operation.flow if each.kind == grade]
    if not plants:
        return
    sources, none = np.array([each.zone for each in plants]), np.zeros(stages)
    sent = programme.add_columns(np.zeros((len(plants), zones, stages)))
    for zone in range(zones):
        demand, saved = operation.demand(grade, zone)
        require(programme, demand, demand, saved, (sent[:, zone], 1))
    for each in (each for each in operation.flow if each.kind in (grade, pipe)):
        served = zones_served(each)
        feeding = sources == each.zone if each.to is None else (sources - each.zone) * (each.to - each.zone) <= 0
        carried, limit = sent[feeding][:, served], most[served]
        require(programme, none, none, (operation.flow[each], 1), (carried, -1))
        if each.to is not None:
            require(programme, -np.inf, 0 * limit, (carried, 1), (operation.in_use[each], -limit))
        elif each in expansions:
            old = np.minimum(each.existing, limit)
            columns, factors = _so_far(expansions[each].chosen, 1)
            require(programme, -np.inf, old, (carried, 1), (columns[..., None], factors[:, None] * (old - limit)))
