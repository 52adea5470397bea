import math

import numpy as np
import pytest
import shapely
from shapely import LineString

from reclaimed_planner import load_project, save_project

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")


def mains(*lines, heading="diameter_mm", size=150):
    return f"id,{heading},WKT\n" + "".join(f'M{n},{size},"LINESTRING ({line})"\n' for n, line in enumerate(lines, 1))


def places(pipes):
    """Each node's place, which must be exactly the same for every pipe that meets there."""
    ends = {end for pipe in pipes for end in ((pipe.start, pipe.route.first), (pipe.end, pipe.route.last))}
    assert len(dict(ends)) == len(ends)
    return dict(ends)


def test_ends_meet_exactly_and_take_the_sites_that_they_touch(town):
    imported = town.build(existing=mains("0.3 10, 250 10", "250.2 10.3, 500 19.7"))
    first, second = imported.project.existing
    assert (first.start, first.end, second.end) == ("W1", second.start, "C1")
    assert places([first, second]) == {"W1": (0, 10), first.end: (250, 10), "C1": (500, 20)}
    assert (first.existing, first.diameter_mm, first.roughness) == (True, 150, None)
    assert [(remark.kind, remark.places) for remark in imported.summary] == [("pipe_ends", ((250, 10),))]


def test_a_branch_splits_its_main_but_a_crossing_does_not(town):
    imported = town.build(existing=mains("0 10, 400 10", "100 10.4, 100 90", "100 9.6, 100 -90", "300 -50, 300 50"))
    pipes = {pipe.id: pipe for pipe in imported.project.existing}
    assert {name: round(pipe.length_m) for name, pipe in pipes.items()} == {
        "M1": 100, "M1-2": 300, "M2": 80, "M3": 100, "M4": 100,
    }  # fmt: skip
    assert pipes["M1"].end == pipes["M1-2"].start == pipes["M2"].start == pipes["M3"].start
    assert places(pipes.values())[pipes["M1"].end] == (100, 10)
    assert [remark.places for remark in imported.summary if remark.kind == "stray_pipes"] == [((300, 0),)]


def test_rings_stay_and_repeats_and_slivers_are_reported(town):
    imported = town.build(existing=mains("0 10, 50 10, 50 60, 0 10", "0 10, 50 60, 50 10, 0 10", "9 90, 9.2 90"))
    assert [(pipe.start, pipe.end) for pipe in imported.project.existing] == [("W1", "N2"), ("N2", "W1")]
    assert {remark.kind for remark in imported.summary if remark.outcome == "dropped"} == {"duplicates", "zero_length"}


def test_ids_keep_clear_of_the_sites(town, tmp_path):
    customers = "id,x,y,demand_m3d\nM1,500,20,1\nN1,600,20,1\nN2,700,20,1\n"
    project = town.build(customers=customers, existing=mains("10 0, 90 0", "90 0, 200 0")).project
    assert not {*places(project.existing), *(pipe.id for pipe in project.existing)} & set(project.sites)
    save_project(project, tmp_path / "p.gpkg")
    assert load_project(tmp_path / "p.gpkg").existing == project.existing


@pytest.mark.parametrize("heading", ["Diameter (in)", "DIAM_IN", "size inches"])
def test_inches_are_converted(town, heading):
    assert town.build(existing=mains("0 0, 9 0", heading=heading, size=6)).project.existing[0].diameter_mm == 152.4


def test_a_shapefile_cuts_the_heading_short_but_it_is_still_millimetres(town):
    file = town.layer("e.shp", [LineString([(0, 0), (9, 0)])], columns={"diameter_m": [200], "roughness": [110.0]})
    (pipe,) = town.build(existing=file).project.existing
    assert (pipe.id, pipe.diameter_mm, pipe.roughness) == ("E1", 200, 110)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (mains("0 0, 9 0", heading="diameter", size=8), "--unit existing.diameter_mm=in"),
        (mains("0 0, 9 0", size=0), "row 2, column diameter_mm: must be more than 0"),
        (mains("0 0, 9 0", size=""), "row 2, column diameter_mm: needs a value"),
        (mains("0 0, 9 0", heading="diameter_mm,roughness", size="100,0.1"), "for hazen-williams, not 0.1"),
    ],
)
def test_doubtful_sizes_are_refused(town, content, cause):
    assert cause in town.problems(existing=content)[0]


@pytest.mark.parametrize("seed", range(8))
def test_any_tangle_of_lines_becomes_a_sound_network(town, seed):
    random = np.random.default_rng(seed)
    corners = random.integers(0, 6, (30, 3, 2)) * 100 + (0, 10) + random.uniform(-0.3, 0.3, (30, 3, 2))
    lines = [LineString(line) for line in corners]
    pipes = town.build(existing=mains(*(line.wkt[12:-1] for line in lines))).project.existing
    nodes = list(places(pipes).values())
    assert len({pipe.id for pipe in pipes}) == len(pipes)
    assert all(pipe.start != pipe.end for pipe in pipes)
    assert sum(pipe.length_m for pipe in pipes) <= 1.005 * shapely.length(lines).sum()
    assert shapely.multilinestrings([LineString(pipe.route.xy) for pipe in pipes]).buffer(1).covers(lines).all()
    assert all(min(math.dist(end, node) for node in nodes) < 1 for end in corners[:, [0, 2]].reshape(-1, 2)[
        np.repeat(shapely.length(lines) > 5, 2)
    ])  # fmt: skip
