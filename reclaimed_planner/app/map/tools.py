"""Mouse tools. The view pans and zooms by itself, and hands a tool everything else."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from reclaimed_planner.app.map.picking import summarise
from reclaimed_planner.app.widgets import plain_tip
from reclaimed_planner.model.arrays import XY

if TYPE_CHECKING:
    from reclaimed_planner.app.map.view import MapView


@dataclass(frozen=True)
class Pointer:
    pixel: QPointF
    xy: XY
    modifiers: Qt.KeyboardModifier

    @property
    def adds(self) -> bool:
        return bool(self.modifiers & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier))

    @property
    def shift(self) -> bool:
        return bool(self.modifiers & Qt.KeyboardModifier.ShiftModifier)


class MapTool:
    """Every method is optional. Call `view.update()` when what `paint` draws has changed.

    A click, drop or key may raise `InputError`, whose message the view passes on to the user.
    """

    cursor = Qt.CursorShape.ArrowCursor

    def enter(self, view: "MapView") -> None:
        """This tool has taken over."""

    def hover(self, view: "MapView", pointer: Pointer) -> None:
        """The pointer moved with no button down."""

    def click(self, view: "MapView", pointer: Pointer) -> None:
        """The left button went down and up in one place."""

    def double_click(self, view: "MapView", pointer: Pointer) -> None:
        """Follows the first click's `click`."""

    def right_click(self, view: "MapView", pointer: Pointer) -> None:
        """For a menu, or to finish a line."""

    def start_drag(self, view: "MapView", pressed: Pointer) -> bool:
        """Return true to get `drag` and `drop`. Otherwise the drag pans the map."""
        return False

    def drag(self, view: "MapView", pointer: Pointer) -> None:
        """The pointer moved during a drag that this tool took."""

    def drop(self, view: "MapView", pointer: Pointer) -> None:
        """That drag ended."""

    def key(self, view: "MapView", event: QKeyEvent) -> bool:
        """Return true if the key was used."""
        return False

    def paint(self, view: "MapView", painter: QPainter) -> None:
        """Draw over the map, in pixels."""

    def leave(self, view: "MapView") -> None:
        """Another tool is taking over, or another project is opening."""


class InspectTool(MapTool):
    """Hover for a summary, click to select, and Ctrl- or Shift-click to add or take away."""

    def hover(self, view: "MapView", pointer: Pointer) -> None:
        item = view.item_at(pointer.xy)
        item = None if item and item.kind in ("area", "road") else item  # these are under the pointer nearly everywhere
        view.set_hovered(item)
        view.setCursor(Qt.CursorShape.PointingHandCursor if item else self.cursor)
        view.setToolTip(plain_tip(summarise(view.scene, item)) if item else "")

    def click(self, view: "MapView", pointer: Pointer) -> None:
        picked = {item} if (item := view.item_at(pointer.xy)) else set()
        view.document.select(view.document.selection ^ picked if pointer.adds else picked)

    def double_click(self, view: "MapView", pointer: Pointer) -> None:
        view.zoom(2, pointer.pixel)

    def key(self, view: "MapView", event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Escape:
            view.document.select(())
        return event.key() == Qt.Key.Key_Escape
