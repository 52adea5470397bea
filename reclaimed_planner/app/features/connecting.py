"""Giving a branch to the customers that a plan does not reach."""

import numpy as np

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.feature import ActionSpec, Feature
from reclaimed_planner.app.items import ids_of
from reclaimed_planner.app.messages import show_notes
from reclaimed_planner.app.tools.pipes import with_a_plan
from reclaimed_planner.app.window import Window
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.words import counted


def _waiting(document: Document) -> list[str]:
    """Those of the selected customers that no pipe joins to a plant; if none is selected, all such."""
    customers, score = document.project.customers, document.score
    if score is not None:
        rows = np.flatnonzero(score.network.forest.plant[score.network.customer_nodes] < 0).tolist()
        customers = tuple(customers[row] for row in rows)
    chosen = set(ids_of(document.selection, "customer")) if customers else set()
    return [customer.id for customer in customers if not customer.excluded and (not chosen or customer.id in chosen)]


def _connect(window: Window) -> None:
    document = window.document
    before, names, (start, plan) = document.project, _waiting(document), with_a_plan(document)

    def work(progress: Progress) -> tuple[Project, list[str]]:
        from reclaimed_planner.planning.drawing import connect_customers, fit_branches

        project, refusals = start, []
        for done, name in enumerate(names):
            progress(done / len(names), f"Connecting {name}")
            try:
                project = connect_customers(project, plan, name)
            except InputError as error:
                refusals.append(str(error))
        return fit_branches(project, plan, start.plan(plan)), refusals

    def keep(result: tuple[Project, list[str]]) -> None:
        project, refusals = result
        if document.project is not before:
            window.map.refused.emit("The project changed meanwhile, so nothing was connected. Connect again.")
            return
        if project is not start:
            joined = counted(len(names) - len(refusals), "customer")
            document.edit(f"Connect {joined}", project, show_plan=plan)
            window.status.say(f"Connected {joined}.")
        if len(refusals) == 1:
            window.map.refused.emit(refusals[0])
        elif refusals:
            show_notes(window, f"{counted(len(refusals), 'customer')} could not be connected.", refusals)

    window.jobs.start("Connecting", work, keep)


FEATURE = Feature(
    actions=(
        ActionSpec(
            "pipes.connect",
            "&Connect to the network",
            _connect,
            "&Draw",
            60,
            icon="connection",
            shortcut="Ctrl+K",
            tip="Connect the selected customers, or all unserved ones, by road",
            enabled=lambda w: w.jobs.shown is None and bool(w.document.project.plants and _waiting(w.document)),
        ),
    )
)
