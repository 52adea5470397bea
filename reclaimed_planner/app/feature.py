"""What a feature hands to the window: actions, panels and set-up, all as data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

if TYPE_CHECKING:
    from reclaimed_planner.app.window import Window


def always(window: "Window") -> bool:
    return True


def has_project(window: "Window") -> bool:
    return window.document.is_open


def has_score(window: "Window") -> bool:
    return window.document.score is not None


@dataclass(frozen=True)
class ActionSpec:
    id: str
    text: str
    run: Callable[["Window"], object]
    menu: str
    """A path such as "&View/&Theme"; blank for a shortcut alone."""
    group: int = 50
    """Menus are sorted by group, with a line between groups."""
    icon: str = ""
    shortcut: str | QKeySequence.StandardKey = ""
    """Several are separated by "; "."""
    tip: str = ""
    toolbar: int | None = None
    """The action's group on the toolbar."""
    toolbar_text: str = ""
    start_page: int | None = None
    """The action's place among the start page's buttons."""
    enabled: Callable[["Window"], bool] = has_project
    checked: Callable[["Window"], bool] | None = None
    one_of: str = ""
    """Actions that share this are alternatives, and get round marks in their menu."""


@dataclass(frozen=True)
class PanelSpec:
    id: str
    title: str
    build: Callable[["Window"], QWidget]
    place: Literal["left", "right", "bottom"]
    height: int = 200
    """Its share of a side's height."""


@dataclass(frozen=True)
class WorkspaceSpec:
    """A view that takes the whole window in the map's place. It gets the action "workspace.ID"."""

    id: str
    title: str
    build: Callable[["Window"], QWidget]
    icon: str
    tip: str
    shortcut: str = ""


@dataclass(frozen=True)
class Feature:
    actions: tuple[ActionSpec, ...] = ()
    panels: tuple[PanelSpec, ...] = ()
    workspaces: tuple[WorkspaceSpec, ...] = ()
    setup: Callable[["Window"], object] | None = None
    """Called once, when the actions and panels are in place."""
