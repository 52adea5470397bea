"""Sizing a whole plan, plant by plant, and recording the proof."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from reclaimed_planner.hydraulics.network import build_network
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.project import Project
from reclaimed_planner.planning.duty import Duty, find_duty, with_sizes
from reclaimed_planner.planning.parallel import map_on_all_cores
from reclaimed_planner.planning.sizing.problem import Problem, out_of_reach, pose_problem, select_points
from reclaimed_planner.planning.sizing.programme import Sizing, solve_sizing
from reclaimed_planner.scoring.basis import sizing_basis
from reclaimed_planner.scoring.score import Score, score_plan


@dataclass(frozen=True, eq=False)
class Sized:
    plan: Plan
    duty: Duty
    parts: list[tuple[Problem, Sizing]]
    """For each plant that feeds a pipe."""

    @property
    def slack(self) -> float:
        """The most that another sizing could save."""
        return sum(sizing.cost - sizing.bound for _, sizing in self.parts)


def size_exactly(
    project: Project,
    plan: Plan,
    *,
    aside: Collection[str] = (),
    prove: bool = True,
    should_stop: Callable[[], bool] = lambda: False,
) -> Sized:
    """Without the pipes `aside`, the plan must be a forest. Pressures that no sizing can give are left to the score."""
    tree = replace(plan, pipes=tuple(pipe for pipe in plan.pipes if pipe.id not in aside))
    duty = find_duty(build_network(project, tree))

    def solve(plant: int) -> tuple[Problem, Sizing]:
        problem = pose_problem(duty, plant)
        problem = replace(problem, points=select_points(problem.points, ~out_of_reach(problem)))
        return problem, solve_sizing(problem, prove=prove, should_stop=should_stop)

    forest = duty.network.forest
    parts = map_on_all_cores(solve, np.unique(forest.plant[forest.fed]).tolist())
    size = np.zeros(len(forest.parent), dtype=np.int64)
    for problem, sizing in parts:
        size[problem.nodes] = problem.options.size[sizing.chosen]
    new = {pipe.id: pipe for pipe in with_sizes(duty, size).pipes}
    return Sized(replace(plan, pipes=tuple(new.get(pipe.id, pipe) for pipe in plan.pipes)), duty, parts)


def with_bound(score: Score, lower_bound: float | None) -> Plan:
    """A bound is proved for trees alone, and says nothing of an infeasible plan."""
    if lower_bound is None or not (score.feasible and score.network.forest.is_tree):
        return replace(score.plan, lower_bound=None, bound_basis="")
    return replace(score.plan, lower_bound=lower_bound, bound_basis=sizing_basis(score.network))


def scored(project: Project, sized: Sized) -> tuple[Score, float | None]:
    """The plan's score, and the lower bound for its layout if the sizing met every limit."""
    score = score_plan(project, sized.plan)
    return score, score.lcc - sized.slack if score.feasible else None


def merit(score: Score) -> tuple[int, float]:
    """Lower is better: first the places that break a limit, then the cost."""
    return score.problem_count, score.lcc
