"""A hill and a valley, with an existing main and a parallel pipe."""

from dataclasses import replace

import numpy as np

import reclaimed_planner as rp
from reclaimed_planner.model.plan import Pipe, Route
from tests.towns import settings_with, terrain_from


def bare_town():
    """H stands 70 m above the plant and D 70 m below it. Only the main from W to J is in the ground."""
    main = Pipe("E1", "W", "J", Route([(0, 500), (300, 560), (600, 500)]), 96.0, 2027, existing=True, roughness=110.0)
    pipes = (
        main,
        Pipe("UP", "J", "H", Route([(600, 500), (600, 1000)]), 100.0, 2027),
        Pipe("DOWN", "J", "D", Route([(600, 500), (600, 0)]), 100.0, 2027),
    )
    return rp.Project(
        settings=settings_with(horizon={"years": 5}, pumps={"max_head_m": 80.0, "price_per_kw": 900.0}),
        plants=(rp.Plant("W", 0, 500),),
        customers=(rp.Customer("H", 600, 1000, 100.0), rp.Customer("D", 600, 0, 100.0, 2029)),
        terrain=terrain_from(lambda x, y: 100 + np.sign(y - 500) * np.maximum(abs(y - 500) - 150, 0) / 5, 1000),
        plans=(rp.Plan("Bare", pipes=pipes),),
        existing=(main,),
    )


def zoned_town():
    """The plans Bare; Zoned, with B1 and V1; and Twinned, which also has the pipe T beside the main."""
    project = rp.duplicate_plan(bare_town(), "Bare", "Zoned")
    project = rp.place_regulator(project, "Zoned", "booster", "UP", (600, 700))
    project = rp.place_regulator(project, "Zoned", "valve", "DOWN", (600, 200), year=2029)
    twin = Pipe("T", "W", "J", project.existing[0].route, 150.0, 2028)
    zoned = project.plan("Zoned")
    project = rp.put_plan(project, replace(zoned, name="Twinned", pipes=(*zoned.pipes, twin)))
    return rp.change_regulator(project, "Twinned", "V1", setting_m=20.0)
