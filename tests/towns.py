"""Small invented projects for tests."""

from dataclasses import replace

import numpy as np
from shapely import LineString

from reclaimed_planner.model.plan import Pipe, Plan, Route
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.model.settings import Settings
from reclaimed_planner.model.sites import Customer, Plant
from reclaimed_planner.model.terrain import Terrain


def settings_with(settings=None, **sections):
    """Such as `settings_with(criteria={"peak_factor": 1})`."""
    settings = settings or Settings()
    return replace(
        settings,
        **{
            name: replace(getattr(settings, name), **values) if isinstance(values, dict) else values
            for name, values in sections.items()
        },
    )


def terrain_from(level_at, side_m, cell_m=20.0):
    """Covers the square from (0, 0) to (side, side), and five cells more all round."""
    centres = np.arange(-4.5 * cell_m, side_m + 5 * cell_m, cell_m)
    x, y = np.meshgrid(centres, centres[::-1])
    levels = np.broadcast_to(level_at(x, y), x.shape).astype(np.float32)
    return Terrain(levels, (cell_m, 0.0, -5 * cell_m, 0.0, -cell_m, float(centres[-1] + cell_m / 2)))


def town(roads, customers, plant=(0, -10), **road_columns):
    """Flat ground, the plant W and customers C1, C2 and so on, who each take 100 m³ a day."""
    return Project(
        roads=Roads.from_lines([LineString(road) for road in roads], **road_columns),
        plants=(Plant("W", *plant),),
        customers=tuple(Customer(f"C{row + 1}", *xy, 100.0) for row, xy in enumerate(customers)),
    )


def grid_town(seed, side=8, customers=12, plants=1, block_m=150.0, relief_m=12.0):
    """A jittered street grid with gaps, on rolling ground, with customers who join over the years."""
    rng = np.random.default_rng(seed)
    size_m = (side - 1) * block_m
    corners = np.stack(np.meshgrid(*[np.arange(side) * block_m] * 2), axis=-1)
    corners += rng.uniform(-0.2, 0.2, corners.shape) * block_m
    across = np.stack([corners[:, :-1], corners[:, 1:]], axis=2).reshape(-1, 2, 2)
    down = np.stack([corners[:-1], corners[1:]], axis=2).reshape(-1, 2, 2)
    streets = np.concatenate([across, down[(rng.random(len(down)) < 0.8) | (np.arange(len(down)) % side == 0)]])
    phase = rng.uniform(0, 6, 2)

    def level_at(x, y):
        return relief_m * (1 + np.sin(x / size_m * 5 + phase[0]) * np.cos(y / size_m * 4 + phase[1]))

    def place():
        return rng.uniform(0, size_m, 2).tolist()

    return Project(
        roads=Roads.from_lines([LineString(s) for s in streets], cost_factor=rng.choice([1, 1, 1.5], len(streets))),
        plants=tuple(Plant(f"W{row + 1}", *place()) for row in range(plants)),
        customers=tuple(
            Customer(f"C{row + 1}", *place(), float(rng.lognormal(4, 0.9)), int(rng.integers(2020, 2047)))
            for row in range(customers)
        ),
        terrain=terrain_from(level_at, size_m, max(block_m / 4, size_m / 1000)),
    )


def random_tree(seed, pipes=30, plants=1, settings=None, side_m=3000.0):
    """A project whose one plan is a random forest, with bent pipes drawn in either direction, at random sizes."""
    rng = np.random.default_rng(seed)
    settings = settings or Settings()
    xy = rng.uniform(0, side_m, (plants + pipes, 2))
    parent = [int(np.hypot(*(xy[:node] - xy[node]).T).argmin()) for node in range(plants, len(xy))]
    names = [f"W{row + 1}" for row in range(plants)]
    names += [f"J{n}" if n in parent and rng.random() < 0.6 else f"C{n}" for n in range(plants, len(xy))]
    first_year, laid = settings.horizon.first_year, []
    for node, above in enumerate(parent, start=plants):
        a, b = (above, node) if rng.random() < 0.7 else (node, above)
        route = Route([xy[a], np.clip((xy[a] + xy[b]) / 2 + rng.normal(0, 20, 2), 0, side_m), xy[b]])
        size = rng.choice([size.diameter_mm for size in settings.catalogue[len(settings.catalogue) // 4 :]])
        laid.append(Pipe(f"L{node}", names[a], names[b], route, float(size), first_year))
    return Project(
        settings=settings,
        plants=tuple(Plant(name, *xy[row].tolist()) for row, name in enumerate(names[:plants])),
        customers=tuple(
            Customer(
                name,
                *xy[row].tolist(),
                float(rng.lognormal(3.5, 1.2)),
                first_year + int(rng.integers(-2, settings.horizon.years)),
            )
            for row, name in enumerate(names)
            if name[0] == "C"
        ),
        terrain=terrain_from(lambda x, y: 15 + 12 * np.sin(x / 400 + seed) * np.cos(y / 500), side_m, side_m / 60),
        plans=(Plan("Tree", pipes=tuple(laid)),),
    )


def one_pipe(length_m=1000.0, demand_m3d=864.0, diameter_mm=150.0, rise_m=0.0, settings=None, **customer):
    """The pipe L from the plant W to the customer C."""
    settings = settings or Settings()
    pipe = Pipe("L", "W", "C", Route([(0, 0), (length_m, 0)]), diameter_mm, settings.horizon.first_year)
    return Project(
        settings=settings,
        plants=(Plant("W", 0.0, 0.0, 0.0),),
        customers=(Customer("C", length_m, 0.0, demand_m3d, elevation_m=rise_m, **customer),),
        plans=(Plan("One", pipes=(pipe,)),),
    )


def with_pipes(project, *pipes):
    plan = project.plan()
    return replace(project, plans=(replace(plan, pipes=(*plan.pipes, *pipes)),))
