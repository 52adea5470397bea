"""The most that is read. Each is far above a large city, and is checked before the work that it guards.

The years of a plan are limited with the other settings, in `model/settings.py`.
"""

from pathlib import Path

from reclaimed_planner.model.errors import InputError

MOST_FILE_BYTES = 2 * 1024**3
MOST_UNZIPPED_BYTES = 4 * 1024**3
MOST_ZIPPED_FILES = 10_000
MOST_FEATURES = 3_000_000
MOST_CELLS = 250_000_000

_CUT = "Cut it down to the town."


def check_file_size(path: Path) -> None:
    """A Shapefile counts with its table, and a File Geodatabase with all that is in its folder."""
    files = list(path.iterdir()) if path.is_dir() else [path]
    files += [path.with_suffix(".dbf")] if path.suffix.lower() == ".shp" else []
    if sum(file.stat().st_size for file in files if file.is_file()) > MOST_FILE_BYTES:
        raise InputError(f"{path.name} is larger than {_gb(MOST_FILE_BYTES)}, the most that is read. {_CUT}")


def check_unzipped_size(source: str, size: int, files: int = 1) -> None:
    if size > MOST_UNZIPPED_BYTES:
        raise InputError(f"{source} unzips to more than {_gb(MOST_UNZIPPED_BYTES)}, the most that is read. {_CUT}")
    if files > MOST_ZIPPED_FILES:
        raise InputError(f"{source} holds more than {MOST_ZIPPED_FILES:,} files, the most that is read.")


def check_features(source: str, count: int) -> None:
    if count > MOST_FEATURES:
        raise InputError(f"{source} has more than {MOST_FEATURES:,} rows or features, the most that is read. {_CUT}")


def check_cells(source: str, count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"{source} has more than {MOST_CELLS:,} cells over the town. Resample it to larger cells.")


def _gb(size: int) -> str:
    return f"{size / 1024**3:g} GB"
