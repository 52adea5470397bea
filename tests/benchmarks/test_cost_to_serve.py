"""The error and the speed of the cost to serve, as docs/cost-to-serve.md gives them."""

import time
from dataclasses import replace

import numpy as np
import pytest

from reclaimed_planner import cost_to_serve, make_plan
from reclaimed_planner.scoring.score import score_plan
from tests.cases import porto_alegre
from tests.resizing import exact_savings
from tests.towns import grid_town


def timed(project, plan):
    cost_to_serve(score_plan(project, plan))  # loads the compiled kernels
    score, start = score_plan(project, plan), time.perf_counter()
    found = cost_to_serve(score)
    print(f"\n{len(found.customers):,} customers in {time.perf_counter() - start:.2f} s")
    return score, found


def errors(label, savings, exact):
    error = abs(np.array([saving.cost for saving in savings]) / exact - 1)
    median, most, worst = np.percentile(error, [50, 90, 100]) * 100
    print(f"{len(exact)} {label}: median {median:.1f} %, nine in ten within {most:.1f} %, worst {worst:.1f} %")
    return error


@pytest.mark.parametrize("city", ["five-areas", "porto-alegre"])
def test_error_against_exact_sizing(request, city):
    project = request.getfixturevalue("example") if city == "five-areas" else None
    project = project or porto_alegre(request.getfixturevalue("shared"))
    plan = project.plan("Plan 2") if project.plans else make_plan(project, method="classic")
    score, found = timed(project, plan)
    names = list(found.customers)[::3]
    error = errors("customers", map(found.customers.get, names), exact_savings(score, [[name] for name in names]))
    if found.areas:
        members = [[name for name in found.customers if project.area_of[name] == area] for area in found.areas]
        assert errors("areas", found.areas.values(), exact_savings(score, members)).max() < 0.05
    assert np.median(error) < 0.05


def test_error_on_small_towns():
    savings, exact = [], []
    for seed in range(10, 22):
        town = grid_town(seed, side=7, customers=12, block_m=300.0, relief_m=6.0)
        customers = (replace(c, demand_m3d=c.demand_m3d * (1 + seed % 3)) for c in town.customers)
        town = replace(town, customers=tuple(customers))
        score = score_plan(town, make_plan(town, method="classic"))
        found = cost_to_serve(score).customers
        savings += found.values()
        exact += exact_savings(score, [[name] for name in found]).tolist()
    assert np.median(errors("customers", savings, np.array(exact))) < 0.05


def test_speed_at_ten_times_the_usual_size():
    project = grid_town(1, side=70, customers=1500, plants=4, block_m=100.0, relief_m=4.0)
    assert len(timed(project, make_plan(project, method="classic"))[1].customers) > 1400
