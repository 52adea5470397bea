"""Telling apart files that share a suffix."""

import sqlite3
import warnings
from contextlib import closing
from pathlib import Path


def is_project(path: Path) -> bool:
    """Any other GeoPackage is a set of layers."""
    if path.suffix.lower() != ".gpkg":
        return False
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = 'reclaimed_planner'").fetchone())
    except sqlite3.Error:
        return False


def is_picture(path: Path) -> bool:
    """A GeoTIFF may be a picture or a grid of levels."""
    if path.suffix.lower() not in (".tif", ".tiff"):
        return path.suffix.lower() in (".png", ".jpg", ".jpeg")
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as image:
            return bool(image.count >= 3 or image.colorinterp[0].name == "palette")
    except rasterio.errors.RasterioError:
        return False
