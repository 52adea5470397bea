"""Opening a GeoPackage without changing it, or anything beside it."""

import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from reclaimed_planner.model.errors import InputError

HEADER = "reclaimed_planner"
"""The table that marks a GeoPackage as a project."""
_SQLITE_MARK = b"SQLite format 3\0"


def connect(path: Path, *, as_saved: bool = False) -> sqlite3.Connection:
    """Read-only. `as_saved` passes over another program's pending edits."""
    with path.open("rb") as file:
        if file.read(len(_SQLITE_MARK)) != _SQLITE_MARK:
            raise InputError(f"{path.name} is not a Reclaimed Planner project: it is not a GeoPackage.")
    # Even to read, SQLite makes files beside one that QGIS has left in WAL mode, unless told that it cannot change.
    mode = "mode=ro" if not as_saved and has_pending_edits(path) else "immutable=1"
    place = path.resolve().as_posix()
    place = place if place.startswith("/") else f"/{place}"
    return sqlite3.connect(f"file://{quote(place, safe='/:', errors='surrogateescape')}?{mode}", uri=True)


def has_pending_edits(path: Path) -> bool:
    """SQLite would apply such a log to whatever file next has the name, and so wreck it."""
    logs = [Path(f"{path.resolve()}{suffix}") for suffix in ("-wal", "-journal")]
    try:
        return any(log.is_file() and log.stat().st_size > 0 for log in logs)
    except OSError:
        return False


def holds_project(path: Path) -> bool:
    """Whatever its name. A file that is missing or cannot be read holds none."""
    try:
        with closing(connect(path, as_saved=True)) as database:
            return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (HEADER,)).fetchone())
    except (OSError, ValueError, sqlite3.Error):
        return False
