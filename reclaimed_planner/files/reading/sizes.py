"""Pipe sizes in tables: the catalogue, and the diameters of existing pipes."""

from dataclasses import replace
from statistics import median

import shapely

from reclaimed_planner.files.reading.layer import Findings
from reclaimed_planner.files.reading.table import Table
from reclaimed_planner.model.catalogue import PipeSize
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.settings import ROUGHNESS_RANGE, Settings

_MOST_LIKELY_INCHES = 36  # no network is mostly of pipes this narrow in millimetres
_WIDEST_MM = 10_000


def check_sizes(table: Table, settings: Settings, findings: Findings) -> None:
    """A row of a layer that is not a line is left out later, so it needs no values."""
    is_used = (shapely.get_dimensions(table.shapes) == 1) | (not table.role.dimensions)
    for name, values in table.values.items():
        column = table.role.by_name[name]
        if column.kind != "number":
            continue
        for row, value in enumerate(values):
            if is_used[row] and (row, name) not in table.reported:
                cause = "needs a value" if value is None and column.required else _fault(name, value, settings)
                findings.problems += [f"{table.place(row, name)}: {cause}."] if cause else []
        given = [value for value in values if value]
        if name.endswith("_mm") and given and not table.choices[name].unit and median(given) <= _MOST_LIKELY_INCHES:
            findings.problems.append(
                f"{table.layer.source}, column {table.choices[name].heading}: names no unit, and {median(given):g} is "
                f"too small for millimetres. State the unit, as in --unit {table.role.name}.{name}=in."
            )


def with_catalogue(settings: Settings, table: Table, *, replace_old: bool) -> Settings:
    """A size that is added takes the place of an old one of the same diameter."""
    if not len(table.layer):
        raise InputError(f"{table.layer.source} holds no pipe sizes.")
    rows = zip(*table.values.values(), strict=True)
    sizes = [PipeSize(**dict(zip(table.values, row, strict=True))) for row in rows]
    first: dict[float, int] = {}
    if repeats := [
        f"{table.place(row, 'diameter_mm')}: repeats the size in row {table.layer.rows[first[size.diameter_mm]]}."
        for row, size in enumerate(sizes)
        if first.setdefault(size.diameter_mm, row) != row
    ]:
        raise InputError(*repeats)
    old = [] if replace_old else [size for size in settings.catalogue if size.diameter_mm not in first]
    return replace(settings, catalogue=(*old, *sizes))


def _fault(name: str, value: float | None, settings: Settings) -> str:
    if value is None:
        return ""
    if name == "roughness":
        formula = settings.hydraulics.formula
        least, most = ROUGHNESS_RANGE[formula]
        return "" if least <= value <= most else f"must be from {least:g} to {most:g} for {formula}, not {value:g}"
    if name.endswith("_mm") and value > _WIDEST_MM:
        return f"{value:,.0f} mm is wider than any pipe"
    return "" if value > 0 else f"must be more than 0, not {value:g}"
