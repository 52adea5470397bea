"""The problems in plain words, with a way to cure the chosen one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QTableView

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.jobs import Job, JobRunner
from reclaimed_planner.app.tables.definitions import PROBLEMS
from reclaimed_planner.app.tables.panel import TablePanel
from reclaimed_planner.app.widgets import menu_text
from reclaimed_planner.model.edits import put_plan
from reclaimed_planner.model.pipe_edits import set_diameter, set_year
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.words import counted
from reclaimed_planner.scoring.cures import Cure, find_cure
from reclaimed_planner.scoring.limits import Problem
from reclaimed_planner.scoring.score import evaluate_plan
from reclaimed_planner.scoring.tracing import path_to_plant

_PAUSE_MS = 120
_NO_CURE = "No single change of diameter cures this."
_ADVICE = {
    "capacity": "Give an area to another plant, or raise this plant's capacity.",
    "backflow": "Unpin the pump heads, or remove the link between the plants.",
    "forbidden_road": "Reroute the pipe, or allow the road.",
    "no_level": "Type its ground level under Properties.",
}


class ProblemsPanel(TablePanel):
    def __init__(self, document: Document, jobs: JobRunner) -> None:
        super().__init__(document, PROBLEMS)
        self._jobs = jobs
        self._job: Job | None = None
        self._asked: tuple[object, Problem] | None = None
        self._remedy: Callable[[], None] = lambda: None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.cure, self.connect_all, self.go = QPushButton(), QPushButton(), QPushButton("Show")
        self.go.setToolTip("Zoom to the place, in its worst year")
        self.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        if isinstance(bar := self.bar.layout(), QHBoxLayout):
            for button in (self.cure, self.connect_all, self.go):
                bar.addWidget(button)
        self._pause.timeout.connect(self._look_for_cure)
        self.cure.clicked.connect(lambda: self._remedy())
        self.connect_all.clicked.connect(lambda: self._connect(document.score.unserved if document.score else ()))
        self.go.clicked.connect(self._go)
        self.view.selectionModel().selectionChanged.connect(self._update_offer)
        self.filter.textChanged.connect(self._update_offer)

    def refresh(self) -> None:
        super().refresh()
        plan = self.document.plan
        is_unscored = plan is not None and self.document.score is None
        self.empty.setText("This plan has no score at present." if is_unscored else PROBLEMS.empty)
        self._update_offer()

    def _chosen_row(self) -> int | None:
        """The current row if it is selected, or else the first selected, or else the first."""
        rows, current = self.view.selected_rows(), self.view.currentIndex().row()
        return current if current in rows else rows[0] if rows else 0 if self.model.items else None

    def _go(self) -> None:
        if (row := self._chosen_row()) is not None:
            self.view.selectRow(row)
            self.activated.emit(self.model.order[row])

    def _update_offer(self) -> None:
        score, row = self.document.score, self._chosen_row()
        is_listed = score is not None and row is not None and self.model.order[row] < len(score.problems)
        problem = score.problems[self.model.order[row]] if score and row is not None and is_listed else None
        asked = (score.network, problem) if score and problem else None
        if asked and self._asked and asked[0] is self._asked[0] and problem == self._asked[1]:
            return
        self._asked = asked
        self._withdraw()
        unserved = len(score.unserved) if score else 0
        self.connect_all.setText(f"Connect all {unserved:,}")
        self.connect_all.setVisible(unserved > 1)
        if score is None or problem is None:
            self.hint.setText("")
        elif problem.worst.kind == "unserved":
            self._offer(f"{problem.worst.at}:", "Connect", partial(self._connect, (problem.worst.at,)))
        else:
            self.hint.setText("Looking for a cure…")
            self._pause.start()

    def _withdraw(self) -> None:
        self._pause.stop()
        self.cure.hide()
        if self._job:
            self._jobs.drop(self._job)

    def _offer(self, hint: str, text: str, remedy: Callable[[], None]) -> None:
        self._remedy = remedy
        self.hint.setText(hint)
        self.cure.setText(menu_text(text))
        self.cure.show()

    def _look_for_cure(self) -> None:
        score = self.document.score
        if score and self._asked and self._asked[0] is score.network:
            problem = self._asked[1]
            self._job = self._jobs.start(
                "Looking for a cure",
                lambda _: find_cure(score, problem),
                partial(self._show_cure, problem),
                on_error=lambda error: self.hint.setText(f"The search for a cure failed: {error}"),
                quiet=True,
            )

    def _show_cure(self, problem: Problem, cure: Cure | None) -> None:
        if cure is None:
            self.hint.setText(f"{problem.worst.at}: {_ADVICE.get(problem.worst.kind, _NO_CURE)}")
            return
        units = self.document.units
        label = f"Change {cure.pipe} to {units.size(cure.diameter_mm)}"
        cost = units.text("money", cure.lcc_change, sign="+").replace("-", "−")
        self._offer(f"To cure {problem.worst.at}:", f"{label} ({cost})", partial(self._resize, label, cure))
        self.cure.setToolTip("With the change in life-cycle cost. It ends this problem and causes no other.")

    def _resize(self, label: str, cure: Cure) -> None:
        document = self.document
        if document.plan is not None:
            document.edit(label, set_diameter(document.project, document.plan.name, cure.pipe, cure.diameter_mm))

    def _connect(self, customers: tuple[str, ...]) -> None:
        document, project, plan = self.document, self.document.project, self.document.plan
        if plan is None or self._jobs.shown:
            return

        def keep(connected: Project) -> None:
            if document.project is not project:
                self.notice.say("The project changed meanwhile, so nothing was connected.")
                return
            whom = customers[0] if len(customers) == 1 else counted(len(customers), "customer")
            document.edit(f"Connect {whom}", connected, show_plan=plan.name)

        self._jobs.start("Connecting", partial(_serve, project, plan.name, customers), keep)


def _serve(project: Project, plan: str, customers: tuple[str, ...], progress: Progress) -> Project:
    """A branch for each customer who has none. Pipes on the way that would come too late are built sooner."""
    from reclaimed_planner.planning.drawing import connect_customers  # routing loads SciPy

    for done, customer in enumerate(customers):
        progress(done / len(customers), f"Connecting {customer}")
        project = connect_customers(project, plan, customer)
    score = evaluate_plan(project, plan, epanet=False)
    project = put_plan(project, score.plan)
    for problem in score.problems:
        if problem.worst.kind == "unserved" and problem.worst.at in customers:
            year, laid = problem.years[0], project.plan(plan)
            path = [laid.pipe(pipe) for pipe in path_to_plant(score, node=problem.worst.at).pipes]
            project = set_year(
                project, plan, [pipe.id for pipe in path if pipe.year > year and not pipe.existing], year
            )
    return project
