"""A quick plan for the search to start from, so that one which is stopped early has something to show."""

from collections.abc import Callable

import numpy as np

from reclaimed_planner.model.arrays import Floats, Ints
from reclaimed_planner.studies.expansion.basin import Basin
from reclaimed_planner.studies.expansion.model import formulate

_ROUNDS = 12


def first_plan(basin: Basin, should_stop: Callable[[], bool]) -> tuple[Ints, Floats] | None:
    """Slope scaling: each expansion is priced by the unit, at the average cost of the size that it last had."""
    model = formulate(basin)
    programme = model.operation.programme
    for facility, each in model.expansions.items():
        programme.change_costs(each.chosen, 0)
        programme.change_costs(each.size, basin.years_paid * facility.costs[-1] / facility.sizes[-1])
    for _ in range(_ROUNDS):
        outcome = programme.solve(relaxed=True, should_stop=should_stop)
        if not outcome.solved:
            return None
        for facility, each in model.expansions.items():
            sizes = outcome.values[each.size].sum(axis=0)
            used = sizes > 1e-6
            average = np.interp(sizes[used], facility.sizes, facility.costs) / sizes[used]
            programme.change_costs(each.size[:, used], basin.years_paid[used] * average)
    outcome = programme.solve(gap=0.2, most_nodes=50, should_stop=should_stop)
    if not outcome.solved:
        return None
    values = outcome.values
    for each in model.expansions.values():
        values[each.chosen] *= values[each.size] > 1e-9
    for pipe, on in model.operation.in_use.items():
        values[on] *= values[model.operation.flow[pipe]] > 1e-9
    return np.arange(len(values)), values
