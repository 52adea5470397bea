"""Choosing a basemap, and remembering it for each project."""

from dataclasses import replace
from pathlib import Path

from reclaimed_planner.app.basemap.choice import Basemap, store_basemap, stored_basemap
from reclaimed_planner.app.document import Change
from reclaimed_planner.app.feature import ActionSpec, Feature
from reclaimed_planner.app.window import Window


def choose_basemap(window: Window, image: Path | None = None) -> None:
    from reclaimed_planner.app.basemap.dialog import BasemapDialog

    document = window.document

    def use(basemap: Basemap | None) -> None:
        document.set_look(basemap=basemap, hidden_layers=document.look.hidden_layers - {"basemap"})

    shown = document.look.basemap if image is None else Basemap("image", str(image))
    BasemapDialog(window, window.jobs, document.project, shown, use).open()


def _set_up(window: Window) -> None:
    document = window.document

    def follow(change: Change) -> None:
        if change & Change.OPENED:
            kept = stored_basemap(window.settings, document.path)
            hidden = document.look.hidden_layers - {"basemap"} | ({"basemap"} if kept and kept.hidden else set())
            document.set_look(basemap=kept and replace(kept, hidden=False), hidden_layers=hidden)
        elif change & (Change.LOOK | Change.FILE) and document.path is not None:
            look = document.look
            kept = look.basemap and replace(look.basemap, hidden="basemap" in look.hidden_layers)
            if kept != stored_basemap(window.settings, document.path):
                store_basemap(window.settings, document.path, kept)

    document.changed.connect(follow)


FEATURE = Feature(
    actions=(
        ActionSpec(
            "view.basemap",
            "Base&map…",
            choose_basemap,
            "&View",
            20,
            icon="layers-outline",
            tip="Show an aerial photo or map tiles under the network",
        ),
    ),
    setup=_set_up,
)
