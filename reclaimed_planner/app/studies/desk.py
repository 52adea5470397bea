"""Which study is being looked at, and what has been worked out for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import count
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Signal

from reclaimed_planner.app.document import Change
from reclaimed_planner.app.jobs import Job
from reclaimed_planner.app.window import Window
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.model.study import Study
from reclaimed_planner.model.study_edits import put_study
from reclaimed_planner.studies.cache import remember_result
from reclaimed_planner.studies.kind import StudyResult, examine, inputs_of, kind_of, run_study
from reclaimed_planner.studies.schema import Fault, unit_text

_MOST_KEPT = 40
_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Outcome:
    study: Study
    inputs: Any
    result: StudyResult

    @property
    def cost_text(self) -> str:
        if self.result.cost is None or not self.result.feasible:
            return ""
        return f"{cost_figure(self.result.cost)} {unit_text(kind_of(self.study.kind).cost_unit, self.inputs)}".strip()


def cost_figure(cost: float) -> str:
    return f"{cost:z,.{0 if abs(cost) >= 1e6 else 2 if abs(cost) >= 1 else 4}f}"


def essence(study: Study) -> Study:
    """All that a result rests on. Results are kept under this, so none is ever shown for other inputs."""
    return replace(study, name="")


@lru_cache(maxsize=16)
def faults_of(study: Study) -> tuple[Fault, ...]:
    return tuple(examine(study)[1])


def _solve(study: Study, progress: Progress) -> Outcome:
    return Outcome(study, inputs_of(study), run_study(study, progress=progress))


class Desk(QObject):
    changed = Signal()
    ran = Signal()
    """The study in view has a new result."""

    def __init__(self, window: Window, parent: QObject) -> None:
        super().__init__(parent)
        self.window, self.document = window, window.document
        self._studies = self.document.project.studies
        self.study: Study | None = next(iter(self._studies), None)
        self._outcomes: dict[Study, Outcome] = {}
        self._job: Job | None = None
        self.document.changed.connect(self._follow)
        window.jobs.changed.connect(self.changed)

    @property
    def job(self) -> Job | None:
        return self._job if self.window.jobs.is_running(self._job) else None

    @property
    def faults(self) -> tuple[Fault, ...]:
        return faults_of(self.study) if self.study else ()

    @property
    def can_run(self) -> bool:
        return self.study is not None and self.job is None and not self.faults

    @property
    def outcome(self) -> Outcome | None:
        return self.outcome_of(self.study) if self.study else None

    @property
    def earlier(self) -> Outcome | None:
        """The latest result of this study, whatever its inputs were then."""
        wanted = self.study and (self.study.name, self.study.kind)
        return next((o for o in reversed(self._outcomes.values()) if (o.study.name, o.study.kind) == wanted), None)

    def outcome_of(self, study: Study) -> Outcome | None:
        return self._outcomes.get(essence(study))

    def choose(self, name: str) -> None:
        self.study = self.document.project.study(name)
        self.changed.emit()

    def add(self, study: Study) -> None:
        """Under a name that is free."""
        taken = {each.name for each in self._studies}
        names = (study.name if number == 1 else f"{study.name} {number}" for number in count(1))
        name = next(name for name in names if name not in taken)
        self.document.edit(f"Add the study {name}", put_study(self.document.project, replace(study, name=name)))

    def edit(self, label: str, study: Study) -> None:
        if study != self.study:
            self.document.edit(label, put_study(self.document.project, study))

    def start(self, label: str, work: Callable[[Progress], _Result], on_done: Callable[[_Result], None]) -> None:
        def with_pictures(progress: Progress) -> _Result:
            import matplotlib.figure  # noqa: F401  # slow the first time, so better here than on the window's thread

            return work(progress)

        self._job = self.window.jobs.start(label, with_pictures, on_done)
        self.changed.emit()

    def run(self) -> None:
        if (study := self.study) and self.can_run:
            self.start(f"Running {study.name}", partial(_solve, study), self._keep)

    def take(self, result: StudyResult) -> None:
        """A result that a sweep found for the inputs as they now stand."""
        if study := self.study:
            self._keep(Outcome(study, inputs_of(study), result))

    def cancel(self) -> None:
        if job := self.job:
            job.cancel()
            self.changed.emit()

    def _keep(self, outcome: Outcome) -> None:
        remember_result(outcome.study, outcome.result)  # so that a report gives the answer that was seen
        others = [pair for pair in self._outcomes.items() if pair[0] != essence(outcome.study)]
        self._outcomes = dict([*others[-_MOST_KEPT:], (essence(outcome.study), outcome)])
        self.changed.emit()
        if self.outcome is outcome:
            self.ran.emit()

    def _follow(self, change: Change) -> None:
        """Turns to the study that an edit, an undo or a redo has touched."""
        before, studies = self._studies, self.document.project.studies
        self._studies = studies
        if change & Change.OPENED:
            self._outcomes, self.study = {}, next(iter(studies), None)
        elif touched := [each for each in studies if each not in before]:
            self.study = touched[0]
        elif self.study and self.study not in studies:
            self.study = studies[min(before.index(self.study), len(studies) - 1)] if studies else None
        if change & Change.PROJECT:
            self.changed.emit()
