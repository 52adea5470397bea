"""Several seeded runs for each plant, cooled side by side."""

from collections.abc import Sequence

import numpy as np

from reclaimed_planner.model.arrays import Ints
from reclaimed_planner.model.progress import Progress
from reclaimed_planner.model.units import Units
from reclaimed_planner.planning.parallel import map_on_all_cores
from reclaimed_planner.planning.search.landscape import Task
from reclaimed_planner.planning.search.runs import COLD, HOT, Layout, Run
from reclaimed_planner.planning.watch import Watch

_MOST_RUNS, _CUSTOMERS_OF_ALL_RUNS = 4, 1600
_MOVES_A_CUSTOMER, _FEWEST_MOVES, _MOST_MOVES = 50, 300, 40_000
_MOVES_BETWEEN_REPORTS = 100
_SHARE_OF_TIME = 0.75  # the rest is for sizing


def search_layouts(
    tasks: Sequence[Task], starts: Sequence[Ints], watch: Watch, progress: Progress
) -> list[list[Layout]]:
    """For each task, the different layouts that its runs ended with. A time limit makes them cool sooner."""
    customers = max(sum(len(task.customers) for task in tasks), 1)
    seeds = range(int(np.clip(_CUSTOMERS_OF_ALL_RUNS // customers, 2 if len(tasks) == 1 else 1, _MOST_RUNS)))
    teams = [[Run(task, start, seed) for seed in seeds] for task, start in zip(tasks, starts, strict=True)]
    runs = sorted((run for team in teams for run in team), key=_moves_for, reverse=True)
    rounds = max(max(map(_moves_for, runs), default=0) // _MOVES_BETWEEN_REPORTS, 10)
    begun = min(watch.time_used, _SHARE_OF_TIME / 2)
    for step in range(rounds):
        done = max(step / rounds, (watch.time_used - begun) / (_SHARE_OF_TIME - begun))
        if done >= 1 or not runs:
            break
        best = sum(min(run.least for run in team) + team[0].task.production_cost for team in teams)
        units = Units(tasks[0].landscape.project.settings)
        progress(done, f"Searching layouts: best so far about {units.text('money', best)}")
        heats = [HOT * (COLD / HOT) ** share for share in (done, done + 1 / rounds)]
        map_on_all_cores(
            lambda job: job[0].advance(_moves_for(job[0]) // rounds, *job[1]), [(run, heats) for run in runs]
        )
    return [list({run.best_up.tobytes(): run.best for run in team}.values()) for team in teams]


def _moves_for(run: Run) -> int:
    return int(np.clip(_MOVES_A_CUSTOMER * len(run.task.customers), _FEWEST_MOVES, _MOST_MOVES))
