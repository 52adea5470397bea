"""The search for the cheapest sites. It has a feasible layout from the start, so it can be stopped at any time."""

from collections.abc import Iterator, Sequence

import numpy as np

from reclaimed_planner.model.arrays import Bools
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.planning.watch import Watch
from reclaimed_planner.studies.search_limits import early_end, standing
from reclaimed_planner.studies.siting.diagnosis import causes_of
from reclaimed_planner.studies.siting.inputs import FIXED, FORBIDDEN, SitingInputs
from reclaimed_planner.studies.siting.model import Choice, Layout, layout_through
from reclaimed_planner.studies.siting.region import Region, region_of
from reclaimed_planner.studies.siting.results import SitingResult, result_of

_NEAREST = 3


def solve(inputs: SitingInputs, progress: Progress) -> SitingResult:
    region, watch = region_of(inputs), Watch(progress, inputs.time_limit_s)
    watch.report(0.0, "Checking that the demands can be met")
    allowed, fixed = region.rule != FORBIDDEN, region.rule == FIXED
    best = layout_through(region, allowed, fixed)
    if best is None:
        return SitingResult(status="infeasible", causes=tuple(causes_of(inputs, region)))
    customary, remarks = _customary(inputs, region)
    if customary and allowed[customary.built].all():
        best = _cheaper(best, layout_through(region, customary.built | fixed, fixed))
    best, bound = _search(region, best, inputs.gap_percent, watch)
    status, gap = standing(best.cost, bound, inputs.gap_percent)
    notes = [inputs.to_replace, *early_end(status, watch), *remarks]
    return result_of(inputs, best, customary, status=status, gap=gap, notes=tuple(filter(None, notes)))


def _search(region: Region, best: Layout, gap_percent: float, watch: Watch) -> tuple[Layout, float]:
    """The best layout found, and a cost that none can beat."""
    allowed, fixed = region.rule != FORBIDDEN, region.rule == FIXED
    watch.report(0.1, "Finding a lower bound")
    if watch.is_over():
        return best, 0.0
    choice = Choice(region, allowed)
    relaxed = choice.programme.solve(relaxed=True, should_stop=watch.is_over)
    if relaxed.status != "optimal":
        return best, 0.0
    shares = choice.shares(relaxed.values)
    for least in (0.6, 0.45, 0.3, 0.15, 1e-6):
        best = _cheaper(best, layout_through(region, shares > least, fixed))
    watch.report(0.3, "Exchanging sites")
    best = _exchange(region, best, shares > 1e-6, relaxed.cost / (1 - gap_percent / 100), watch)
    status, gap = standing(best.cost, relaxed.cost, gap_percent)
    watch.report(0.5, f"Choosing sites; the best so far is within {gap:.1%} of the least cost")
    if status == "optimal" or watch.is_over():
        return best, relaxed.cost
    start = choice.built, best.built[allowed].astype(float)
    outcome = choice.programme.solve(gap=gap_percent / 100, start=start, should_stop=watch.is_over)
    if outcome.solved:  # solved again, so that nothing leaks through a plant that is built only to a tolerance
        best = _cheaper(best, layout_through(region, choice.shares(outcome.values) > 0.5, fixed))
    return best, relaxed.cost if outcome.status == "infeasible" else max(outcome.bound, relaxed.cost)


def _exchange(region: Region, best: Layout, promising: Bools, enough: float, watch: Watch) -> Layout:
    """Open, close or move one plant at a time among the promising sites, for as long as that saves."""
    fixed, tried = region.rule == FIXED, {best.built.tobytes()}
    while True:
        before = best
        for sites in _neighbours(region, best.built, promising):
            if best.cost <= enough * (1 + 1e-9) or watch.is_over():
                return best
            if sites.tobytes() not in tried:
                tried.add(sites.tobytes())
                if (best := _cheaper(best, layout_through(region, sites | fixed, fixed))) is not before:
                    break
        else:
            return best


def _neighbours(region: Region, built: Bools, promising: Bools) -> Iterator[Bools]:
    def switched(*sites: Sequence[int]) -> Bools:
        changed = built.copy()
        changed[tuple(np.transpose(sites))] ^= True
        return changed

    yield from map(switched, [*np.argwhere(built).tolist(), *np.argwhere(promising & ~built).tolist()])
    for grade, old in np.argwhere(built).tolist():
        others = np.flatnonzero(promising[grade] & ~built[grade])
        for new in others[np.argsort(region.transport[0, old, others])[:_NEAREST]].tolist():
            yield switched((grade, old), (grade, new))
            if grade == 0 and built[1, old] and promising[1, new] and not built[1, new]:
                yield switched((0, old), (0, new), (1, old), (1, new))


def _cheaper(best: Layout, other: Layout | None) -> Layout:
    return other if other and other.cost < best.cost else best


def _customary(inputs: SitingInputs, region: Region) -> tuple[Layout | None, list[str]]:
    name = inputs.customary_site or inputs.districts[0].id
    here = np.array([each.id == name for each in inputs.districts])
    sites = np.array([here, here])
    priced = np.isfinite(region.plant_cost[sites]).all() and np.isfinite(region.discharge[here]).all()
    layout = layout_through(region, sites, sites) if priced else None
    if layout is None:
        reason = "closed routes rule it out" if priced else "its costs are not given"
        return None, [f"There is no comparison with the customary plan, both plants in {name}: {reason}."]
    if (region.rule[sites] == FORBIDDEN).any() or (region.rule[~sites] == FIXED).any():
        return layout, [f"The customary plan, both plants in {name}, ignores the fixed and forbidden sites."]
    return layout, []
