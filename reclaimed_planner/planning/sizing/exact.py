"""Sizing a whole plan, plant by plant, and recording the proof."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reclaimed_planner.model.arrays import Bools, Ints
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.project import Project
from reclaimed_planner.planning.duty import Duty, duty_without, with_changes, with_sizes
from reclaimed_planner.planning.existing import free_parallels, lay_parallels, without_pipes
from reclaimed_planner.planning.parallel import map_on_all_cores
from reclaimed_planner.planning.sizing.problem import Problem, out_of_reach, pose_problem, select_points
from reclaimed_planner.planning.sizing.programme import Sizing, solve_sizing
from reclaimed_planner.planning.sizing.zoned import solve_zoned, steps_of, zone_terms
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
    """Without the pipes `aside`, the plan must be a forest. Pressures that no sizing can give are left to the score.

    Parallel pipes that are not locked are chosen anew, and come last.
    """
    plan = without_pipes(plan, free_parallels(plan))
    duty = duty_without(project, plan, aside)
    forest = duty.network.forest

    def solve(plant: int, may_double: Bools | None = None) -> tuple[Problem, Sizing]:
        problem = pose_problem(duty, plant, may_double)
        if steps := steps_of(duty, problem):
            sizing = solve_zoned(problem, zone_terms(duty, problem), steps, prove=prove, should_stop=should_stop)
        else:
            problem = replace(problem, points=select_points(problem.points, ~out_of_reach(problem)))
            sizing = solve_sizing(problem, prove=prove, should_stop=should_stop)
        doubled = problem.nodes[problem.options.year[sizing.chosen] >= 0]
        if may_double is None and prove and len(doubled) and not should_stop():
            # Among these few, every year can be tried.
            again = solve(plant, np.isin(np.arange(len(forest.parent)), doubled))
            return again if again[1].cost < sizing.cost else (problem, sizing)
        return problem, sizing

    parts = map_on_all_cores(solve, np.unique(forest.plant[forest.fed]).tolist())
    return Sized(with_options(plan, duty, [(problem, sizing.chosen) for problem, sizing in parts]), duty, parts)


def with_options(plan: Plan, duty: Duty, chosen: Sequence[tuple[Problem, Ints]]) -> Plan:
    """`duty` is that of the plan's trees."""
    network, settings = duty.network, duty.network.settings
    size, year = np.zeros(len(network.level_m), dtype=np.int64), np.full(len(network.level_m), -1)
    for problem, options in chosen:
        size[problem.nodes], year[problem.nodes] = problem.options.size[options], problem.options.year[options]
    parallels = {
        network.plan.pipes[network.forest.feed[node]].id: (
            settings.catalogue[size[node]].diameter_mm,
            settings.horizon.calendar[year[node]],
        )
        for node in np.flatnonzero(year >= 0).tolist()
    }
    return lay_parallels(network.project, with_changes(plan, with_sizes(duty, size)), parallels)


def with_bound(score: Score, lower_bound: float | None) -> Plan:
    """A bound is proved for plain trees alone, and says nothing of an infeasible plan."""
    if lower_bound is None or not (score.feasible and score.network.forest.is_tree):
        return replace(score.plan, lower_bound=None, bound_basis="")
    return replace(score.plan, lower_bound=lower_bound, bound_basis=sizing_basis(score.network))


def scored(project: Project, sized: Sized) -> tuple[Score, float | None]:
    """The plan's score, and the lower bound for its layout if the sizing met every limit."""
    score = score_plan(project, sized.plan)
    is_proved = score.feasible and score.network.forest.is_tree and not score.plan.regulators
    return score, score.lcc - sized.slack if is_proved else None


def merit(score: Score) -> tuple[int, float]:
    """Lower is better: first the places that break a limit, then the cost."""
    return score.problem_count, score.lcc
