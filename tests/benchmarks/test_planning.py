"""Run on request: `python packaging/run.py --test tests/benchmarks -n0 -s`."""

import time

from reclaimed_planner import evaluate_plan, make_plan, put_plan
from tests.cases import porto_alegre
from tests.towns import grid_town


def timed_plan(project, **options):
    """Seconds for planning, scoring and EPANET's check, once the libraries are loaded."""
    small = grid_town(0)
    evaluate_plan(put_plan(small, make_plan(small, method=options["method"])))
    start = time.perf_counter()
    score = evaluate_plan(put_plan(project, make_plan(project, **options)))
    seconds = time.perf_counter() - start
    print(f"\n{options}: {score.lcc / 1e6:,.3f} M in {seconds:.1f} s")
    assert score.feasible
    return score, seconds


def test_classic_plan_of_a_real_city(shared):
    assert timed_plan(porto_alegre(shared), method="classic")[1] <= 5
