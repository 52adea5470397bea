"""Telling apart files that share a suffix."""

import warnings
from pathlib import Path

from reclaimed_planner.files.store.connection import holds_project


def is_project(path: Path) -> bool:
    """Any other GeoPackage is a set of layers."""
    return path.suffix.lower() == ".gpkg" and holds_project(path)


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
