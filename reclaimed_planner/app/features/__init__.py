"""Everything that the window can do. A new feature is a module with a `FEATURE`, listed here."""

from reclaimed_planner.app.features import about, checking, history, opening, planning, results, saving, viewing

FEATURES = (
    opening.FEATURE,
    saving.FEATURE,
    history.FEATURE,
    planning.FEATURE,
    viewing.FEATURE,
    results.FEATURE,
    checking.FEATURE,
    about.FEATURE,
)
