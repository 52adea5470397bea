"""The page shown while no project is open."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QApplication, QCommandLinkButton, QFrame, QHBoxLayout, QLabel, QListWidget, QWidget

from reclaimed_planner.app.widgets import plain_label, plain_tip, stack


class StartPage(QWidget):
    def __init__(self, actions: Sequence[QAction], recent: Sequence[Path], open_path: Callable[[Path], None]) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.buttons = {action: _button(action) for action in actions}
        self.recent = QListWidget()
        self.recent.setSpacing(3)
        self.recent.setFrameShape(QFrame.Shape.NoFrame)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setCursor(Qt.CursorShape.PointingHandCursor)
        for row, path in enumerate(recent):
            self.recent.addItem(f"{path.stem}\n{path.parent}")
            self.recent.item(row).setToolTip(plain_tip(str(path)))
        self.recent.clicked.connect(lambda index: open_path(recent[index.row()]))
        none_yet = plain_label("Projects that you save will be listed here.", muted=True)
        columns = QHBoxLayout()
        columns.addStretch()
        columns.addWidget(_column("Start", *self.buttons.values()))
        columns.addWidget(_column("Recent projects", self.recent if recent else none_yet))
        columns.addStretch()
        page = stack(self, margin=20, spacing=8)
        page.addStretch(2)
        for widget in _banner():
            page.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        page.addSpacing(20)
        page.addLayout(columns)
        drop = plain_label("Or drop a project, an EPANET model or your layers on this window.", muted=True, wrap=False)
        page.addWidget(drop, alignment=Qt.AlignmentFlag.AlignHCenter)
        page.addStretch(3)


def _banner() -> tuple[QWidget, ...]:
    logo = QLabel()
    logo.setPixmap(QApplication.windowIcon().pixmap(72))
    motto = plain_label("Lay out, size and cost a reclaimed-water network.", muted=True, scale=1.15, wrap=False)
    return logo, plain_label("Reclaimed Planner", bold=True, scale=2.2, wrap=False), motto


def _button(action: QAction) -> QCommandLinkButton:
    button = QCommandLinkButton(action.text().replace("&", ""), action.statusTip())
    button.setIconSize(QSize(26, 26))
    button.setIcon(action.icon())
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.clicked.connect(action.trigger)
    action.changed.connect(lambda: button.setIcon(action.icon()))
    return button


def _column(title: str, *widgets: QWidget) -> QWidget:
    column = QWidget()
    column.setFixedWidth(400)
    stack(column, plain_label(title, bold=True, scale=1.2), *widgets, margin=14, spacing=4).addStretch()
    return column
