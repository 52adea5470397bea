"""Run on request: `python packaging/run.py --test tests/benchmarks -n0 -s`."""

import subprocess
import sys
import time

import numpy as np
import shapely

from reclaimed_planner import evaluate_plan, make_plan, put_plan
from tests.cases import monaco, porto_alegre
from tests.files.conftest import Town

# A process of its own, so that the peak of memory is that of one import.
MEASURED = """
import sys, time
from reclaimed_planner.cli import main
status = main(sys.argv[1:])
print(time.process_time(), open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
sys.exit(status)
"""


def measured_import(folder, side):
    """The whole `new` command on a grid of bent streets in degrees, with 1,500 customers and four plants."""
    folder.mkdir()
    town, random = Town(folder), np.random.default_rng(1)
    xy = np.stack(np.meshgrid(range(side), range(side)), axis=-1) + random.uniform(-0.2, 0.2, (side, side, 2))
    a, b = (
        np.concatenate([u.reshape(-1, 2), v.reshape(-1, 2)]) for u, v in ((xy[1:], xy[:, 1:]), (xy[:-1], xy[:, :-1]))
    )
    bends = (a + b) / 2 + random.uniform(-0.05, 0.05, a.shape)
    lines = shapely.linestrings(np.stack([a, bends, b], axis=1) * 0.0006 + (139.6, 35.6))
    roads = town.layer("roads.gpkg", list(lines), "EPSG:4326", {"cost_factor": random.uniform(1, 2, len(a))})
    places = random.uniform(0, side - 1, (1504, 2)) * 0.0006 + (139.6, 35.6)
    rows = [f"S{number},{lon:.7f},{lat:.7f},50\n" for number, (lon, lat) in enumerate(places)]
    files = {
        "--roads": roads,
        "--plants": town.write("plants.csv", "id,lon,lat,capacity_m3d\n" + "".join(rows[:4])),
        "--customers": town.write("customers.csv", "id,lon,lat,demand_m3d\n" + "".join(rows[4:])),
        "--terrain": town.raster("t.tif", np.ones((900, 900)), (2e-4, 0, 139.59, 0, -2e-4, 35.77), crs="EPSG:4326"),
    }
    command = [sys.executable, "-c", MEASURED, "new", folder / "p.gpkg", *(x for pair in files.items() for x in pair)]
    start = time.perf_counter()
    busy_s, peak_kb = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()[-2:]
    seconds = time.perf_counter() - start
    print(f"\n{len(lines):,} roads: {seconds:.1f} s, {float(busy_s):.1f} s of processor, {int(peak_kb) / 1000:.0f} MB")
    return len(lines), seconds, float(busy_s), int(peak_kb)


def test_import_is_quick_and_grows_linearly(tmp_path):
    measured_import(tmp_path / "warm", 8)  # the first start reads the libraries from disk
    tiny, quarter, half, whole = (np.array(measured_import(tmp_path / str(n), n)) for n in (8, 128, 181, 256))
    assert whole[0] >= 130_000
    assert whole[1] <= 20
    for part in (quarter, half):
        growth = (whole - tiny) / (part - tiny)
        assert growth[2:].max() <= 1.5 * growth[0]


def test_monaco_plans_from_its_raw_files(shared):
    project = monaco(shared)
    score = evaluate_plan(put_plan(project, make_plan(project, method="classic")))
    assert not score.unserved
    assert score.epanet.agrees


def test_a_real_city_plans_from_its_raw_extract(shared):
    project = porto_alegre(shared, roads="extract.osm.pbf")
    score = evaluate_plan(put_plan(project, make_plan(project, method="optimal")))
    print(f"\n{len(project.roads):,} roads: {score.lcc / 1e6:.3f} M")
    assert score.feasible
    assert score.epanet.agrees
