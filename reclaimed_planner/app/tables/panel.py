"""A sortable table whose selection is the document's."""

from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QFrame, QTableView

from reclaimed_planner.app.document import Change, Document
from reclaimed_planner.app.tables.columns import Table
from reclaimed_planner.app.tables.model import TableModel
from reclaimed_planner.app.widgets import Panel, plain_label, stack


class RowView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)

    def selected_rows(self) -> list[int]:
        spans = self.selectionModel().selection()
        return sorted(
            {row for at in range(spans.count()) for row in range(spans.at(at).top(), spans.at(at).bottom() + 1)}
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        else:
            super().keyPressEvent(event)

    def _copy(self) -> None:
        model, columns = self.model(), range(self.model().columnCount())
        lines = [[model.headerData(column, Qt.Orientation.Horizontal).replace("\n", " ") for column in columns]]
        lines += [[model.index(row, column).data() for column in columns] for row in self.selected_rows()]
        QApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))


class TablePanel(Panel):
    follows = Change.SCORE | Change.YEAR | Change.SELECTION
    activated = Signal(int)
    """A double click or Enter, with the row of the declared table."""

    def __init__(self, document: Document, table: Table) -> None:
        super().__init__(document)
        self.model, self.view = TableModel(document, table, self), RowView()
        self._empty = plain_label(table.empty, muted=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._syncing = False
        self.view.setModel(self.model)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.setSortingEnabled(True)
        self.view.horizontalHeader().sortIndicatorChanged.connect(self._show_selection)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        self.view.activated.connect(lambda index: self.activated.emit(self.model.order[index.row()]))
        stack(self, self.view, self._empty)

    def refresh(self) -> None:
        if self.pending & (Change.SCORE | Change.YEAR):
            self.model.reload()
            self.view.setVisible(bool(self.model.items))
            self._empty.setVisible(not self.model.items)
            self._fit_columns(shrink=bool(self.pending & Change.OPENED))
        self._show_selection()

    def _fit_columns(self, *, shrink: bool) -> None:
        """Qt's own measure looks at some rows only, and would cut a large number further down."""
        metrics = self.view.fontMetrics()
        for index, column in enumerate(self.model.table.columns):
            width = metrics.size(0, f"{column.heading(self.document)}\n{self.model.longest_text(index)}").width() + 14
            if shrink or width > self.view.columnWidth(index):
                self.view.setColumnWidth(index, min(width, 560))

    def _show_selection(self) -> None:
        model, selection = self.model, self.document.selection
        rows = [row for row, item in enumerate(model.items) if item in selection]
        if self._syncing or rows == self.view.selected_rows():
            return
        spans = QItemSelection()
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            adjacent = [row for _, row in run]
            spans.select(model.index(adjacent[0], 0), model.index(adjacent[-1], model.columnCount() - 1))
        self._syncing = True
        self.view.selectionModel().select(spans, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._syncing = False
        if rows:
            self.view.scrollTo(model.index(rows[0], max(self.view.columnAt(0), 0)))

    def _share_selection(self) -> None:
        if not self._syncing:
            self._syncing = True
            self.document.select(self.model.items[row] for row in self.view.selected_rows())
            self._syncing = False
