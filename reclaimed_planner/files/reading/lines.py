"""Tables of lines: the roads and the pipes in the ground."""

from collections import Counter
from collections.abc import Container, Sequence
from typing import Any

import numpy as np
import shapely

from reclaimed_planner.files.reading.features import drop_rows, note_rows, single_parts
from reclaimed_planner.files.reading.layer import Findings
from reclaimed_planner.files.reading.summary import Remark, as_places
from reclaimed_planner.files.reading.table import Table
from reclaimed_planner.files.spelling import counted
from reclaimed_planner.geo.pipe_noding import attach_pipes, node_lines
from reclaimed_planner.model.arrays import Ints, Objects
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.plan import Pipe
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.model.units import Units


def make_roads(table: Table, findings: Findings) -> Roads:
    lines, owner = _lines(table, findings)

    def column(name: str, default: Any) -> Any:
        if name not in table.values:
            return default
        return np.array([default if value is None else value for value in table.values[name]], dtype=object)[owner]

    names = column("id", "").tolist() if "id" in table.values else [f"R{row + 1}" for row in owner.tolist()]
    return Roads.from_lines(
        lines,
        ids=np.array(distinct_ids(names, "R"), dtype=object),
        road_class=column("class", ""),
        cost_factor=column("cost_factor", 1.0),
        forbidden=column("forbidden", False),
        bridge=column("bridge", False),
        tunnel=column("tunnel", False),
    )


def make_existing(table: Table, project: Project, findings: Findings) -> tuple[Pipe, ...]:
    """The project's existing pipes and the table's, as one network."""
    lines, owner = _lines(table, findings)
    blank: Sequence[Any] = [None] * len(table.layer)
    ids, diameters, roughness = (table.values.get(name, blank) for name in ("id", "diameter_mm", "roughness"))
    old, year, tolerance_m = (
        project.existing,
        project.settings.horizon.first_year,
        project.settings.map.join_tolerance_m,
    )
    facts = [(p.id, p.diameter_mm, p.year, p.roughness, p.length_factor) for p in old]
    facts += [(ids[row] or "", diameters[row], year, roughness[row], 1.0) for row in owner.tolist()]
    pieces, joined = node_lines(np.array([*(shapely.LineString(p.route.xy) for p in old), *lines]), tolerance_m)
    names = distinct_ids([facts[piece.line][0] for piece in pieces], "E", project.sites)
    nodes = {p.line: p.start for p in reversed(pieces)}, {p.line: p.end for p in pieces}
    node_names = {nodes[0][row]: pipe.start for row, pipe in enumerate(old) if row in nodes[0]}
    node_names |= {nodes[1][row]: pipe.end for row, pipe in enumerate(old) if row in nodes[1]}
    fresh = fresh_ids("N", project.sites, set(names), set(node_names.values()))
    node_names |= {n: next(fresh) for n in sorted({n for p in pieces for n in (p.start, p.end)} - set(node_names))}
    pipes = []
    for name, piece in zip(names, pieces, strict=True):
        _, diameter, laid, rough, factor = facts[piece.line]
        start, end = node_names[piece.start], node_names[piece.end]
        pipes.append(Pipe(name, start, end, piece.route, diameter, laid, False, True, rough, factor))
    attached = attach_pipes(pipes, project.sites, tolerance_m)
    left = {pipe.id for pipe in attached}
    kept = [piece.line - len(old) for name, piece in zip(names, pieces, strict=True) if name in left]
    gone = np.setdiff1d(np.arange(len(lines)), kept)
    drop_rows(table, owner[gone], "zero_length", "being shorter than the gaps that are closed", findings, lines[gone])
    if len(joined):
        within = Units(project.settings).text("length", tolerance_m, decimals=2)
        text = f"Joined existing pipes at {counted(len(joined), 'place')} where one ends within {within} of another."
        findings.remarks.append(Remark("pipe_ends", text, as_places(joined)))
    return attached


def distinct_ids(ids: Sequence[str], prefix: str, reserved: Container[str] = ()) -> list[str]:
    """These ids only label the lines, so a blank or repeated one gets a number rather than an error."""
    taken, seen = set(ids), Counter[str]()
    fresh, result = fresh_ids(prefix, taken, reserved), []
    for name in ids:
        label = name or next(fresh)
        while name and (label in reserved or (seen[name] and label in taken)):
            seen[name] = max(seen[name], 1) + 1
            label = f"{name}-{seen[name]}"
        seen[name] = seen[name] or 1
        taken.add(label)
        result.append(label)
    return result


def _lines(table: Table, findings: Findings) -> tuple[Objects, Ints]:
    """Single lines of some length, each only once, and the row that each came from."""
    parts, owner = single_parts(table.shapes)
    is_line = shapely.get_dimensions(parts) == 1
    usable = is_line & (shapely.length(parts) > 0)
    if not usable.any():
        what = "Roads" if table.role.name == "roads" else "Pipes"
        raise InputError(f"{table.layer.source} holds no lines. {what} are read from their centre lines.")
    lineless = np.setdiff1d(np.arange(len(table.layer)), owner[is_line])
    drop_rows(table, lineless, "wrong_geometry", "having no line", findings)
    drop_rows(table, np.setdiff1d(owner[is_line], owner[usable]), "zero_length", "having no length", findings)
    lines, owner = parts[usable], owner[usable]
    rings = shapely.get_type_id(lines) == shapely.GeometryType.LINEARRING
    lines[rings] = [shapely.LineString(ring.coords) for ring in lines[rings]]
    note_rows(table, np.flatnonzero(np.bincount(owner) > 1), "split into their parts", findings)
    # Lines that differ in any value are both kept, since it is not known which is right.
    columns = [[values[row] for row in owner.tolist()] for name, values in table.values.items() if name != "id"]
    keys = zip(shapely.to_wkb(shapely.normalize(lines)), *columns, strict=True)
    first: dict[Any, int] = {}
    again = np.array([first.setdefault(key, row) != row for row, key in enumerate(keys)])
    drop_rows(table, owner[again], "duplicates", "repeating an earlier line", findings, lines[again])
    return lines[~again], owner[~again]
