"""The method of Koizumi, Adachi and Takahashi: the shortest tree, then diameters by formula, then years."""

import numpy as np

from reclaimed_planner.hydraulics.network import build_network
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.progress import Progress, ignore_progress
from reclaimed_planner.model.project import Project
from reclaimed_planner.planning.assignment import District
from reclaimed_planner.planning.duty import find_duty, with_sizes
from reclaimed_planner.planning.layout import Tree
from reclaimed_planner.planning.steiner import steiner_edges
from reclaimed_planner.planning.swamee_sharma import classic_sizes

_LARGE_CITY_EDGES, _FEW_ROUNDS = 30_000, 1


def shortest_tree(district: District, progress: Progress = ignore_progress) -> Tree:
    corridors = district.corridors
    terminal = np.zeros(corridors.node_count, dtype=bool)
    terminal[district.terminals] = True
    rounds = _FEW_ROUNDS if len(corridors.a) > _LARGE_CITY_EDGES else None
    edges = steiner_edges(corridors.a, corridors.b, corridors.weight_m, terminal, rounds=rounds, progress=progress)
    return Tree(corridors, edges)


def size_by_formula(project: Project, plan: Plan) -> Plan:
    duty = find_duty(build_network(project, plan))
    return with_sizes(duty, classic_sizes(duty))
