"""A plan that has been changed by hand no longer goes by the name of the method that made it."""

from dataclasses import fields, replace

from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.project import Project

MANUAL = "manual"


def mark_handiwork(before: Project, after: Project) -> Project:
    """Only where plans alone were edited: new prices or a moved site do not change who designed a plan."""
    others = (each.name for each in fields(Project) if each.name != "plans")
    if any(getattr(before, name) is not getattr(after, name) for name in others):
        return after
    old = {plan.name: plan for plan in before.plans if plan.method != MANUAL}
    changed = {plan.name for plan in after.plans if plan.name in old and _is_redesigned(old[plan.name], plan)}
    plans = tuple(replace(plan, method=MANUAL) if plan.name in changed else plan for plan in after.plans)
    return replace(after, plans=plans) if changed else after


def _is_redesigned(old: Plan, new: Plan) -> bool:
    """Locks and pinned heads leave the design as it is, and the report counts them."""
    if (len(old.pipes), old.regulators) != (len(new.pipes), new.regulators):
        return True
    return any(a is not b and replace(a, locked=b.locked) != b for a, b in zip(old.pipes, new.pipes, strict=True))
