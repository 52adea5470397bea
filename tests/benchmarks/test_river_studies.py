"""The speed of the expansion and treatment studies."""

import time

import pytest

from reclaimed_planner.studies import expansion, treatment
from tests.studies.expansion_cases import random_basin
from tests.studies.treatment_cases import example


def timed(solve, inputs):
    wall, cpu = time.perf_counter(), time.process_time()
    result = solve(inputs)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"\n{result.status}, cost {result.cost}, gap {result.gap}, {wall:.1f} s, {cpu:.1f} s of CPU")
    return result, wall


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("industry_every", [1, 2])
def test_six_zones_and_four_stages_reach_one_percent_in_30_s(industry_every, seed):
    inputs = random_basin(seed, industry_every=industry_every, gap=0.01, time_limit_s=30)
    result, wall = timed(expansion.solve, inputs)
    assert result.gap <= 0.01
    assert wall < 30


@pytest.mark.parametrize("method", ["scipy", "box"])
def test_sixteen_reservoir_sizes_take_under_10_s(method):
    result, wall = timed(treatment.solve, example(method=method))
    assert len(result.reservoir_sizes) >= 16
    assert result.cost == pytest.approx(1034.55, abs=0.01)
    assert wall < 10
