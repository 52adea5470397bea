"""The optimal method: search each plant's layout for life-cycle cost, then size the best exactly."""

from collections.abc import Sequence
from dataclasses import replace

from reclaimed_planner.model.plan import Pipe, Plan
from reclaimed_planner.model.progress import part_of
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.units import Units
from reclaimed_planner.planning.assignment import District
from reclaimed_planner.planning.layout import Tree, lay_pipes
from reclaimed_planner.planning.parallel import map_on_all_cores
from reclaimed_planner.planning.search.landscape import Task, guess_cost, set_task, survey_landscape
from reclaimed_planner.planning.search.layouts import search_layouts
from reclaimed_planner.planning.search.runs import edges_up
from reclaimed_planner.planning.sizing.exact import Sized, merit, scored, size_exactly, with_bound
from reclaimed_planner.planning.sizing.reducers import join_alike, split_mains
from reclaimed_planner.planning.watch import Watch
from reclaimed_planner.scoring.score import score_plan


def improve_plan(
    project: Project, classic: Plan, districts: Sequence[District], shortest: Sequence[Tree], watch: Watch
) -> Plan:
    """Never worse than `classic`, which was made from these districts and their shortest trees."""
    tasks = [_task_of(project, district) for district in districts]
    starts = [edges_up(task.landscape, tree.edges) for task, tree in zip(tasks, shortest, strict=True)]
    found = search_layouts(tasks, starts, watch, part_of(watch.report, 0.3, 0.85))
    watch.report(0.85, "Sizing the best layouts")
    trees = []
    for layouts, fallback in zip(found, shortest, strict=True):
        ranked = [layout.tree for layout in sorted(layouts, key=lambda layout: layout.estimate)]
        trees.append(ranked[0] if watch.is_over() else _cheapest(project, classic, [*ranked, fallback]))
    kept = [pipe for pipe in classic.pipes if pipe.locked or pipe.existing]
    whole = _size_trees(project, classic, trees, kept)
    plain = score_plan(project, whole.plan)
    watch.report(0.9, f"Proving the sizes: best so far {Units(project.settings).text('money', plain.lcc)}")
    split = size_exactly(project, split_mains(whole), aside=_unused(kept, trees), should_stop=watch.is_over)
    # Joining pieces, like never splitting them, only narrows the choice, so the bound holds for those plans too.
    bound = scored(project, split)[1]
    best = min(score_plan(project, join_alike(split.plan, whole.plan.node_xy)), plain, key=merit)
    return classic if merit(score_plan(project, classic)) < merit(best) else with_bound(best, bound)


def _task_of(project: Project, district: District) -> Task:
    landscape, wanted = survey_landscape(project, district.corridors), set(district.customers)
    rows = [row for row, customer in enumerate(project.customers) if customer in wanted]
    return set_task(landscape, rows, guess_cost(landscape))


def _cheapest(project: Project, model: Plan, trees: Sequence[Tree]) -> Tree:
    """The search's estimate is good to about a per cent, so its finalists are sized and scored in full."""

    def rate(tree: Tree) -> tuple[int, float]:
        return merit(score_plan(project, _size_trees(project, model, [tree], tree.corridors.kept).plan))

    merits = map_on_all_cores(rate, trees)
    return trees[merits.index(min(merits))]


def _size_trees(project: Project, model: Plan, trees: Sequence[Tree], kept: Sequence[Pipe]) -> Sized:
    plan = replace(model, pipes=lay_pipes(project, trees, kept))
    return size_exactly(project, plan, aside=_unused(kept, trees), prove=False)


def _unused(kept: Sequence[Pipe], trees: Sequence[Tree]) -> set[str]:
    """Kept pipes that the trees do without. They stay in the plan, where they may close loops."""
    used = {tree.corridors.kept[row].id for tree in trees for row in tree.corridors.kept_row[tree.edges] if row >= 0}
    return {pipe.id for pipe in kept} - used
