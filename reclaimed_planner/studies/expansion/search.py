"""Solves an expansion study."""

from dataclasses import replace

import numpy as np

from reclaimed_planner.model.arrays import Floats
from reclaimed_planner.model.progress import Cancelled, Progress, ignore_progress
from reclaimed_planner.planning.watch import Watch
from reclaimed_planner.studies.expansion.basin import Basin
from reclaimed_planner.studies.expansion.cuts import tightened
from reclaimed_planner.studies.expansion.diagnosis import causes_of
from reclaimed_planner.studies.expansion.first_plan import first_plan
from reclaimed_planner.studies.expansion.inputs import ExpansionInputs
from reclaimed_planner.studies.expansion.model import Model
from reclaimed_planner.studies.expansion.operation import require
from reclaimed_planner.studies.expansion.reporting import described
from reclaimed_planner.studies.expansion.results import ExpansionResult

_SHARE_FOR_CUTS = 0.5
_CAUTIOUS = (
    "Each zone's BOD limit takes the river to arrive at the standard or assumed BOD of the zone above. Where the exact "
    "BOD is lower, the plan may treat more than it must."
)


def solve(inputs: ExpansionInputs, progress: Progress = ignore_progress) -> ExpansionResult:
    watch, basin = Watch(progress, inputs.time_limit_s), Basin(inputs)

    def should_stop() -> bool:
        watch.report(min(watch.time_used, 1.0), "Searching for the cheapest schedule")
        return watch.time_used >= 1

    progress(0.0, "Setting up the programme")
    start = first_plan(basin, should_stop)
    model = tightened(basin, lambda: should_stop() or watch.time_used > _SHARE_FOR_CUTS)
    operation, expansions = model.operation, model.expansions
    outcome = operation.programme.solve(gap=inputs.gap, start=start, should_stop=should_stop)
    if outcome.status == "infeasible":
        return ExpansionResult(status="infeasible", causes=tuple(causes_of(basin, should_stop)))
    if not outcome.solved:
        if watch.cancelled:
            raise Cancelled
        return ExpansionResult(status="stopped", notes=(f"No plan was found in {inputs.time_limit_s:g} s.",))
    values = _polished(model, outcome.values)
    result = described(operation, {key: each.built(values) for key, each in expansions.items()}, values)
    if result.cost is None:
        return result
    gap = min(max(1 - outcome.bound / result.cost, 0.0), 1.0) if result.cost else 0.0
    notes = []
    if outcome.status != "optimal":
        ended = "was cancelled" if watch.cancelled else f"reached its limit of {inputs.time_limit_s:g} s"
        notes.append(f"The search {ended}. Another plan might cost up to {gap:.1%} less.")
    if any("BOD" in each.binding and each.zone != inputs.zones[0].id for each in result.river):
        notes.append(_CAUTIOUS)
    return replace(result, status=outcome.status, gap=gap, notes=tuple(notes))


def _polished(model: Model, values: Floats) -> Floats:
    """The best sizes and flows for the same choices, free of the trickles that the search's tolerance lets through."""
    programme = model.operation.programme
    for choices in (*(each.chosen for each in model.expansions.values()), *model.operation.in_use.values()):
        require(programme, np.round(values[choices]), np.round(values[choices]), (choices, 1))
    outcome = programme.solve(relaxed=True)
    return outcome.values if outcome.status == "optimal" else values
