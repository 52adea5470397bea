"""The Help menu."""

from reclaimed_planner.app.feature import ActionSpec, Feature, always
from reclaimed_planner.app.messages import show_notes
from reclaimed_planner.app.window import APP_NAME, Window


def _show_manual(window: Window, page: str = "") -> None:
    """With no page named, it opens where it was left."""
    from reclaimed_planner.app.help.manual import manual_index, read_manual  # Markdown stays off the start-up path
    from reclaimed_planner.app.help.viewer import Viewer

    if not manual_index().is_file():
        show_notes(window, "The manual is missing.", [f"There is no {manual_index()}. Install the program again."])
        return
    (window.findChild(Viewer) or Viewer(window, read_manual(manual_index()))).show_page(page)


def _page(action_id: str, text: str, page: str) -> ActionSpec:
    return ActionSpec(action_id, text, lambda window: _show_manual(window, page), "&Help", 10, enabled=always)


def _about(window: Window) -> None:
    lines = ("Plans reclaimed-water networks.", "Hydraulics are checked by EPANET 2.2, through WNTR.")
    show_notes(window, APP_NAME, lines)


FEATURE = Feature(
    actions=(
        ActionSpec(
            "help.manual",
            "&Manual",
            _show_manual,
            "&Help",
            10,
            icon="help-circle-outline",
            shortcut="F1",
            enabled=always,
        ),
        _page("help.tutorial", "&Tutorial", "tutorial.md"),
        _page("help.keys", "Mouse and &keys", "window.md#mouse-and-keys"),
        ActionSpec("help.about", f"&About {APP_NAME}", _about, "&Help", enabled=always),
    )
)
