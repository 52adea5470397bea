"""Making, copying, renaming and deleting plans, and assigning areas to plants."""

from dataclasses import replace
from functools import partial

from reclaimed_planner.app.feature import ActionSpec, Feature, PanelSpec
from reclaimed_planner.app.panels.assignment import AssignmentPanel
from reclaimed_planner.app.panels.plans import PlansPanel
from reclaimed_planner.app.panels.score import describe_verdict
from reclaimed_planner.app.scores import Scored, try_scoring
from reclaimed_planner.app.window import Window
from reclaimed_planner.model.edits import delete_plan, duplicate_plan, new_plan, put_plan
from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.model.project import Project
from reclaimed_planner.planning.methods import METHODS, make_plan


def chosen_method(window: Window) -> str:
    method = str(window.settings.value("method", ""))
    return method if method in METHODS else next(iter(METHODS))


def start_planning(window: Window) -> None:
    project, method = window.document.project, chosen_method(window)

    def work(progress: Progress) -> Scored:
        return try_scoring(project, make_plan(project, method=method, progress=progress))

    window.jobs.start("Planning", work, partial(_keep, window))


def _keep(window: Window, made: Scored) -> None:
    """The project may have been edited meanwhile, so the plan is added to it as it now stands."""
    document, plan = window.document, made.plan
    if plan.name in (names := {other.name for other in document.project.plans}):
        plan = replace(plan, name=next(fresh_ids("Plan ", names)))
    _put(window, f"Make {plan.name}", plan, made)


def plan_again(window: Window) -> None:
    """Replaces the current plan, and keeps its locked pipes and pinned heads."""
    project, old, method = window.document.project, window.document.plan, chosen_method(window)
    if old is None:
        return

    def work(progress: Progress) -> Scored:
        plan = make_plan(project, method=method, name=old.name, base=old, progress=progress)
        return try_scoring(project, replace(plan, pinned_head_m=old.pinned_head_m))

    def keep(made: Scored) -> None:
        if old in window.document.project.plans:
            _put(window, f"Plan {old.name} again", made.plan, made)
        else:  # it was edited meanwhile, and that work must not be lost
            _keep(window, made)

    window.jobs.start("Planning", work, keep)


def _put(window: Window, label: str, plan: Plan, made: Scored) -> None:
    document = window.document
    document.remember([made])
    document.edit(label, put_plan(document.project, plan), show_plan=plan.name)
    scored = document.scored(plan)
    window.status.say(f"{plan.name} is ready. {describe_verdict(scored).rstrip('…')}.")
    if not (scored.passes or scored.pending):
        window.show_panel("problems")


def _add(window: Window, label: str, project: Project) -> None:
    window.document.edit(label, project, show_plan=project.plan().name)


def _duplicate(window: Window) -> None:
    if plan := window.document.plan:
        _add(window, f"Duplicate {plan.name}", duplicate_plan(window.document.project, plan.name))


def _rename(window: Window) -> None:
    window.show_panel("plans")
    if isinstance(panel := window.panels["plans"], PlansPanel):
        panel.list.start_renaming()


def _delete(window: Window) -> None:
    document = window.document
    if plan := document.plan:
        project, place = delete_plan(document.project, plan.name), document.project.plans.index(plan)
        neighbour = project.plans[max(place - 1, 0)].name if project.plans else None
        document.edit(f"Delete {plan.name}", project, show_plan=neighbour)
        window.status.say(f"{plan.name} is deleted. Undo brings it back.")


def _has_plan(window: Window) -> bool:
    return window.document.plan is not None


def _plans_panel(window: Window) -> PlansPanel:
    actions = [window.commands[f"plan.{name}"] for name in ("empty", "duplicate", "again", "rename", "delete")]
    return PlansPanel(window.document, actions)


def _can_plan(window: Window) -> bool:
    project = window.document.project
    return bool(project.plants and project.customers) and window.jobs.shown is None


def _cancel(window: Window) -> None:
    if job := window.jobs.shown:
        job.cancel()


def _method_action(method: str) -> ActionSpec:
    return ActionSpec(
        f"plan.method.{method}",
        method.capitalize(),
        lambda window: window.settings.setValue("method", method),
        "&Plan/&Method",
        20,
        tip=METHODS[method],
        checked=lambda window: chosen_method(window) == method,
    )


_OF_PLAN = partial(ActionSpec, menu="&Plan", group=30, enabled=_has_plan)
FEATURE = Feature(
    actions=(
        ActionSpec(
            "plan.make",
            "Make a new &plan",
            start_planning,
            "&Plan",
            10,
            icon="auto-fix",
            shortcut="F5",
            tip="Lay out and size a new plan, with the areas as they are now assigned",
            toolbar=70,
            toolbar_text="Plan",
            enabled=_can_plan,
        ),
        ActionSpec(
            "plan.again",
            "Plan &again",
            plan_again,
            "&Plan",
            10,
            icon="refresh",
            shortcut="Ctrl+F5",
            tip="Replace this plan with a new one that keeps its locked pipes and pinned heads",
            enabled=lambda window: _has_plan(window) and _can_plan(window),
        ),
        ActionSpec(
            "plan.cancel",
            "&Cancel",
            _cancel,
            "&Plan",
            10,
            icon="stop-circle-outline",
            shortcut="Shift+F5",
            enabled=lambda window: window.jobs.shown is not None,
        ),
        *map(_method_action, METHODS),
        ActionSpec(
            "plan.empty",
            "New &empty plan",
            lambda window: _add(window, "Add an empty plan", new_plan(window.document.project)),
            "&Plan",
            30,
            icon="plus",
            tip="Add an empty plan, to draw by hand",
        ),
        _OF_PLAN(
            "plan.duplicate",
            "D&uplicate",
            _duplicate,
            icon="content-copy",
            shortcut="Ctrl+D",
            tip="Duplicate this plan",
        ),
        _OF_PLAN("plan.rename", "&Rename", _rename, icon="pencil-outline", shortcut="F2", tip="Rename this plan"),
        _OF_PLAN("plan.delete", "&Delete", _delete, icon="trash-can-outline", tip="Delete this plan"),
    ),
    panels=(
        PanelSpec("plans", "Plans", _plans_panel, "left", 210),
        PanelSpec("assignment", "Areas and their plants", lambda window: AssignmentPanel(window.document), "left", 210),
    ),
)
