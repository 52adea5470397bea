"""Everything that the window can do. A new feature is a module with a `FEATURE`, listed here."""

from reclaimed_planner.app.features import (
    about,
    checking,
    comparing,
    connecting,
    drawing,
    editing,
    history,
    opening,
    planning,
    results,
    roads,
    saving,
    selecting,
    serving,
    trading_off,
    viewing,
)

FEATURES = (
    opening.FEATURE,
    saving.FEATURE,
    history.FEATURE,
    planning.FEATURE,
    viewing.FEATURE,
    drawing.FEATURE,
    selecting.FEATURE,
    connecting.FEATURE,
    roads.FEATURE,
    editing.FEATURE,
    results.FEATURE,
    serving.FEATURE,
    comparing.FEATURE,
    trading_off.FEATURE,
    checking.FEATURE,
    about.FEATURE,
)
