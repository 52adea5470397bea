"""Making and sizing plans. Solvers are loaded only when called, since the window imports this at start-up."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final, Literal

from reclaimed_planner.hydraulics.network import build_network
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.progress import Progress, ignore_progress, part_of
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.words import listed
from reclaimed_planner.planning.duty import find_duty
from reclaimed_planner.planning.watch import Watch
from reclaimed_planner.scoring.score import score_network

METHODS: Mapping[str, str] = {
    "optimal": "Layout, diameters and pump heads searched together for the least life-cycle cost",
    "classic": "Shortest tree, then diameters by Swamee and Sharma's formulas",
}
"""The default comes first."""
AUTO: Final = "auto"


def make_plan(
    project: Project,
    *,
    method: str = next(iter(METHODS)),
    name: str | None = None,
    assignment: Mapping[str, str] | Literal["auto"] | None = None,
    base: Plan | None = None,
    time_limit_s: float | None = None,
    progress: Progress = ignore_progress,
) -> Plan:
    """`assignment` overrides the settings area by area; "auto" chooses every plant within the capacities.

    The locked and existing pipes and the pinned heads of `base` are kept. When the time limit ends, or `progress`
    raises `Cancelled` after a first plan has been found, the optimal method returns its best plan so far.
    """
    from reclaimed_planner.planning.assignment import asked_assignment, form_districts, kept_by_plant
    from reclaimed_planner.planning.classic import shortest_tree, size_by_formula
    from reclaimed_planner.planning.layout import lay_pipes
    from reclaimed_planner.planning.optimal import improve_plan
    from reclaimed_planner.planning.search.assigning import choose_districts

    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. The methods are {', '.join(METHODS)}.")
    if not project.plants or not project.customers:
        raise InputError("A plan needs at least one plant and one customer.")
    watch, first = Watch(progress, time_limit_s), part_of(progress, 0, 0.3 if method == "optimal" else 1)
    first(0.0, "Connecting customers to the roads")
    kept = kept_by_plant(project, base)
    if assignment == AUTO:
        districts, chosen = choose_districts(project, kept, watch, part_of(first, 0.05, 0.7))
    else:
        chosen = asked_assignment(project, assignment)
        districts = form_districts(project, chosen, kept)
    start = 0.7 if assignment == AUTO else 0.2
    share = (0.95 - start) / len(districts)
    trees = [
        shortest_tree(each, part_of(first, start + n * share, start + (n + 1) * share))
        for n, each in enumerate(districts)
    ]
    first(0.95, "Sizing pipes")
    name = name or next(fresh_ids("Plan ", {plan.name for plan in project.plans}))
    pipes = lay_pipes(project, trees, [pipe for pipes in kept.values() for pipe in pipes])
    classic = size_by_formula(project, Plan(name, method, pipes, base.pinned_head_m if base else {}, chosen))
    return improve_plan(project, classic, districts, trees, watch) if method == "optimal" else classic


def size_pipes(
    project: Project, plan: Plan, *, time_limit_s: float | None = None, progress: Progress = ignore_progress
) -> Plan:
    """The cheapest diameters and years for the plan's layout. Locked pipes and pinned heads stay as they are.

    Where no sizing keeps every limit, the plan keeps as many as it can, and `sizing_conflicts` says why.
    """
    from reclaimed_planner.planning.sizing.exact import merit, scored, size_exactly, with_bound

    watch, network = Watch(progress, time_limit_s), build_network(project, replace(plan, method="sized"))
    forest = network.forest
    if not len(forest.fed):
        raise InputError(f"{plan.name} has no pipe that starts from a plant, so there is nothing to size.")
    if not forest.is_tree:
        feeds = set(forest.feed.tolist())
        closing = [
            p.id for n, p in enumerate(network.plan.pipes) if n not in feeds and forest.plant[network.start[n]] >= 0
        ]
        raise InputError(
            f"Only a tree can be sized, and {plan.name} has loops or joins plants. "
            f"Deleting {listed(closing)} would make it one."
        )
    progress(0.1, "Sizing pipes")
    watch.report(0.2, "Sizing pipes")
    score, bound = scored(project, size_exactly(project, network.plan, should_stop=watch.is_over))
    return with_bound(min(score, score_network(network), key=merit), bound)


def sizing_conflicts(project: Project, plan: Plan) -> tuple[str, ...]:
    """Sentences that name the customers and limits which no sizing of this tree can meet. None for a loop."""
    from reclaimed_planner.planning.sizing.conflicts import find_conflicts

    network = build_network(project, plan)
    return find_conflicts(find_duty(network)) if network.forest.is_tree else ()
