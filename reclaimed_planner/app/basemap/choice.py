"""Which basemap a user chose. It is kept in their settings, so that no project file can make us contact a server."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from PySide6.QtCore import QSettings

from reclaimed_planner.model.errors import InputError

NO_TILES_ON_A_GRID = (
    "Tiles cannot be shown: this project is on a local grid, so its place on Earth is not known. "
    "Use an image on the same grid, or import your files with their coordinate system."
)


@dataclass(frozen=True)
class Basemap:
    kind: Literal["image", "tiles"]
    source: str
    """The image's path, or the tiles' address."""
    attribution: str = ""
    opacity: float = 0.8
    finest_zoom: int = 19
    image_crs: str = ""
    """Takes the place of the system that the image states."""
    hidden: bool = False
    """As stored: it was switched off among the layers, and must not come back by itself."""

    @property
    def name(self) -> str:
        """Never the whole address, which may hold a key."""
        return Path(self.source).name if self.kind == "image" else urlsplit(self.source).hostname or ""

    @property
    def credit(self) -> str:
        return self.attribution or f"Basemap: {self.name}"


def check_address(address: str) -> None:
    try:
        parts = urlsplit(address)
        is_web = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_web = False
    if not is_web or re.search(r"[^!-~]", address):
        raise InputError("A tile address starts with https:// or http:// and a server, and has no spaces or accents.")
    if parts.username:
        raise InputError("A tile address cannot hold a user name. Give a key after a question mark instead.")
    fields = set(re.findall(r"\{[^{}]*\}", address))
    if unknown := sorted(fields - {"{z}", "{x}", "{y}", "{-y}"}):
        raise InputError(f"Replace {unknown[0]} in the address with its value.")
    if not ({"{z}", "{x}"} <= fields and {"{y}", "{-y}"} & fields):
        raise InputError("A tile address needs {z}, {x} and {y}, which stand for a tile's zoom, column and row.")


def stored_basemap(settings: QSettings, project_path: Path | None) -> Basemap | None:
    if project_path is None:
        return None
    try:
        return Basemap(**json.loads(str(settings.value(_key(project_path), ""))))
    except (ValueError, TypeError):
        return None


def store_basemap(settings: QSettings, project_path: Path, basemap: Basemap | None) -> None:
    if basemap is None:
        settings.remove(_key(project_path))
    else:
        settings.setValue(_key(project_path), json.dumps(asdict(basemap)))


def _key(project_path: Path) -> str:
    return f"basemaps/{hashlib.sha256(bytes(project_path.resolve())).hexdigest()[:32]}"
