"""How well the roads hang together, for the summary of an import."""

from dataclasses import dataclass

from reclaimed_planner.geo.noding import road_graph
from reclaimed_planner.model.arrays import Floats
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.units import Units
from reclaimed_planner.model.words import counted, listed
from reclaimed_planner.planning.corridors import find_corridors


@dataclass(frozen=True, eq=False)
class Reach:
    joined_xy: Floats
    crossing_xy: Floats
    out_of_reach: tuple[str, ...]
    """The customers that no plant can reach by road."""
    notes: tuple[str, ...]


def find_reach(project: Project) -> Reach:
    graph, limits, units = road_graph(project), project.settings.map, Units(project.settings)
    reached = {name for plant in project.plants for name in find_corridors(project, plant, project.customers).node_of}
    out_of_reach = tuple(customer.id for customer in project.customers if customer.id not in reached)
    notes = []
    if len(graph.joined_xy):
        within = units.text("length", limits.join_tolerance_m, decimals=2)
        notes.append(f"Joined {counted(len(graph.joined_xy), 'road end')} to a road within {within}.")
    if len(graph.crossing_xy):
        notes.append(f"Made {counted(len(graph.crossing_xy), 'junction')} where roads cross without a shared vertex.")
    if out_of_reach and project.plants:
        within = units.text("length", limits.max_connection_m)
        notes.append(f"No road within {within} leads to a plant, so plans will not serve {listed(out_of_reach)}.")
    return Reach(graph.joined_xy, graph.crossing_xy, out_of_reach, tuple(notes))
