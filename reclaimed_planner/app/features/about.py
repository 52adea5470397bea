"""The Help menu."""

from reclaimed_planner.app.feature import ActionSpec, Feature, always
from reclaimed_planner.app.messages import show_notes
from reclaimed_planner.app.window import APP_NAME, Window

_TIPS = (
    "Drag the map to pan, and turn the wheel to zoom.",
    "Click to select. Ctrl-click adds to the selection, and Esc clears it.",
    "Double-click a row of a table to zoom to it.",
    "Assign areas to plants on the left, then press Plan.",
    "Move the slider under the map to see the network in any year.",
)


def _about(window: Window) -> None:
    lines = ("Plans reclaimed-water networks.", "Hydraulics are checked by EPANET 2.2, through WNTR.")
    show_notes(window, APP_NAME, lines)


FEATURE = Feature(
    actions=(
        ActionSpec(
            "help.tips",
            "&Getting around",
            lambda window: show_notes(window, "Getting around", _TIPS),
            "&Help",
            icon="help-circle-outline",
            shortcut="F1",
            enabled=always,
        ),
        ActionSpec("help.about", f"&About {APP_NAME}", _about, "&Help", enabled=always),
    )
)
