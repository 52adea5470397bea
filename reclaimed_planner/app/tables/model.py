"""A declared table as a Qt model. A column is worked out only when a cell of it is wanted."""

import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.items import Item
from reclaimed_planner.app.tables.columns import Table

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_DISPLAY, _ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableModel(QAbstractTableModel):
    def __init__(self, document: Document, table: Table, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.table = document, table
        self.items: Sequence[Item] = ()
        """In the order shown."""
        self.order: Sequence[int] = ()
        """For each row shown, its row in the declared table."""
        self._columns: dict[int, list[Any]] = {}
        self._sort = -1, Qt.SortOrder.AscendingOrder

    def reload(self) -> None:
        """Keeps the view's place and current cell for as long as the number of rows stays the same."""
        self._columns, items = {}, self.table.rows(self.document)
        order = self._sorted_rows(len(items))
        if resized := len(items) != len(self.items):
            self.beginResetModel()
        self.order, self.items = order, [items[row] for row in order]
        if resized:
            self.endResetModel()
        elif items:
            self.dataChanged.emit(self.index(0, 0), self.index(len(items) - 1, self.columnCount() - 1))
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sort = column, order
        self.reload()

    def longest_text(self, column: int) -> str:
        declared, values = self.table.columns[column], set(self._values(column)) - {None}
        if declared.quantity and values:
            values = {min(values), max(values)}
        return max((declared.text(value, self.document.units) for value in values), key=len, default="")

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            value = self._values(index.column())[self.order[index.row()]]
            return self.table.columns[index.column()].text(value, self.document.units)
        return self._alignment(index.column()) if role == _ALIGNMENT else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _DISPLAY:
            return self.table.columns[section].heading(self.document)
        if role == Qt.ItemDataRole.ToolTipRole:
            return self.table.columns[section].tip
        return self._alignment(section) if role == _ALIGNMENT else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        if self.table.columns[column].quantity:
            return _RIGHT
        return _LEFT if column in (0, len(self.table.columns) - 1) else Qt.AlignmentFlag.AlignCenter

    def _values(self, column: int) -> list[Any]:
        if column not in self._columns:
            self._columns[column] = self.table.columns[column].read(self.document)
        return self._columns[column]

    def _sorted_rows(self, count: int) -> Sequence[int]:
        """Blanks come last either way."""
        column, order = self._sort
        if column < 0:
            return range(count)
        values = self._values(column)
        filled = [row for row in range(count) if values[row] not in (None, "")]
        filled.sort(key=lambda row: _natural(values[row]), reverse=order == Qt.SortOrder.DescendingOrder)
        return filled + [row for row in range(count) if values[row] in (None, "")]


def _natural(value: Any) -> Any:
    """P2 comes before P10."""
    if not isinstance(value, str):
        return value
    return [int(part) if odd % 2 else part for odd, part in enumerate(re.split(r"(\d+)", value.casefold()))]
