"""Making plans, choosing among them, and assigning areas to plants."""

from dataclasses import replace
from functools import partial

from reclaimed_planner.app.feature import ActionSpec, Feature, PanelSpec
from reclaimed_planner.app.panels.assignment import AssignmentPanel
from reclaimed_planner.app.panels.plans import PlansPanel
from reclaimed_planner.app.panels.score import describe_verdict
from reclaimed_planner.app.scores import Scored, try_scoring
from reclaimed_planner.app.window import Window
from reclaimed_planner.model.edits import put_plan
from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.progress import Progress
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
    document.remember([made])
    document.edit(f"Make {plan.name}", put_plan(document.project, plan), show_plan=plan.name)
    scored = document.scored(plan)
    window.status.say(f"{plan.name} is ready. {describe_verdict(scored)}.")
    if not scored.passes:
        window.show_panel("problems")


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
    ),
    panels=(
        PanelSpec("plans", "Plans", lambda window: PlansPanel(window.document), "left", 210),
        PanelSpec("assignment", "Areas and their plants", lambda window: AssignmentPanel(window.document), "left", 210),
    ),
)
