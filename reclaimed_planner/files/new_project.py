"""A project from a planner's own files."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reclaimed_planner.files.reading import agreement, features, rasters
from reclaimed_planner.files.reading.columns import Choices, guess_columns
from reclaimed_planner.files.reading.formats import read_layer
from reclaimed_planner.files.reading.layer import Findings, Layer
from reclaimed_planner.files.reading.placing import Frame, find_frame, place_table
from reclaimed_planner.files.reading.roles import AREAS, CUSTOMERS, PLANTS, ROADS, WATER, Role
from reclaimed_planner.files.reading.table import Table, read_table
from reclaimed_planner.files.settings_file import SettingsFile, examine_settings
from reclaimed_planner.geo.working_crs import standard_crs
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.progress import Progress, ignore_progress, part_of
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.sites import Customer, Plant


@dataclass(frozen=True)
class Prepared:
    """A layer that has already been read, perhaps with the user's own choice of columns and units."""

    layer: Layer
    choices: Choices | None = None


Source = str | Path | Prepared


@dataclass(frozen=True)
class Imported:
    project: Project
    notes: tuple[str, ...] = ()
    """What was assumed, converted or dropped."""


def build_project(
    *,
    roads: Source,
    plants: Source,
    customers: Source,
    areas: Source | None = None,
    terrain: str | Path | Sequence[str | Path] | None = None,
    water: Source | None = None,
    settings: str | Path | None = None,
    crs: str | None = None,
    title: str = "",
    progress: Progress = ignore_progress,
) -> Imported:
    """Read the files, or raise an `InputError` that lists the problems of them all. `terrain` may be several tiles."""
    given = SettingsFile() if settings is None else examine_settings(settings)
    findings = Findings(list(given.problems), list(given.notes))
    settings_name = Path(settings or "").name
    sources = {ROADS: roads, PLANTS: plants, CUSTOMERS: customers, AREAS: areas, WATER: water}
    tables = _read_tables(sources, crs or given.crs, findings, part_of(progress, 0, 0.6))
    if PLANTS in tables:
        agreement.check_assigned_plants(given.settings.assignment, settings_name, tables[PLANTS], findings)
        if CUSTOMERS in tables:
            agreement.check_distinct_ids(tables[PLANTS], tables[CUSTOMERS], findings)
    project = Project(title=title, settings=given.settings)
    with findings.gathering(), ExitStack() as stack:
        paths = [terrain] if isinstance(terrain, str | Path) else terrain or []
        tiles = stack.enter_context(rasters.open_tiles(paths))
        progress(0.6, "Placing the layers")
        frame, tables = _place(tables, _asked_crs(crs or given.crs), rasters.stated_crs(tiles), findings)
        project = _with_features(replace(project, crs=frame.crs), tables, findings)
        if tiles:
            progress(0.85, "Reading the terrain")
            project = replace(project, terrain=rasters.read_terrain(tiles, _around_sites(frame, project), findings))
        _cross_check(project, tables, settings_name, findings)
    findings.raise_problems()
    progress(1, "Read the files")
    return Imported(project, tuple(dict.fromkeys(findings.notes)))


def _read_tables(
    sources: Mapping[Role, Source | None], crs: str | None, findings: Findings, progress: Progress
) -> dict[Role, Table]:
    tables: dict[Role, Table] = {}
    for step, (role, source) in enumerate(sources.items()):
        if source is None:
            continue
        progress(step / len(sources), f"Reading the {role.name}")
        with findings.gathering():
            prepared = source if isinstance(source, Prepared) else Prepared(read_layer(source, role))
            on_grid = not crs and ROADS in tables and tables[ROADS].crs is None
            choices = prepared.choices or _guess(prepared.layer, role, on_grid, findings)
            tables[role] = read_table(prepared.layer, role, findings, choices)
            features.check_table(tables[role], findings)
    return tables


def _guess(layer: Layer, role: Role, on_grid: bool, findings: Findings) -> Choices:
    """Longitude and latitude are surer than x and y, but are of no use beside roads on an unnamed grid."""
    choices = guess_columns(layer, role, findings)
    if on_grid and {"x", "y"} <= set(choices):
        return {name: choice for name, choice in choices.items() if name not in ("lon", "lat")}
    return choices


def _asked_crs(text: str | None) -> str | None:
    return standard_crs(text) if text else None


def _place(
    tables: Mapping[Role, Table], asked: str | None, terrain_crs: str | None, findings: Findings
) -> tuple[Frame, dict[Role, Table]]:
    """The tables that could be brought into the working system."""
    if ROADS not in tables:
        raise InputError  # the cause is already among the findings
    frame = find_frame(tables[ROADS], list(tables.values()), asked, terrain_crs, findings)
    placed = {ROADS: place_table(tables[ROADS], frame, findings)}
    for role, table in tables.items():
        if role is not ROADS:
            with findings.gathering():
                placed[role] = place_table(table, frame, findings)
    return frame, placed


def _with_features(project: Project, tables: Mapping[Role, Table], findings: Findings) -> Project:
    roads = features.make_roads(tables[ROADS], findings)
    return replace(
        project,
        roads=roads,
        plants=features.make_sites(tables[PLANTS], Plant, roads, findings) if PLANTS in tables else (),
        customers=features.make_sites(tables[CUSTOMERS], Customer, roads, findings) if CUSTOMERS in tables else (),
        areas=features.make_areas(tables[AREAS], findings) if AREAS in tables else (),
        water=features.make_water(tables[WATER], findings) if WATER in tables else (),
    )


def _around_sites(frame: Frame, project: Project) -> Frame:
    xy = np.array([frame.bounds[:2], frame.bounds[2:], *(site.xy for site in project.sites.values())])
    (left, bottom), (right, top) = np.nanmin(xy, axis=0).tolist(), np.nanmax(xy, axis=0).tolist()
    return replace(frame, bounds=(left, bottom, right, top))


def _cross_check(project: Project, tables: Mapping[Role, Table], settings_name: str, findings: Findings) -> None:
    for role, sites in ((PLANTS, project.plants), (CUSTOMERS, project.customers)):
        if sites:
            agreement.check_levels(project, sites, tables[role], findings)
    if project.customers:
        agreement.check_assigned_areas(project, settings_name, findings)
        agreement.note_start_years(project, tables[CUSTOMERS].layer.source, findings)
    agreement.note_ground(project, findings)
