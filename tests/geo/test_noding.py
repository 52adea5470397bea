"""Awkward roads, judged by the plans that come of them."""

from dataclasses import replace

import pytest

from reclaimed_planner import evaluate_plan, make_plan, put_plan
from reclaimed_planner.files.reading.inspection import inspect_project
from tests.towns import settings_with, town

MAIN = [(0, 0), (100, 0)]


def planned(project):
    return evaluate_plan(put_plan(project, make_plan(project, method="classic")))


def tight(project):
    return replace(project, settings=settings_with(map={"max_connection_m": 20.0}))


def test_a_near_miss_is_joined_and_counted():
    project = tight(town([MAIN, [(50, 0.05), (50, 80)]], [(50, 90)]))
    assert planned(project).length_m == pytest.approx(10 + 50 + 80 + 10)
    assert [remark.text for remark in inspect_project(project)] == ["Joined 1 road end to a road within 0.50 m."]


def test_a_gap_beyond_the_tolerance_stays_open():
    project = tight(town([MAIN, [(50, 0.6), (50, 80)]], [(50, 90)]))
    assert planned(project).unserved == ("C1",)
    assert inspect_project(project)[-1].text.endswith("will not serve C1.")


@pytest.mark.parametrize(("kind", "unserved"), [("forbidden", ("C1",)), ("bridge", ("C1",)), ("tunnel", ("C1",))])
def test_a_crossing_is_a_junction_only_between_open_roads_on_the_ground(kind, unserved):
    roads, customers = [MAIN, [(50, -60), (50, 80)]], [(50, 90)]
    assert planned(tight(town(roads, customers))).length_m == pytest.approx(150)
    assert planned(tight(town(roads, customers, **{kind: [False, True]}))).unserved == unserved


def test_a_bridge_joins_the_roads_at_its_ends():
    roads = [MAIN, [(50, 0.1), (50, 40)], [(50, 40.1), (50, 80)]]
    assert planned(tight(town(roads, [(50, 90)], bridge=[False, True, False]))).length_m == pytest.approx(150)


def test_a_road_that_ends_under_a_bridge_does_not_join_it():
    assert planned(tight(town([MAIN, [(50, 0), (50, 80)]], [(50, 90)], bridge=[True, False]))).unserved == ("C1",)


def test_a_curve_beside_a_straight_road_is_kept():
    score = planned(tight(town([MAIN, [(0, 0), (30, 40), (70, 40), (100, 0)]], [(40, 45)])))
    assert score.length_m == pytest.approx(10 + 50 + 10 + 5)


def test_duplicates_rings_and_customers_on_the_road_give_a_tree_of_real_pipes():
    ring = [(100, 0), (200, 0), (200, 100), (100, 100), (100, 0)]
    score = planned(
        town([MAIN, MAIN[::-1], ring], [(50, 0), (50, 0), (200, 100), (150, 110), (150, 110)], plant=(0, 0))
    )
    assert score.feasible
    assert score.network.forest.is_tree
    assert score.network.length_m.min() > 0.04
    assert score.length_m == pytest.approx(320, abs=0.5)


def test_touching_roads_keep_their_own_factors():
    score = planned(town([MAIN, [(300, 0), (100, 0)]], [(300, 10)], cost_factor=[3, 1.5]))
    assert score.network.weighted_m.sum() == pytest.approx(10 + 300 + 300 + 10)


def test_a_dear_road_is_avoided():
    score = planned(town([MAIN, [(0, 0), (0, 30), (100, 30), (100, 0)]], [(100, -10)], cost_factor=[2, 1]))
    assert score.length_m == pytest.approx(180)


def test_stray_scraps_beside_the_plant_and_the_customer_are_passed_over():
    score = planned(town([MAIN, [(90, 58), (110, 58)], [(-5, -12), (5, -12)]], [(100, 60)]))
    assert score.length_m == pytest.approx(10 + 100 + 60)


def test_without_roads_everyone_is_unserved():
    assert planned(town([], [(100, 60)])).unserved == ("C1",)
