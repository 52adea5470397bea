from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from reclaimed_planner.app.main import make_window
from reclaimed_planner.model.pipe_edits import step_diameter


class User:
    """Works the window with real mouse and key events."""

    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self.monkeypatch = qtbot, window, monkeypatch

    def click(self, widget, pos=None, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, modifier, pos or widget.rect().center())

    def click_map(self, xy, modifier=Qt.KeyboardModifier.NoModifier):
        self.click(self.window.map, self.window.map.viewport.point(xy).toPoint(), modifier)

    def drag(self, widget, start, end):
        self.qtbot.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
        self.qtbot.mouseMove(widget, (start + end) / 2)
        self.qtbot.mouseMove(widget, end)
        self.qtbot.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)

    def press_tool(self, action_id):
        self.click(self.window.commands.toolbar.widgetForAction(self.window.commands[action_id]))

    def press_keys(self, keys):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        self.qtbot.keySequence(self.window, keys)

    def open_tab(self, title):
        tabs = self.window.drawer.tabs
        index = next(index for index in range(tabs.count()) if tabs.tabText(index).startswith(title))
        self.click(tabs, tabs.tabRect(index).center())
        QApplication.processEvents()
        return self.window.panels[title.lower()]

    def will_choose(self, path):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            self.monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    def message(self):
        self.qtbot.waitUntil(lambda: bool(self.messages()), timeout=30_000)
        return self.messages()[0]

    def messages(self):
        return [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]

    def answer(self, button):
        self.click(self.message().button(getattr(QMessageBox.StandardButton, button)))

    def wait(self):
        self.qtbot.waitUntil(lambda: self.window.jobs.shown is None, timeout=30_000)


@pytest.fixture
def new_window(qtbot, tmp_path):
    """Makes windows that share their settings, as one start after another would."""
    made = []

    def make():
        window = make_window(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 720)
        window.show()
        made.append(window)
        return window

    yield make
    for window in made:
        window.document.undo_stack.setClean()
        window.close()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def blank(new_window):
    return new_window()


@pytest.fixture
def window(blank, example):
    blank.document.open(example)
    blank.document.show_plan("Plan 1")
    QApplication.processEvents()
    return blank


@pytest.fixture
def user(qtbot, blank, monkeypatch):
    return User(qtbot, blank, monkeypatch)


@pytest.fixture(scope="session")
def starved(example):
    """One plan whose pipes are too narrow for the later years."""
    project = replace(example, plans=example.plans[:1])
    return step_diameter(project, "Plan 1", [pipe.id for pipe in project.plan().pipes if pipe.diameter_mm >= 200], -1)
