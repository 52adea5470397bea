"""Edits of a project's plans and settings. Each returns a new project and leaves the old one as it was."""

from dataclasses import replace

from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.project import Project


def put_plan(project: Project, plan: Plan) -> Project:
    """Add a plan, or replace the one of that name."""
    if not plan.name.strip():
        raise InputError("A plan needs a name.")
    if all(other.name != plan.name for other in project.plans):
        return replace(project, plans=(*project.plans, plan))
    return replace(project, plans=tuple(plan if other.name == plan.name else other for other in project.plans))


def delete_plan(project: Project, name: str) -> Project:
    gone = project.plan(name)
    return replace(project, plans=tuple(plan for plan in project.plans if plan is not gone))


def assign_area(project: Project, area: str, plant: str | None) -> Project:
    """Choose the plant that new plans give an area. `None` leaves each customer to the nearest by road."""
    if area not in project.area_ids:
        raise InputError(f"There is no area {area!r}.")
    if plant is not None and all(each.id != plant for each in project.plants):
        raise InputError(f"There is no plant {plant!r}.")
    assignment = {a: p for a, p in {**project.settings.assignment, area: plant}.items() if p is not None}
    return replace(project, settings=replace(project.settings, assignment=assignment))
