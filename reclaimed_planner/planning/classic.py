"""The method of Koizumi, Adachi and Takahashi: the shortest tree, then diameters by formula, then years."""

import networkx as nx
import numpy as np

from reclaimed_planner.hydraulics.network import build_network
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.project import Project
from reclaimed_planner.planning.assignment import District
from reclaimed_planner.planning.duty import find_duty, with_sizes
from reclaimed_planner.planning.layout import Tree
from reclaimed_planner.planning.swamee_sharma import classic_sizes


def shortest_tree(district: District) -> Tree:
    corridors = district.corridors
    graph: nx.Graph[int] = nx.Graph()
    if not district.customers:
        return Tree(corridors, np.zeros(0, dtype=np.int64))
    for edge in np.argsort(-corridors.weight_m).tolist():
        graph.add_edge(int(corridors.a[edge]), int(corridors.b[edge]), weight=corridors.weight_m[edge], row=edge)
    tree = nx.approximation.steiner_tree(graph, district.terminals, method="mehlhorn")
    return Tree(corridors, np.array([tree.edges[edge]["row"] for edge in tree.edges], dtype=np.int64))


def size_by_formula(project: Project, plan: Plan) -> Plan:
    duty = find_duty(build_network(project, plan))
    return with_sizes(duty, classic_sizes(duty))
