"""The list of plans, each with its cost and whether it keeps the limits."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.panels.score import describe_verdict, verdict_icon
from reclaimed_planner.app.widgets import Panel, plain_label, plain_tip, stack
from reclaimed_planner.model.plan import Plan


class PlansPanel(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.list = QTreeWidget(columnCount=2)
        self.list.setRootIsDecorated(False)
        self.list.setHeaderHidden(True)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setAllColumnsShowFocus(True)
        self.list.setIconSize(QSize(18, 18))
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.list.currentItemChanged.connect(lambda row: document.show_plan(row.text(0)) if row else None)
        self._empty = plain_label("No plans yet.", muted=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        stack(self, self.list, self._empty)

    def refresh(self) -> None:
        plans = self.document.project.plans
        self.list.setVisible(bool(plans))
        self._empty.setVisible(not plans)
        with QSignalBlocker(self.list):
            while self.list.topLevelItemCount() > len(plans):
                self.list.takeTopLevelItem(len(plans))
            for index, plan in enumerate(plans):
                self._fill(self.list.topLevelItem(index) or QTreeWidgetItem(self.list), plan)

    def _fill(self, row: QTreeWidgetItem, plan: Plan) -> None:
        scored = self.document.scored(plan)
        cost = self.document.units.text("money", scored.score.lcc if scored.score else None)
        for column, text in enumerate((plan.name, cost)):
            row.setText(column, text)
            row.setToolTip(column, plain_tip(f"{plan.name}\nLife-cycle cost {cost}\n{describe_verdict(scored)}"))
        row.setIcon(0, verdict_icon(scored.passes, pending=scored.pending))
        row.setSizeHint(0, QSize(0, self.fontMetrics().height() + 10))
        row.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if plan is self.document.plan:
            self.list.setCurrentItem(row)
