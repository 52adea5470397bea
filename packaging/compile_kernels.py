"""Plan a tiny town, so that Numba compiles and caches the kernels before anybody waits for a plan."""

from shapely import LineString

from reclaimed_planner import Customer, Plant, Project, cost_to_serve, make_plan
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.planning.methods import METHODS
from reclaimed_planner.scoring.score import score_plan


def tiny_town() -> Project:
    """A grid, since a town with one way to each customer would leave nothing to search."""
    steps = [0.0, 110.0, 230.0, 330.0, 460.0, 560.0]
    streets = [[(x, y) for x in steps] for y in steps] + [[(x, y) for y in steps] for x in steps]
    places = [(50, 320), (220, 500), (400, 100), (550, 400), (320, 280), (170, 10)]
    return Project(
        roads=Roads.from_lines([LineString(street) for street in streets]),
        plants=(Plant("W", 0.0, -10.0),),
        customers=tuple(Customer(f"C{row}", x, y, 100.0) for row, (x, y) in enumerate(places)),
    )


if __name__ == "__main__":
    town = tiny_town()
    plans = [make_plan(town, method=method) for method in METHODS]
    cost_to_serve(score_plan(town, plans[0]))
