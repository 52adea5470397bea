"""What turns the tables of each format version into those of the next. NULL in a new column means its default."""

import sqlite3


def from_version_1(database: sqlite3.Connection) -> None:
    _add_column(database, "customers", "excluded", "BOOLEAN")
    _add_column(database, "plans", "lower_bound", "REAL")
    _add_column(database, "plans", "bound_basis", "TEXT")


def _add_column(database: sqlite3.Connection, table: str, column: str, sql_type: str) -> None:
    """A column of that name that was added in a GIS meant something else, and saving would have dropped it."""
    if column in (row[1].lower() for row in database.execute(f"PRAGMA table_info({table})")):
        database.execute(f"ALTER TABLE {table} RENAME {column} TO {column}_added")
    database.execute(f"ALTER TABLE {table} ADD COLUMN {column} {sql_type}")
