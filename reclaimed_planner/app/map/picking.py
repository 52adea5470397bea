"""What lies under the pointer, and a few words about it."""

import numpy as np
import shapely

from reclaimed_planner.app.items import Item
from reclaimed_planner.app.map.scene import Scene
from reclaimed_planner.app.map.shapes import pipe_lines, site_xy
from reclaimed_planner.model.arrays import XY, Floats
from reclaimed_planner.model.sites import Customer
from reclaimed_planner.scoring.wording import kind_title


def pick(scene: Scene, xy: XY, m_per_px: float) -> Item | None:
    """Among the layers that are shown: a plant, or else a customer, junction, pipe or area."""
    project = scene.project
    for kind, sites, reach_px in (("plant", project.plants, 13), ("customer", project.customers, 7)):
        if scene.shows(f"{kind}s") and (row := _closest(site_xy(sites), xy, reach_px * m_per_px)) is not None:
            return Item(kind, sites[row].id)
    if scene.shows("pipes") and (item := _pick_network(scene, xy, m_per_px)):
        return item
    areas = project.areas if scene.shows("areas") else ()
    return next((Item("area", area.id) for area in areas if shapely.contains_xy(area.outline, *xy)), None)


def summarise(scene: Scene, item: Item) -> str:
    lines, score, units, column = [item.title], scene.score, scene.units, scene.column
    if isinstance(site := scene.project.sites.get(item.id), Customer) and item.kind == "customer":
        lines.append(units.text("demand", site.demand_m3d) + (f" from {site.start_year}" if site.start_year else ""))
    if score is None or item.kind == "area":
        return "\n".join(lines)
    if item.kind == "pipe":
        pipe, row = score.plan.pipe(item.id), score.plan.pipe_index[item.id]
        when = "existing" if pipe.existing else f"built in {pipe.year}"
        lines.append(f"{units.size(pipe.diameter_mm)}, {units.text('length', pipe.length_m)}, {when}")
        if scene.built[row]:
            lines.append(f"Velocity {units.text('velocity', score.velocities_ms[row, column])} in {scene.year}")
    elif item.kind == "plant":
        head_m = score.pump_head_m[item.id][scene.year]
        lines.append(f"Pump head {units.text('head', head_m)} in {scene.year}")
    elif np.isfinite(pressure_m := score.pressures_m[score.network.node_index[item.id], column]):
        lines.append(f"Pressure {units.text('pressure', pressure_m)} in {scene.year}")
    here = (problem for problem in score.problems if (problem.place, problem.worst.at) == item)
    return "\n".join(lines + [kind_title(problem.worst.kind) for problem in here if scene.year in problem.years])


def _pick_network(scene: Scene, xy: XY, m_per_px: float) -> Item | None:
    if scene.score is None or not scene.score.plan.pipes:
        return None
    network, pipes = scene.score.network, scene.score.plan.pipes
    owner, distance_m = pipe_lines(pipes).nearest(xy)
    if not scene.shows("future"):
        distance_m[~scene.built[owner]] = np.inf
    if distance_m.min() > 6 * m_per_px:
        return None
    pipe = pipes[owner[distance_m.argmin()]]
    end = _closest(np.array([pipe.route.first, pipe.route.last]), xy, min(4 * m_per_px, pipe.length_m / 5))
    if end is not None and network.node_kind(network.node_index[node := (pipe.start, pipe.end)[end]]) == "junction":
        return Item("junction", node)
    return Item("pipe", pipe.id)


def _closest(points: Floats, xy: XY, reach_m: float) -> int | None:
    distance_m = np.hypot(*(points - xy).T)
    return int(distance_m.argmin()) if distance_m.min(initial=np.inf) <= reach_m else None
