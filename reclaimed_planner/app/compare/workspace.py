"""The full comparison: the plans to choose from, beside its pages."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QTabWidget, QWidget

from reclaimed_planner.app.compare.choice import ComparisonPanel, name_box, offer
from reclaimed_planner.app.compare.differences import Differences
from reclaimed_planner.app.compare.maps import SideBySide
from reclaimed_planner.app.compare.overview import Overview
from reclaimed_planner.app.document import Document
from reclaimed_planner.app.panels.score import describe_verdict
from reclaimed_planner.app.widgets import plain_label, plain_tip, side_by_side, stack


class CompareWorkspace(ComparisonPanel):
    def __init__(self, document: Document, exports: Sequence[QAction]) -> None:
        super().__init__(document)
        self.plans, self.base, self.tabs = QListWidget(), name_box("Base"), QTabWidget(documentMode=True)
        self.overview, self.maps, self.differences = Overview(document), SideBySide(document), Differences(document)
        for page, title in ((self.overview, "Overview"), (self.maps, "Maps"), (self.differences, "Differences")):
            self.tabs.addTab(page, title)
        self.buttons = [_button(action) for action in exports]
        self.plans.setAccessibleName("Plans to compare")
        self.plans.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.plans.itemChanged.connect(self._on_tick)
        self.base.textActivated.connect(self.choice.set_base)
        self.setFocusProxy(self.plans)
        side, headings = QWidget(), [plain_label(text, bold=True) for text in ("Plans to compare", "Base for ratios")]
        side.setFixedWidth(11 * self.fontMetrics().height())
        layout = stack(side, headings[0], self.plans, headings[1], self.base, *self.buttons, margin=8, spacing=6)
        layout.insertSpacing(4, 14)
        stack(self, side_by_side(side, self.tabs, stretch=1))

    def refresh(self) -> None:
        plans, chosen = self.document.project.plans, self.choice.names
        with QSignalBlocker(self.plans):
            while self.plans.count() > len(plans):
                self.plans.takeItem(len(plans))
            for row, plan in enumerate(plans):
                item = self.plans.item(row) or QListWidgetItem(self.plans)
                item.setText(plan.name)
                item.setToolTip(plain_tip(f"{plan.name}\n{describe_verdict(self.document.scored(plan))}"))
                item.setSizeHint(QSize(0, self.fontMetrics().height() + 8))
                item.setCheckState(Qt.CheckState.Checked if plan.name in chosen else Qt.CheckState.Unchecked)
        offer(self.base, chosen, self.choice.base)

    def _on_tick(self, item: QListWidgetItem) -> None:
        self.choice.include(item.text(), item.checkState() == Qt.CheckState.Checked)


def _button(action: QAction) -> QPushButton:
    button = QPushButton(action.text().replace("&", ""))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click must leave the focus on the map to be exported
    button.setToolTip(action.toolTip())
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button
