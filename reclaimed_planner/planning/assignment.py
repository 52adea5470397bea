"""Which plant serves each customer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from reclaimed_planner.hydraulics.network import build_network
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.plan import Pipe, Plan
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.sites import Customer
from reclaimed_planner.planning.corridors import Corridors, find_corridors


@dataclass(frozen=True, eq=False)
class District:
    """One plant's share of the work."""

    corridors: Corridors
    customers: tuple[Customer, ...]

    @property
    def terminals(self) -> list[int]:
        return [self.corridors.root, *(self.corridors.node_of[customer.id] for customer in self.customers)]


def check_assignment(project: Project, assignment: Mapping[str, str]) -> None:
    plants, areas = [plant.id for plant in project.plants], project.area_ids
    problems = [
        f"There is no area {area!r} to assign. The areas are {', '.join(areas) or 'none'}."
        for area in assignment
        if area not in areas
    ] + [
        f"The area {area!r} is assigned to {plant!r}, which is not a plant. The plants are {', '.join(plants)}."
        for area, plant in assignment.items()
        if plant not in plants
    ]
    if problems:
        raise InputError(*problems)


def customers_to_serve(project: Project) -> list[Customer]:
    last_year = project.settings.horizon.last_year
    return [customer for customer in project.customers if (customer.start_year or last_year) <= last_year]


def kept_by_plant(project: Project, base: Plan | None) -> dict[str, list[Pipe]]:
    """The locked and existing pipes, each with the plant that feeds it, or else the nearest."""
    kept: dict[str, list[Pipe]] = {plant.id: [] for plant in project.plants}
    if base is not None:
        network = build_network(project, base)
        for row, pipe in enumerate(network.plan.pipes):
            if pipe.locked or pipe.existing:
                plant = network.forest.plant[network.start[row]]
                if plant < 0:
                    plant = np.hypot(*(network.node_xy[: network.plant_count] - pipe.route.first).T).argmin()
                kept[project.plants[plant].id].append(pipe)
    return kept


def form_districts(
    project: Project, assignment: Mapping[str, str], kept: Mapping[str, Sequence[Pipe]]
) -> list[District]:
    """A customer goes with its kept pipe, else its area, else to the nearest plant by road, if any reaches it."""
    customers = customers_to_serve(project)
    asked = {customer.id: assignment.get(project.area_of[customer.id]) for customer in customers}
    asked |= {end: plant for plant, pipes in kept.items() for pipe in pipes for end in (pipe.start, pipe.end)}
    corridors = [
        find_corridors(project, plant, [c for c in customers if asked[c.id] in (None, plant.id)], kept[plant.id])
        for plant in project.plants
    ]
    distance_m = np.array([_distances_m(each, customers) for each in corridors])
    nearest = np.where(np.isfinite(distance_m).any(axis=0), distance_m.argmin(axis=0), -1)
    return [
        District(each, tuple(customers[row] for row in np.flatnonzero(nearest == plant)))
        for plant, each in enumerate(corridors)
    ]


def _distances_m(corridors: Corridors, customers: Sequence[Customer]) -> list[float]:
    a, b = np.minimum(corridors.a, corridors.b), np.maximum(corridors.a, corridors.b)
    order = np.argsort(corridors.length_m)
    rows = order[np.unique((a * corridors.node_count + b)[order], return_index=True)[1]]
    graph = coo_array((corridors.length_m[rows], (a[rows], b[rows])), shape=(corridors.node_count,) * 2)
    distance = dijkstra(graph.tocsr(), directed=False, indices=[corridors.root])[0]
    return [distance[corridors.node_of[c.id]] if c.id in corridors.node_of else np.inf for c in customers]
