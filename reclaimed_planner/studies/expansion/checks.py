"""What can be wrong between the cells of an expansion study."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from reclaimed_planner.model.words import listed
from reclaimed_planner.studies.expansion.inputs import PLANTS, Breakpoint, Existing, ExpansionInputs
from reclaimed_planner.studies.schema import SETTINGS, Fault


def check(inputs: ExpansionInputs) -> Iterator[Fault]:
    if inputs.tertiary_bod > inputs.effluent_bod:
        yield Fault(SETTINGS, None, "tertiary_bod", f"must be at most effluent_bod, {inputs.effluent_bod:g}")
    has_pipes = any(row.facility not in PLANTS for rows in (inputs.curves, inputs.existing) for row in rows)
    if has_pipes and len(inputs.zones) > 1 and inputs.pipes_stay_in_use and not inputs.least_pipe_flow:
        yield Fault(SETTINGS, None, "least_pipe_flow", "must be more than 0 while pipes_stay_in_use is true")
    yield from _conditions(inputs)
    yield from _curves(inputs)
    places = {zone.id: place for place, zone in enumerate(inputs.zones)}
    placed: dict[str, tuple[Breakpoint | Existing, ...]] = {"curves": inputs.curves, "existing": inputs.existing}
    for name, rows in placed.items():
        for place, row in enumerate(rows):
            yield from (Fault(name, place, *problem) for problem in _misplaced(row, places))


def _conditions(inputs: ExpansionInputs) -> Iterator[Fault]:
    given = {(row.zone, row.stage): row for row in inputs.conditions}
    for place, row in enumerate(inputs.conditions):
        if row.tributary_flow and row.tributary_bod is None:
            yield Fault("conditions", place, "tributary_bod", "needs a value, since the tributary flows")
    for place, zone in enumerate(inputs.zones):
        if missing := [stage.id for stage in inputs.stages if (zone.id, stage.id) not in given]:
            cause = f"the table conditions has no row for {zone.id!r} in stage {listed(missing)}"
            yield Fault("zones", place, "id", cause)
    limited = {key for key, row in given.items() if row.bod_standard is not None}
    limited |= {(zone.id, s.id) for zone in inputs.zones for s in inputs.stages if zone.bod_standard is not None}
    for place, (zone, below) in enumerate(pairwise(inputs.zones)):
        unknown = any((zone.id, s.id) not in limited and (below.id, s.id) in limited for s in inputs.stages)
        if unknown and zone.assumed_bod is None:
            cause = f"needs a value, since this zone has no BOD standard and the next, {below.id!r}, has one"
            yield Fault("zones", place, "assumed_bod", cause)


def _curves(inputs: ExpansionInputs) -> Iterator[Fault]:
    curves = defaultdict(list)
    for place, row in enumerate(inputs.curves):
        curves[row.facility, row.zone, row.to].append((row.size, row.cost, place))
    for points in map(sorted, curves.values()):
        if points[0][0] > 0:
            yield Fault("curves", points[0][2], "size", "this curve needs a row of size 0, for its fixed charge")
        elif len(points) == 1:
            yield Fault("curves", points[0][2], "size", "this curve needs a second row, of a size above 0")
        for (size, cost, _), (_, next_cost, place) in pairwise(points):
            if next_cost < cost:
                yield Fault(
                    "curves", place, "cost", f"must be at least {cost:g}, the cost of the smaller size {size:g}"
                )


def _misplaced(row: Breakpoint | Existing, places: dict[str, int]) -> Iterator[tuple[str, str]]:
    if row.facility in PLANTS:
        if row.to:
            yield "to", "must be blank for a plant"
    elif bool(row.zone) != bool(row.to):
        yield "to" if row.zone else "zone", "needs a value, since a pipe has two ends"
    elif row.zone and abs(places[row.zone] - places[row.to]) != 1:
        yield "to", f"must be a zone next to {row.zone!r}"
