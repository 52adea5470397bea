"""What is kept from one edit to the next must never be stale."""

from contextlib import suppress
from copy import deepcopy

import numpy as np
import pytest

import reclaimed_planner as rp
from reclaimed_planner.scoring.score import score_plan
from tests.edits import random_edit
from tests.towns import grid_town


@pytest.mark.parametrize("seed", range(3))
def test_each_edit_scores_as_a_fresh_copy_of_it_does(seed):
    rng, project, scores = np.random.default_rng(seed), grid_town(seed, plants=2), []
    project = rp.put_plan(project, rp.make_plan(project, method="classic"))
    for _ in range(30):
        with suppress(rp.InputError):
            project = random_edit(project, rng)(project)
        scores += [(project, plan.name, score_plan(project, plan)) for plan in project.plans[-1:]]
    assert len({score.lcc for _, _, score in scores}) > 5
    for project, name, score in scores:
        fresh = rp.evaluate_plan(deepcopy(project), name, epanet=False)
        assert (score.lcc, score.violations) == (pytest.approx(fresh.lcc), fresh.violations)
