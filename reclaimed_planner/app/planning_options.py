"""How the next plan will be made. These choices are the planner's own, and are not part of a project."""

from typing import Literal

from PySide6.QtCore import QSettings

from reclaimed_planner.planning.methods import AUTO, METHODS

TIME_LIMITS_S = {0: "None", 10: "10 seconds", 30: "30 seconds", 60: "1 minute", 300: "5 minutes", 900: "15 minutes"}


def chosen_method(settings: QSettings) -> str:
    method = str(settings.value("method", ""))
    return method if method in METHODS else next(iter(METHODS))


def chosen_time_limit_s(settings: QSettings) -> int | None:
    stored = str(settings.value("time_limit_s", ""))
    return next((seconds for seconds in TIME_LIMITS_S if seconds and str(seconds) == stored), None)


def chosen_assignment(settings: QSettings) -> Literal["auto"] | None:
    """`None` leaves the areas as the project assigns them."""
    return AUTO if settings.value("assignment", "") == AUTO else None


def toggle_assignment(settings: QSettings) -> None:
    settings.setValue("assignment", "" if chosen_assignment(settings) else AUTO)
