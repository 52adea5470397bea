"""What is particular to a CAD drawing in DXF: its unit, and its layers."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from reclaimed_planner.files.reading.choosing import choose_layer
from reclaimed_planner.files.reading.layer import Layer, ReadOptions
from reclaimed_planner.files.reading.roles import Role
from reclaimed_planner.model.units import FOOT_M
from reclaimed_planner.model.words import listed

_UNIT_CODE = re.compile(rb"\$INSUNITS\s+70\s+(\d+)")
_HEADER_BYTES = 100_000
_UNITS = {
    1: ("inches", 0.0254), 2: ("feet", FOOT_M), 4: ("millimetres", 0.001), 5: ("centimetres", 0.01),
    6: ("metres", 1.0), 7: ("kilometres", 1000.0), 10: ("yards", 3 * FOOT_M), 21: ("US survey feet", 1200 / 3937),
}  # fmt: skip
# CAD templates state inches or millimetres, whatever is then drawn. Only a drawing too wide for metres means it.
_TEMPLATE_CODES = (1, 4)
_WIDEST_TOWN_M = 100_000


def as_drawing(layer: Layer, path: Path, role: Role, options: ReadOptions) -> Layer:
    return _one_cad_layer(_with_unit(layer, path, role), role, options.layer) if len(layer) else layer


def _with_unit(layer: Layer, path: Path, role: Role) -> Layer:
    with path.open("rb") as file:
        found = _UNIT_CODE.search(file.read(_HEADER_BYTES))
    code, xy = int(found[1]) if found else 0, shapely.get_coordinates(layer.geometry)
    if code in _UNITS and (code not in _TEMPLATE_CODES or (len(xy) and np.ptp(xy, axis=0).max() > _WIDEST_TOWN_M)):
        return replace(layer, unit_m=_UNITS[code][1])
    says = (
        f"states {_UNITS[code][0]}, as CAD templates do, but is too small for that"
        if code in _UNITS
        else "states no unit"
    )
    note = f"{layer.source} {says}. It was read in the unit of the map; --unit {role.name}.x=UNIT gives another."
    return replace(layer, notes=(*layer.notes, note))


def _one_cad_layer(layer: Layer, role: Role, asked: str | None) -> Layer:
    """The layer asked for, or those that have the role's name, or else all."""
    cells = [str(cell) for cell in layer.columns.get("Layer", ())]
    names = list(dict.fromkeys(cells))
    if layer.geometry is None or (len(names) < 2 and asked in (None, "entities")):
        return layer
    if asked in (None, "entities"):
        chosen = [name for name in names if any(word in name.casefold() for word in role.layer_names)] or names
    else:
        chosen = [choose_layer(layer.source, names, names, role, asked)]
    rows = [row for row, name in enumerate(cells) if name in chosen]
    note = f"{layer.source}: the {role.name} were read from {listed(chosen)}; --layer {role.name}=NAME chooses one."
    return replace(
        layer,
        columns={heading: [column[row] for row in rows] for heading, column in layer.columns.items()},
        rows=[layer.rows[row] for row in rows],
        geometry=layer.geometry[rows],
        notes=(*layer.notes, note),
    )
