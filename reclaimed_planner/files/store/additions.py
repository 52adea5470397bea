"""Keeping the layers and styles that a user has added to the project file in a GIS."""

import sqlite3
from collections.abc import Callable, Iterable, Sequence
from typing import Any


def carry_over(old: sqlite3.Connection, new: sqlite3.Connection, is_ours: Callable[[str], bool]) -> None:
    """Copy the other vector layers and plain tables. Their spatial indexes are left for the GIS to build again."""
    listed = old.execute(
        "SELECT table_name, sql FROM gpkg_contents JOIN sqlite_master ON name = table_name"
        " WHERE type = 'table' AND data_type IN ('features', 'attributes')"
    )
    for table, definition in listed.fetchall():
        if is_ours(table):
            continue
        quoted = '"' + table.replace('"', '""') + '"'
        new.execute(definition)
        _insert(new, quoted, old.execute(f"SELECT * FROM {quoted}"))
        for catalogue in ("gpkg_contents", "gpkg_geometry_columns"):
            _insert(new, catalogue, old.execute(f"SELECT * FROM {catalogue} WHERE table_name = ?", (table,)))
        systems = old.execute(
            "SELECT srs_name, srs_id, organization, organization_coordsys_id, definition, description"
            " FROM gpkg_spatial_ref_sys JOIN gpkg_geometry_columns USING (srs_id) WHERE table_name = ?",
            (table,),
        )
        _insert(new, "gpkg_spatial_ref_sys", systems)


def _insert(database: sqlite3.Connection, table: str, rows: Iterable[Sequence[Any]]) -> None:
    for row in rows:
        database.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
