"""Roads and water straight from an OpenStreetMap extract."""

import re
from pathlib import Path
from typing import Any

import shapely

from reclaimed_planner.files.limits import MOST_FEATURES, check_features
from reclaimed_planner.files.reading.layer import Cell, Layer
from reclaimed_planner.files.reading.roles import ROADS, WATER, Role
from reclaimed_planner.geo.working_crs import WGS84
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.words import counted, listed

# Illustrative: the cost of laying pipe, against a residential street. Busier roads need more traffic management.
COST_FACTORS = {
    "motorway": 2.0, "trunk": 1.8, "primary": 1.5, "secondary": 1.3, "tertiary": 1.15, "busway": 1.3,
    "residential": 1.0, "unclassified": 1.0, "living_street": 1.0, "road": 1.0, "service": 1.0,
    "pedestrian": 1.2, "footway": 1.2, "cycleway": 1.2, "path": 1.2, "bridleway": 1.2, "track": 0.9, "steps": 2.0,
}  # fmt: skip
BRIDGE_FACTOR, TUNNEL_FACTOR = 2.0, 3.0
_FORBIDDEN = ("motorway",)
_AT_GRADE = ("no", "building_passage", "covered", "low_water_crossing")
_TAG = re.compile(r'"(bridge|tunnel|indoor)"=>"([^"]*)"')


def read_osm(path: Path, role: Role) -> Layer:
    if role is ROADS:
        return _roads(path)
    if role is WATER:
        _, shapes = _select(path, "multipolygons", "\"natural\" = 'water' OR landuse IN ('reservoir', 'basin')")
        return Layer(path.name, {}, range(1, len(shapes) + 1), shapes, WGS84, row_word="feature")
    raise InputError(f"{path.name} is an OpenStreetMap extract, which gives roads and water, but not {role.name}.")


def _roads(path: Path) -> Layer:
    found, shapes = _select(path, "lines", "highway IS NOT NULL")
    ways = list(zip(found["osm_id"], found["highway"], found["other_tags"], strict=True))
    rows = {row: road for row, way in enumerate(ways) if (road := _road(*way))}
    if not rows:
        raise InputError(f"{path.name} holds no roads: no way has a tag such as highway=residential, and its nodes.")
    columns = {name: [road[name] for road in rows.values()] for name in next(iter(rows.values()))}
    notes = [f"{path.name}: cost factors were set by road class, and are illustrative. Motorways are forbidden."]
    if unused := [way[1] for row, way in enumerate(ways) if row not in rows]:
        kinds = listed(sorted({f"indoor {kind}" if kind in COST_FACTORS else kind for kind in unused}))
        notes.append(f"{path.name}: {counted(len(unused), 'way')} not taken as roads: {kinds}.")
    numbers = [int(ways[row][0]) for row in rows]
    return Layer(path.name, columns, numbers, shapes[list(rows)], WGS84, row_word="way", notes=tuple(notes))


def _road(way: str, highway: str, other_tags: str | None) -> dict[str, Cell] | None:
    kind, tags = highway.removesuffix("_link"), dict(_TAG.findall(other_tags or ""))
    if kind not in COST_FACTORS or tags.get("indoor", "no") != "no":
        return None
    bridge, tunnel = (tags.get(key, "no") not in _AT_GRADE for key in ("bridge", "tunnel"))
    factor = round(COST_FACTORS[kind] * (TUNNEL_FACTOR if tunnel else BRIDGE_FACTOR if bridge else 1), 3)
    flags = {"forbidden": kind in _FORBIDDEN, "bridge": bridge, "tunnel": tunnel}
    return {"id": way, "class": kind, "cost_factor": factor, **flags}


def _select(path: Path, layer: str, where: str) -> tuple[dict[str, list[Any]], Any]:
    import pyogrio

    # GDAL's own index needs nodes in order of their ids, which editors such as JOSM do not keep.
    meta, _, wkb, values = pyogrio.raw.read(
        path, sql=f"SELECT * FROM {layer} WHERE {where} LIMIT {MOST_FEATURES + 1}", USE_CUSTOM_INDEXING="NO"
    )
    check_features(path.name, len(wkb))
    columns = {str(name): cells.tolist() for name, cells in zip(meta["fields"], values, strict=True)}
    return columns, shapely.from_wkb(wkb, on_invalid="ignore")
