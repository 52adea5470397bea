from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from reclaimed_planner import Cancelled, InputError, Plant, evaluate_plan, make_plan, put_plan
from reclaimed_planner.scoring.score import score_plan
from tests.towns import grid_town, settings_with, terrain_from, town


def planned(project, **options):
    return score_plan(project, make_plan(project, **options))


@pytest.mark.parametrize("seed", range(6))
def test_never_dearer_than_classic_and_confirmed_by_epanet(seed):
    project = grid_town(seed, plants=1 + seed % 2)
    optimal = evaluate_plan(put_plan(project, make_plan(project)))
    assert optimal.feasible
    assert optimal.network.forest.is_tree
    assert optimal.lower_bound <= optimal.lcc <= planned(project, method="classic").lcc


def test_the_same_input_gives_the_same_plan():
    assert make_plan(grid_town(7, plants=2), assignment="auto") == make_plan(grid_town(7, plants=2), assignment="auto")


def test_it_goes_round_a_hill_that_stops_the_shortest_tree():
    roads = [[(x, 0) for x in range(0, 1001, 50)], [(0, 0), (0, 600), (1000, 600), (1000, 0)]]
    hill = terrain_from(lambda x, y: 120 * np.exp(-((x - 500) ** 2 + y**2) / 150**2), 1000)
    project = replace(town(roads, [(1000, -10)]), terrain=hill)
    assert not planned(project, method="classic").feasible
    optimal = planned(project)
    assert optimal.feasible
    assert optimal.length_m == pytest.approx(2220)


def test_a_late_customer_does_not_bend_an_early_main():
    """The shortest tree passes C2 on its way to C1, and so has to be built whole in the first year."""
    project = town([[(0, 0), (1000, 0)], [(0, 0), (500, 450), (1000, 0)]], [(1000, -10), (500, 460)])
    project = replace(project, customers=(project.customers[0], replace(project.customers[1], start_year=2046)))
    classic, optimal = planned(project, method="classic"), planned(project)
    assert optimal.length_m > classic.length_m + 300
    assert optimal.lcc < 0.9 * classic.lcc


def test_locked_pipes_are_kept_and_used():
    project = grid_town(2)
    first = make_plan(project, method="classic")
    locked = tuple(replace(pipe, locked=True, diameter_mm=300.0) for pipe in first.pipes[:3])
    score = planned(project, base=replace(first, pipes=(*locked, *first.pipes[3:])))
    assert score.feasible
    assert set(locked) <= set(score.plan.pipes)


def test_cancelling_the_search_keeps_the_best_plan_so_far():
    def cancel_at(word):
        def progress(done, doing):
            if word in doing:
                raise Cancelled

        return progress

    project = grid_town(3)
    score = planned(project, progress=cancel_at("best so far"))
    assert score.feasible
    assert score.lcc <= planned(project, method="classic").lcc
    with pytest.raises(Cancelled):
        make_plan(project, progress=cancel_at("Connecting"))


def test_a_time_limit_that_has_passed_still_gives_a_plan():
    assert planned(grid_town(4), time_limit_s=1e-6).feasible
    with pytest.raises(InputError, match="time limit"):
        make_plan(grid_town(4), time_limit_s=0)


@pytest.mark.parametrize("assignment", [None, "auto"])
def test_an_idle_plant_and_a_customer_out_of_reach(assignment):
    project = town([[(0, 0), (900, 0)]], [(400, 20), (400, 5000)])
    score = planned(replace(project, plants=(*project.plants, Plant("Far", 9000, 9000))), assignment=assignment)
    assert score.unserved == ("C2",)
    assert score.problem_count == 1


def town_of_areas(seed):
    project = grid_town(seed, plants=2)
    return replace(project, customers=tuple(replace(c, area=f"A{int(c.x // 360)}") for c in project.customers))


@pytest.mark.parametrize("seed", range(2))
def test_automatic_assignment_is_as_good_as_the_best_of_all(seed):
    project = town_of_areas(seed)
    choices = [dict(zip(project.area_ids, each, strict=True)) for each in product(["W1", "W2"], repeat=3)]
    least = min(score.lcc for each in choices if (score := planned(project, assignment=each)).feasible)
    auto = planned(project, assignment="auto")
    assert auto.feasible
    assert auto.lcc <= least * 1.005


def test_automatic_assignment_keeps_within_capacities():
    project = replace(grid_town(5, plants=2), settings=settings_with(criteria={"peak_factor": 1.5}))
    supply = planned(project, assignment="auto").solution.supply_m3d[:, -1]
    plants = tuple(
        replace(plant, capacity_m3d=0.6 * each) if each == supply.max() else plant
        for plant, each in zip(project.plants, supply.tolist(), strict=True)
    )
    assert planned(replace(project, plants=plants), assignment="auto").feasible
