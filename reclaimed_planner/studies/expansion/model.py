"""The mixed-integer programme: what to build, on top of how the water moves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reclaimed_planner.model.arrays import Floats, Ints
from reclaimed_planner.planning.highs import Programme
from reclaimed_planner.studies.expansion.basin import Basin, Facility
from reclaimed_planner.studies.expansion.operation import Operation, require

# On these programmes, strong branching and restarts take most of the time and give little back.
_OPTIONS: dict[str, Any] = {"mip_pscost_minreliable": 0, "mip_allow_restart": False}


@dataclass(frozen=True, eq=False)
class Expansions:
    """A facility's columns, with a row for each segment of its curve and a column for each stage."""

    chosen: Ints
    size: Ints

    def built(self, values: Floats) -> Floats:
        sizes = (values[self.size] * values[self.chosen].round()).sum(axis=0).round(8)
        return np.asarray(np.where(sizes > 1e-6, sizes, 0.0))


@dataclass(frozen=True, eq=False)
class Model:
    operation: Operation
    expansions: dict[Facility, Expansions]


def within_limits(basin: Basin) -> Operation:
    operation = Operation(Programme(**_OPTIONS), basin)
    operation.require_demands()
    operation.require_maintenance_flow()
    operation.require_bod()
    return operation


def formulate(basin: Basin) -> Model:
    """The same basin always gives the same columns."""
    operation = within_limits(basin)
    operation.require_steady_pipes()
    return Model(operation, {each: _expansions(operation, each) for each in basin.facilities if each.sizes[-1]})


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
