"""The pattern that Koizumi, Adachi and Takahashi published, and the independent checker's verdict."""

import runpy

import pytest

from reclaimed_planner import evaluate_plan, make_plan, put_plan
from reclaimed_planner.files.results import plan_record
from tests.cases import porto_alegre


def test_the_published_pattern_holds(example):
    first, second, third = (evaluate_plan(example, f"Plan {number}") for number in (1, 2, 3))
    assert all(score.feasible for score in (first, second, third))
    assert second.lcc < first.lcc
    assert second.pump_head_m["W2"][2046] < first.pump_head_m["W2"][2046]
    assert second.construction_cost < third.construction_cost < first.construction_cost
    assert third.operating_cost < second.operating_cost


def faults(shared, case, score):
    return runpy.run_path(str(shared / "check_plan.py"))["check"](shared / "cases" / case, plan_record(score))[0]


@pytest.mark.parametrize("name", ["Plan 1", "Plan 2", "Plan 3"])
def test_the_checker_finds_no_fault_in_the_example(shared, example, name):
    assert faults(shared, "five-areas", evaluate_plan(example, name)) == []


def test_the_checker_finds_no_fault_in_a_real_city(shared):
    project = porto_alegre(shared)
    score = evaluate_plan(put_plan(project, make_plan(project, method="classic")))
    assert score.feasible
    assert faults(shared, "porto-alegre", score) == []
