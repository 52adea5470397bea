"""Which layers the map shows."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from reclaimed_planner.app.document import Change, Document
from reclaimed_planner.app.map.scene import LAYERS
from reclaimed_planner.app.widgets import Panel, scrolling, stack


class LayersPanel(Panel):
    follows = Change.LOOK

    def __init__(self, document: Document, choose_basemap: Callable[[], None]) -> None:
        super().__init__(document)
        self._choose_basemap = choose_basemap
        self.boxes = {layer: QCheckBox(title) for layer, title in {**LAYERS, "basemap": "Basemap"}.items()}
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        for index, (layer, box) in enumerate(self.boxes.items()):
            column, row = divmod(index, (len(self.boxes) + 1) // 2)
            grid.addWidget(box, row, column)
            box.clicked.connect(partial(self._toggle, layer))
        stack(self, scrolling(page))

    def refresh(self) -> None:
        for layer, box in self.boxes.items():
            box.setChecked(layer not in self.document.look.hidden_layers)
        if self.document.look.basemap is None:
            self.boxes["basemap"].setChecked(False)

    def _toggle(self, layer: str, checked: bool = False) -> None:
        if layer == "basemap" and self.document.look.basemap is None:
            self.refresh()
            self._choose_basemap()
            return
        self.document.set_look(hidden_layers=self.document.look.hidden_layers ^ {layer})
