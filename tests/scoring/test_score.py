from dataclasses import replace

import pytest
from shapely import LineString

from reclaimed_planner import Plan, Plant, evaluate_plan, pin_head, set_year
from reclaimed_planner.model.plan import Route
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.model.units import Units
from reclaimed_planner.scoring.wording import describe_problem, describe_years
from tests.towns import one_pipe, settings_with, terrain_from


def kinds(project):
    return {(violation.kind, violation.at) for violation in evaluate_plan(project).violations}


@pytest.mark.parametrize("rate", [0.0, 0.05])
def test_costs_follow_the_formulas_by_hand(rate):
    project = one_pipe(start_year=2032, settings=settings_with(economics={"discount_rate": rate}))
    project = replace(project, roads=Roads.from_lines([LineString([(1000, 0), (600, 0)])], cost_factor=2))
    score = evaluate_plan(set_year(project, "One", ["L"], 2030))
    discount = [(1 + rate) ** -t for t in range(1, 21)]
    recovery = rate / (1 - (1 + rate) ** -50) if rate else 1 / 50
    volume = 864 * 365
    energy = 9.80665 * score.pump_head_m["W"][2032] * volume / 3600 / 0.7
    assert score.construction_cost == pytest.approx(180 * (600 + 2 * 400) * recovery * sum(discount[3:]))
    assert score.operating_cost == pytest.approx((energy * 0.15 + volume * 0.05) * sum(discount[5:]))
    assert (score.energy_kwh, score.co2_kg) == pytest.approx((15 * energy, 15 * energy * 0.4))
    assert score.cost_per_m3 == pytest.approx(score.lcc / (volume * sum(discount[5:])))
    assert score.costs.yearly_capital[3] == pytest.approx(180 * 1400)
    assert score.pump_head_m["W"][2031] == 0


def test_a_pump_station_is_charged_only_when_it_has_a_price():
    free = evaluate_plan(one_pipe(settings=settings_with(economics={"discount_rate": 0.0})))
    priced = evaluate_plan(one_pipe(settings=settings_with(free.project.settings, pumps={"price_per_kw": 1000.0})))
    power_kw = 9.80665 * 0.02 * free.pump_head_m["W"][2046] / 0.7
    assert priced.lcc - free.lcc == pytest.approx(1000 * power_kw)


@pytest.mark.parametrize(
    ("project", "broken"),
    [
        (one_pipe(), set()),
        (one_pipe(diameter_mm=100, length_m=100), {("max_velocity", "L")}),
        (one_pipe(rise_m=90), {("min_pressure", "C"), ("max_head", "W")}),
        (one_pipe(rise_m=-81), {("max_pressure", "C")}),
        (one_pipe(diameter_mm=160), {("unknown_size", "L")}),
        (one_pipe(settings=settings_with(criteria={"max_loss_m_per_km": 5.0})), {("max_loss", "L")}),
        (one_pipe(rise_m=None), {("no_level", "C")}),
        (replace(one_pipe(), plants=(Plant("W", 0, 0, 0, capacity_m3d=863),)), {("capacity", "W")}),
        (replace(one_pipe(), plans=(Plan("Empty"),)), {("unserved", "C")}),
        (
            replace(one_pipe(), roads=Roads.from_lines([LineString([(0, 0), (50, 0)])], forbidden=True)),
            {("forbidden_road", "L")},
        ),
    ],
)
def test_each_limit(project, broken):
    score = evaluate_plan(project)
    assert kinds(project) == broken
    assert score.feasible == (not broken)
    assert all(p.worst.at in describe_problem(p, Units(project.settings)) for p in score.problems)


def test_a_hill_on_the_way_sets_the_pump_head():
    project = one_pipe(demand_m3d=1)
    pipe = replace(project.plan().pipes[0], route=Route([(0, 0), (500, 0), (1000, 0)]))
    hill = terrain_from(lambda x, y: 40.0 * (abs(x - 500) < 100), 1000)
    project = replace(project, terrain=hill, plans=(Plan("One", pipes=(pipe,)),))
    assert evaluate_plan(project).pump_head_m["W"][2027] == pytest.approx(45, abs=0.01)
    assert kinds(pin_head(project, "One", "W", 2031, 30)) == {("min_route_pressure", "L")}


def test_a_late_pipe_leaves_its_customer_unserved_until_then():
    score = evaluate_plan(set_year(one_pipe(), "One", ["L"], 2030))
    assert score.unserved == ("C",)
    assert describe_years(score.problems[0].years) == "2027–2029"


def test_a_customer_who_moves_off_the_pipe_is_unserved():
    project = one_pipe()
    assert kinds(replace(project, customers=(replace(project.customers[0], y=50.0),))) == {("unserved", "C")}
