"""The projects opened or saved lately."""

from pathlib import Path

from PySide6.QtCore import QSettings

PROJECT_FILTER = "Reclaimed Planner project (*.gpkg)"
_MOST = 8


def recent_paths(settings: QSettings) -> list[Path]:
    stored = settings.value("recent") or []
    return [Path(text) for text in (stored if isinstance(stored, list) else [str(stored)])]  # Qt unwraps a list of one


def note_recent(settings: QSettings, path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_paths(settings)])
    settings.setValue("recent", [str(each) for each in paths][:_MOST])
    note_folder(settings, path.parent)


def note_folder(settings: QSettings, folder: Path) -> None:
    settings.setValue("folder", str(folder.resolve()))


def last_folder(settings: QSettings) -> Path:
    """Where a file was last read or written."""
    folders = [Path(noted)] if (noted := str(settings.value("folder", ""))) else []
    folders += [path.parent for path in recent_paths(settings)]
    return next((folder for folder in folders if folder.is_dir()), Path.home())
