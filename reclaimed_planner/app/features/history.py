"""Undo and redo."""

from PySide6.QtGui import QKeySequence

from reclaimed_planner.app.feature import ActionSpec, Feature
from reclaimed_planner.app.widgets import menu_text, plain_tip
from reclaimed_planner.app.window import Window


def _set_up(window: Window) -> None:
    def name(verb: str, step: str) -> None:
        action = window.commands[f"edit.{verb.lower()}"]
        action.setText(f"&{verb} {menu_text(step)}".strip())
        action.setToolTip(plain_tip(f"{verb} {step}"))

    window.document.undo_stack.undoTextChanged.connect(lambda step: name("Undo", step))
    window.document.undo_stack.redoTextChanged.connect(lambda step: name("Redo", step))


FEATURE = Feature(
    actions=(
        ActionSpec(
            "edit.undo",
            "&Undo",
            lambda window: window.document.undo_stack.undo(),
            "&Edit",
            10,
            icon="undo",
            shortcut=QKeySequence.StandardKey.Undo,
            toolbar=20,
            enabled=lambda window: window.document.undo_stack.canUndo(),
        ),
        ActionSpec(
            "edit.redo",
            "&Redo",
            lambda window: window.document.undo_stack.redo(),
            "&Edit",
            10,
            icon="redo",
            shortcut="Ctrl+Shift+Z; Ctrl+Y",
            toolbar=20,
            enabled=lambda window: window.document.undo_stack.canRedo(),
        ),
        ActionSpec(
            "edit.select_nothing",
            "Select &nothing",
            lambda window: window.document.select(()),
            "&Edit",
            50,
            icon="selection-off",
            shortcut="Ctrl+Shift+A",
            enabled=lambda window: bool(window.document.selection),
        ),
    ),
    setup=_set_up,
)
