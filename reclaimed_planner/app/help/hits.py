"""Draws a search's hit: its place in bold, over two lines of its text."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from reclaimed_planner.app.widgets import scaled_font

EXCERPT = Qt.ItemDataRole.UserRole + 1
_PAD_PX = 6


class HitDelegate(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(1, 3 * option.fontMetrics.height() + 2 * _PAD_PX)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            tint = option.palette.highlight().color()
            tint.setAlphaF(0.25)
            painter.fillRect(option.rect, tint)
        box = option.rect.adjusted(_PAD_PX, _PAD_PX, -_PAD_PX, -_PAD_PX)
        painter.setFont(scaled_font(option.font, 1, bold=True))
        painter.setPen(option.palette.text().color())
        painter.drawText(
            box, 0, painter.fontMetrics().elidedText(index.data(), Qt.TextElideMode.ElideRight, box.width())
        )
        painter.setFont(option.font)
        painter.setPen(option.palette.placeholderText().color())
        painter.drawText(
            box.adjusted(0, option.fontMetrics.height(), 0, 0), Qt.TextFlag.TextWordWrap, index.data(EXCERPT)
        )
        painter.restore()
