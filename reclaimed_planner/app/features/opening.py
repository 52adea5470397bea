"""The ways into a project: the start page, the example, an empty grid and saved projects."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

from reclaimed_planner.app.feature import ActionSpec, Feature, always
from reclaimed_planner.app.panels.start import StartPage
from reclaimed_planner.app.recent import PROJECT_FILTER, last_folder, note_recent, recent_paths
from reclaimed_planner.app.scores import Scored, try_scoring
from reclaimed_planner.app.widgets import menu_text
from reclaimed_planner.app.window import Window
from reclaimed_planner.files.example import add_example_plans, example_city
from reclaimed_planner.files.origin import Origin
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.model.project import Project

_RECENT_MENU = "&File/Open &recent"


def open_example(window: Window) -> None:
    """The city shows at once, and its plans follow."""
    window.document.open(example_city())
    plan_example(window)


def plan_example(window: Window) -> None:
    city, document = window.document.project, window.document

    def work(progress: Progress) -> list[Scored]:
        planned = add_example_plans(city, progress)
        return [try_scoring(planned, plan) for plan in planned.plans]

    def add_plans(scores: list[Scored]) -> None:
        plans = tuple(scored.plan for scored in scores)
        document.remember(scores)
        document.amend(lambda project: replace(project, plans=plans + project.plans), show_plan=plans[0].name)

    window.jobs.start("Planning the example", work, add_plans)


def open_path(window: Window, path: Path) -> None:
    def work(progress: Progress) -> tuple[Project, list[Scored], Origin]:
        from reclaimed_planner.files.project_file import open_project  # GDAL stays off the start-up path

        project, origin = open_project(path)
        progress(0.6, "Scoring the plans")
        scores = [try_scoring(project, plan) for plan in project.plans]
        progress(1, "Drawing")
        return project, scores, origin

    def show(loaded: tuple[Project, list[Scored], Origin]) -> None:
        window.document.open(loaded[0], loaded[2], scores=loaded[1])
        note_recent(window.settings, path)

    def show_unless_edited(loaded: tuple[Project, list[Scored], Origin]) -> None:
        if window.document.project is given_up:
            show(loaded)
        else:
            window.may_close(partial(show, loaded))

    given_up = window.document.project
    window.jobs.start(f"Opening {path.name}", work, show_unless_edited)


def _choose_project(window: Window) -> None:
    path, _ = QFileDialog.getOpenFileName(window, "Open a project", str(last_folder(window.settings)), PROJECT_FILTER)
    if path:
        _switch_to(window, Path(path))


def _switch_to(window: Window, path: Path) -> None:
    window.may_close(lambda: open_path(window, path))


def _start_from_scratch(window: Window) -> None:
    def start() -> None:
        window.document.open(Project())
        window.commands["tool.plant"].trigger()

    window.may_close(start)


def _list_recent(window: Window) -> None:
    menu, paths = window.commands.menu(_RECENT_MENU), recent_paths(window.settings)
    menu.clear()
    for path in paths:
        menu.addAction(menu_text(str(path))).triggered.connect(lambda _=False, path=path: _switch_to(window, path))
    if not paths:
        menu.addAction("No recent projects").setEnabled(False)


def _set_up(window: Window) -> None:
    menu, files = window.commands.menu(_RECENT_MENU), window.commands.menu("&File")
    files.insertMenu(window.commands["file.example"], menu)
    files.removeAction(files.actions()[-1])  # the line that was put before it
    menu.aboutToShow.connect(partial(_list_recent, window))
    page = StartPage(window.commands.start_actions(), recent_paths(window.settings), partial(_switch_to, window))
    window.pages.setCurrentIndex(window.pages.addWidget(page))


_FILE = partial(ActionSpec, menu="&File", group=10, enabled=always)
FEATURE = Feature(
    actions=(
        _FILE(
            "file.scratch",
            "&Draw from scratch",
            _start_from_scratch,
            icon="pencil-ruler",
            shortcut="Ctrl+Shift+N",
            tip="Place plants, customers, roads and pipes on an empty grid",
            start_page=30,
        ),
        _FILE(
            "file.open",
            "&Open a project…",
            _choose_project,
            icon="folder-open-outline",
            shortcut=QKeySequence.StandardKey.Open,
            tip="Carry on with a project that you saved",
            toolbar=10,
            start_page=40,
        ),
        _FILE(
            "file.example",
            "Open the e&xample",
            lambda window: window.may_close(lambda: open_example(window)),
            icon="city-variant-outline",
            tip="A city of five areas and two plants, with three plans",
            start_page=10,
        ),
    ),
    setup=_set_up,
)
