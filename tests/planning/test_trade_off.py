from dataclasses import replace
from itertools import pairwise

import pytest
from shapely import LineString

from reclaimed_planner import Cancelled, change_settings, evaluate_plan, find_trade_off, make_plan, put_plan
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.scoring.score import score_plan
from tests.towns import grid_town, one_pipe


def thirsty_town(seed):
    town = grid_town(seed, side=5, customers=6, block_m=400.0)
    return replace(town, customers=tuple(replace(c, demand_m3d=8 * c.demand_m3d) for c in town.customers))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_plans_are_feasible_undominated_and_scored_at_the_true_price(seed):
    town = thirsty_town(seed)
    scores = find_trade_off(town)
    assert 3 <= len({score.plan.name for score in scores}) == len(scores) <= 5
    for lean, frugal in pairwise(scores):
        assert lean.construction_cost < frugal.construction_cost
        assert lean.energy_kwh > frugal.energy_kwh
    for score in scores:
        again = evaluate_plan(put_plan(town, score.plan))
        assert (again.feasible, again.epanet.agrees, again.lcc) == (True, True, score.lcc)
        assert score.lower_bound is None or score.plan.method == "optimal"  # a proof at another price is none
    cheapest = min(scores, key=lambda score: score.lcc)
    assert cheapest.plan.name == "Least life-cycle cost"
    assert cheapest.lcc <= score_plan(town, make_plan(town)).lcc


@pytest.mark.parametrize("price", [0.0, 0.15])
def test_one_pipe_matches_trying_every_size(price):
    project = change_settings(one_pipe(demand_m3d=2000), {"economics.electricity_per_kwh": price})
    plan, (pipe,) = project.plan(), project.plan().pipes
    every = [replace(plan, pipes=(replace(pipe, diameter_mm=s.diameter_mm),)) for s in project.settings.catalogue]
    feasible = [score for each in every if (score := score_plan(project, each)).feasible]
    scores = find_trade_off(replace(project, plans=(), roads=Roads.from_lines([LineString(pipe.route.xy)])))
    assert len(scores) > 1
    assert scores[0].construction_cost == pytest.approx(min(score.construction_cost for score in feasible))
    assert min(score.lcc for score in scores) == pytest.approx(min(score.lcc for score in feasible))


def test_cancelling_keeps_the_plans_found():
    def stop_at(words):
        def progress(done, doing):
            if words in doing:
                raise Cancelled

        return progress

    scores = find_trade_off(thirsty_town(1), progress=stop_at("least energy"))
    assert 1 <= len(scores) <= 2
    assert all(score.feasible for score in scores)
    with pytest.raises(Cancelled):
        find_trade_off(thirsty_town(1), progress=stop_at(""))
