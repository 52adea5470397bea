"""Siting with 50 districts, on regions of different character."""

import time

import pytest

from tests.studies.siting_cases import CHARACTERS, region_cells, run_cells


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("character", CHARACTERS)
def test_fifty_districts_reach_a_gap_of_one_percent_in_30_s(character, seed):
    cells = region_cells(seed, 50, character)
    cells["settings"] |= {"gap_percent": 1, "time_limit_s": 30}
    start, cpu = time.perf_counter(), time.process_time()
    result = run_cells("siting", cells)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    print(f"{character} {seed}: {len(result.plants)} plants, gap {result.gap:.2%} in {seconds:.1f} s ({cpu:.1f} s CPU)")
    assert result.gap <= 0.01
    assert seconds <= 30
