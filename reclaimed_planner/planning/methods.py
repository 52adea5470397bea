"""Making a plan. The methods load their solvers only when called, since the window imports this at start-up."""

from collections.abc import Mapping

from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.progress import Progress, ignore_progress
from reclaimed_planner.model.project import Project

METHODS: Mapping[str, str] = {"classic": "Shortest tree, then diameters by Swamee and Sharma's formulas"}
"""The default comes first."""


def make_plan(
    project: Project,
    *,
    method: str = next(iter(METHODS)),
    name: str | None = None,
    assignment: Mapping[str, str] | None = None,
    base: Plan | None = None,
    progress: Progress = ignore_progress,
) -> Plan:
    """`assignment` overrides the settings area by area. The locked and existing pipes of `base` are kept."""
    from reclaimed_planner.planning.assignment import check_assignment, form_districts, kept_by_plant
    from reclaimed_planner.planning.classic import shortest_tree, size_by_formula
    from reclaimed_planner.planning.layout import lay_pipes

    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. The methods are {', '.join(METHODS)}.")
    if not project.plants or not project.customers:
        raise InputError("A plan needs at least one plant and one customer.")
    areas = project.area_ids
    assignment = {a: p for a, p in project.settings.assignment.items() if a in areas} | dict(assignment or {})
    check_assignment(project, assignment)
    progress(0.0, "Connecting customers to the roads")
    kept = kept_by_plant(project, base)
    districts, trees = form_districts(project, assignment, kept), []
    for done, district in enumerate(districts, start=1):
        progress(done / (len(districts) + 2), f"Laying out {district.corridors.plant.id}")
        trees.append(shortest_tree(district))
    progress(0.9, "Sizing pipes")
    pipes = lay_pipes(project, trees, [pipe for pipes in kept.values() for pipe in pipes])
    name = name or next(fresh_ids("Plan ", {plan.name for plan in project.plans}))
    return size_by_formula(project, Plan(name, method, pipes, assignment=assignment))
