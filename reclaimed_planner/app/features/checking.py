"""Has EPANET check every plan in the background, once the edits pause."""

from functools import partial

from PySide6.QtCore import QTimer

from reclaimed_planner.app.document import Change
from reclaimed_planner.app.feature import Feature
from reclaimed_planner.app.jobs import Job
from reclaimed_planner.app.scores import Scored, try_verifying
from reclaimed_planner.app.window import Window

_PAUSE_MS = 300


class Checker(QTimer):
    def __init__(self, window: Window) -> None:
        super().__init__(window, singleShot=True, interval=_PAUSE_MS)
        self._window = window
        self._job: Job | None = None
        self.timeout.connect(self._check_next)
        window.document.changed.connect(self._on_change)

    def _on_change(self, change: Change) -> None:
        if change & Change.SCORE:
            self.start()

    def _check_next(self) -> None:
        document, jobs = self._window.document, self._window.jobs
        if jobs.is_running(self._job) or not self._window.isVisible():
            return
        waiting = [scored for scored in map(document.scored, document.project.plans) if scored.awaits_check]
        if waiting:
            self._job = jobs.start(
                "Checking with EPANET",
                lambda _: [try_verifying(scored) for scored in waiting],
                document.remember,
                on_error=partial(self._give_up, waiting),
                quiet=True,
            )

    def _give_up(self, waiting: list[Scored], error: Exception) -> None:
        self._window.document.remember(Scored(each.project, each.plan, each.score, repr(error)) for each in waiting)


FEATURE = Feature(setup=Checker)
