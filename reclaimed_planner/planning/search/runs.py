"""One run of the layout search."""

from dataclasses import dataclass

import numpy as np

from reclaimed_planner.model.arrays import Ints
from reclaimed_planner.planning.kernels.annealing import anneal, plant_tree
from reclaimed_planner.planning.kernels.growth import OUTSIDE, TOP, make_growth
from reclaimed_planner.planning.kernels.rejoining import make_finder
from reclaimed_planner.planning.layout import Tree
from reclaimed_planner.planning.search.landscape import Landscape, Task

ANYWHERE = np.zeros(0, dtype=np.int64)
HOT, COLD = 0.1, 0.005


@dataclass(frozen=True, eq=False)
class Layout:
    task: Task
    up: Ints
    """Each node's edge towards the plant."""
    estimate: float

    @property
    def tree(self) -> Tree:
        return Tree(self.task.landscape.corridors, self.up[self.up >= 0])


class Run:
    """Starts from any tree: it drops the branches that the task does not need, and joins those that it lacks."""

    def __init__(self, task: Task, up: Ints, seed: int) -> None:
        landscape = task.landscape
        self.task, self.growth = task, make_growth(landscape.graph, landscape.corridors.root, task.sites.copy())
        self.finder = make_finder(len(up), seed)
        nodes = landscape.node[task.customers]
        largest_first = nodes[np.argsort(-task.sites["flow"][nodes], kind="stable")]
        self.least = plant_tree(self.growth, task.costing, self.finder, up, largest_first)
        self.best_up = self.growth.nodes["up"].copy()

    @property
    def best(self) -> Layout:
        return Layout(self.task, self.best_up.copy(), self.least + self.task.production_cost)

    def advance(self, moves: int, heat: float, end_heat: float, focus: Ints = ANYWHERE) -> None:
        """A heat is the rise in cost that is taken one time in e, as a share of the cost for each customer."""
        if len(self.task.customers):
            heats = np.geomspace(heat, end_heat, moves) * (self.least / len(self.task.customers))
            self.least = anneal(self.growth, self.task.costing, self.finder, heats, focus, self.best_up, self.least)


def edges_up(landscape: Landscape, edges: Ints) -> Ints:
    """A tree's edges as `Layout.up`."""
    return np.append(edges, [TOP, OUTSIDE])[Tree(landscape.corridors, edges).forest.feed[1:]]
