"""GeoPackage 1.3 tables through sqlite3.

GDAL is not used here: it takes a second to import, turns whole numbers with blanks into floats, and cannot put layers
and a coverage into a file in one transaction.
"""

import sqlite3
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from reclaimed_planner.model.arrays import Objects

APPLICATION_ID = 0x47504B47  # "GPKG"
GEOMETRY_COLUMN = "geom"
LOCAL_GRID = -1

_FIRST_OWN_SRS_ID = 100_000
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
)
_CORE = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84', 4326, 'EPSG', 4326, '{_WGS84}', NULL);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
"""


@dataclass(frozen=True)
class Sheet:
    """One table, as columns."""

    name: str
    types: Mapping[str, str]
    """The GeoPackage type of each column."""
    columns: Mapping[str, Sequence[Any]]
    shape_type: str | None = None
    shapes: Objects | None = None
    description: str = ""


def create(database: sqlite3.Connection) -> None:
    database.executescript(_CORE)


def add_crs(database: sqlite3.Connection, crs: str | None) -> int:
    """Register a coordinate system, and return the id by which tables refer to it."""
    if crs is None:
        return LOCAL_GRID
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    system = CRS.from_user_input(crs)
    try:
        definition = system.to_wkt("WKT1_GDAL")
    except CRSError:
        definition = system.to_wkt()  # a few projections have no older form
    authority, _, code = crs.upper().partition(":")
    if authority == "EPSG" and code.isdigit():
        srs_id = int(code)
    else:
        (highest,) = database.execute("SELECT max(srs_id) FROM gpkg_spatial_ref_sys").fetchone()
        authority, srs_id = "NONE", max(highest + 1, _FIRST_OWN_SRS_ID)
    row = (system.name, srs_id, authority, srs_id, definition)
    database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", row)
    return srs_id


def register(
    database: sqlite3.Connection, name: str, kind: str, about: str, srs_id: int | None, bounds: Sequence[float] = ()
) -> None:
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id, min_x, min_y, max_x, max_y)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (name, kind, name, about, srs_id, *(bounds or (None, None, None, None))),
    )


def write_sheet(database: sqlite3.Connection, sheet: Sheet, srs_id: int) -> None:
    types, columns = dict(sheet.types), [sheet.columns[name] for name in sheet.types]
    if sheet.shapes is None or sheet.shape_type is None:
        register(database, sheet.name, "attributes", sheet.description, None)
    else:
        bounds = shapely.total_bounds(sheet.shapes).tolist() if len(sheet.shapes) else []
        register(database, sheet.name, "features", sheet.description, srs_id, bounds)
        row = (sheet.name, GEOMETRY_COLUMN, sheet.shape_type, srs_id)
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)", row)
        types[GEOMETRY_COLUMN] = sheet.shape_type
        columns.append(_to_blobs(sheet.shapes, srs_id))
    declared = ", ".join(f'"{name}" {kind}' for name, kind in types.items())
    database.execute(f'CREATE TABLE "{sheet.name}" (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {declared})')
    database.executemany(f'INSERT INTO "{sheet.name}" VALUES (NULL{", ?" * len(types)})', zip(*columns, strict=True))


def read_columns(database: sqlite3.Connection, table: str) -> dict[str, Sequence[Any]]:
    """Every column of a table, in the order of its rows. The row numbers are `fid`, and the shapes `geom`."""
    shape = database.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", (table,)).fetchone()
    cursor = database.execute(f'SELECT rowid, * FROM "{table}" ORDER BY rowid')
    names = ["fid", *(GEOMETRY_COLUMN if (each[0],) == shape else each[0].lower() for each in cursor.description[1:])]
    return dict(zip(names, list(zip(*cursor.fetchall(), strict=True)) or [()] * len(names), strict=True))


def srs_ids(database: sqlite3.Connection) -> dict[str, int]:
    return dict(database.execute("SELECT table_name, srs_id FROM gpkg_geometry_columns"))


def from_blobs(blobs: Sequence[Any]) -> Objects:
    """Flat shapes, with `None` for each that is missing, empty or unreadable."""
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(np.array([_wkb(blob) for blob in blobs], dtype=object), on_invalid="ignore")
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(xy).all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    return np.asarray(shapely.force_2d(shapes) if shapely.has_z(shapes).any() else shapes)


def _to_blobs(shapes: Objects, srs_id: int) -> list[bytes]:
    header = struct.pack("<2sBBi", b"GP", 0, 1, srs_id)  # little-endian, with no envelope
    return [header + wkb for wkb in shapely.to_wkb(shapes, output_dimension=2, byte_order=1)]


def _wkb(blob: Any) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < 8 or blob[:2] != b"GP":
        return None
    envelope = blob[3] >> 1 & 7
    return blob[8 + _ENVELOPE_BYTES[envelope] :] if envelope < len(_ENVELOPE_BYTES) else None
