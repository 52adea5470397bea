import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import LineString, MultiPolygon, Point, box

from reclaimed_planner.files import project_file
from reclaimed_planner.files.atomic import replacing
from reclaimed_planner.files.project_file import load_project, save_project
from reclaimed_planner.model.catalogue import PipeSize
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.plan import Pipe, Plan, Route
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.model.settings import Criteria, Settings
from reclaimed_planner.model.sites import Area, Customer, Plant
from reclaimed_planner.model.terrain import Terrain

ROOT = Path(__file__).resolve().parents[2]
IDS = ["007", "7", "9007199254740993", "Park A;1", "第一公園", "=1+1", "a'b\"c", " x "]


def full_project():
    random = np.random.default_rng(1)
    levels = random.uniform(-5, 90, (260, 300)).astype("float32").round(0)
    levels[3, 4], levels[0, 0] = np.nan, 1 / 3
    pipes = (
        Pipe("P2", "W1", "J1", Route([(0, 0), (1 / 3, 5), (9, 9)]), 110, np.int64(2030), locked=True),
        Pipe("P1", "J1", "007", Route([(9, 9), (20, 9)]), 97.5, 2027, existing=True, roughness=120),
    )
    return Project(
        title="Étude 計画",
        crs="EPSG:2451",
        settings=Settings(
            criteria=Criteria(max_loss_m_per_km=0.1 + 0.2),
            catalogue=(PipeSize(110, 60, 90, 140, "PE"), PipeSize(160, 99)),
            assignment={"北": "W1"},
        ),
        roads=Roads.from_lines(
            [LineString(random.uniform(0, 99, (3, 2))) for _ in range(2)],
            ids=["09", ""],
            road_class=["", "main"],
            cost_factor=[1, 1.1],
            forbidden=[True, False],
            tunnel=[False, True],
        ),
        plants=(Plant("W1", 0, 0, capacity_m3d=0),),
        customers=tuple(
            Customer(name, *random.uniform(0, 99, 2), row, [2030, None][row % 2], elevation_m=[12.5, 0, None][row % 3])
            for row, name in enumerate(IDS)
        ),
        areas=(Area("北", box(0, 0, 9, 9).difference(box(1, 1, 2, 2))), Area("2", MultiPolygon([box(9, 9, 20, 20)]))),
        terrain=Terrain(levels, (1 / 3600, 0, 139.8, 0, -1 / 3600, 36.01), "EPSG:4326"),
        water=(box(5, 5, 6, 6),),
        plans=(Plan('b "/', "classic", pipes, {("W1", 2030): 0.0, ("W1", 2027): 31.25}, {"北": "W1"}), Plan("a")),
    )


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "計画 #1%20" / "é.gpkg"
    path.parent.mkdir()
    save_project(full_project(), path)
    return path


def edit(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def refusal(path):
    before = path.read_bytes()
    with pytest.raises(InputError) as raised:
        load_project(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
    return str(raised.value)


@pytest.mark.parametrize(
    "project",
    [
        Project(),
        full_project(),
        replace(full_project(), crs=None, terrain=Terrain(np.ones((1, 2), "float32"), (3, 1, 0, 1, -3, 0))),
        replace(full_project(), crs="+proj=tmerc +lon_0=7.3 +ellps=GRS80 +units=m"),
    ],
    ids=["empty", "full", "turned terrain", "own system"],
)
def test_a_project_comes_back_exactly(path, project):
    save_project(project, path)
    assert load_project(path) == project
    assert list(path.parent.iterdir()) == [path]


def test_gdal_reads_the_layers_and_the_terrain(path):
    import pyogrio
    import rasterio

    project = full_project()
    assert {"roads", "plants", "customers", "areas", "water", "plan_1_pipes"} <= set(pyogrio.list_layers(path)[:, 0])
    meta, _, shapes, columns = pyogrio.raw.read(path, layer="customers")
    assert (meta["crs"], columns[0].tolist()) == ("EPSG:2451", IDS)
    assert shapely.from_wkb(shapes[0]).coords[0] == project.customers[0].xy
    with rasterio.open(path) as grid:
        assert grid.crs == "EPSG:4326"
        assert grid.transform[:6] == pytest.approx(project.terrain.transform)
        np.testing.assert_array_equal(grid.read(1, masked=True).filled(np.nan), project.terrain.levels_m)


def test_a_feature_added_through_gdal_is_read(path):
    from pyogrio.raw import write

    line = shapely.to_wkb([LineString([(0, 0), (5, 5)])])
    write(path, line, [], [], layer="roads", append=True, geometry_type="LineString", crs="EPSG:2451")
    roads = load_project(path).roads
    assert (len(roads), roads.lines[2].wkt, roads.cost_factor[2]) == (3, "LINESTRING (0 0, 5 5)", 1)


def test_layers_added_in_a_gis_survive_a_save(path):
    from pyogrio.raw import read, write

    point, text = shapely.to_wkb([Point(1, 2)]), [np.array(["leak"], dtype=object)]
    write(path, point, text, ["note"], layer="my notes", geometry_type="Point", crs="EPSG:6677")
    save_project(Project(), path)
    meta, _, shapes, columns = read(path, layer="my notes")
    assert (meta["crs"], shapes.tolist(), columns[0].tolist()) == ("EPSG:6677", point.tolist(), ["leak"])
    assert load_project(path) == Project()
    with closing(sqlite3.connect(path)) as database:
        assert not database.execute("SELECT name FROM sqlite_master WHERE name LIKE 'plan!_%' ESCAPE '!'").fetchall()


def test_bad_edits_are_all_named(path):
    edit(
        path,
        """DELETE FROM customers WHERE fid = 1;
        UPDATE customers SET demand_m3d = 'lots' WHERE fid = 2; UPDATE customers SET demand_m3d = -1 WHERE fid = 3;
        UPDATE customers SET id = 'W1' WHERE fid = 4; UPDATE customers SET geom = NULL WHERE fid = 5;
        UPDATE roads SET cost_factor = 0 WHERE fid = 2; UPDATE plan_1_pipes SET start = 'W1' WHERE fid = 2;
        UPDATE plans SET pinned_head_m = '[1]' WHERE fid = 2;""",
    )
    message = refusal(path)
    for text in [
        "layer customers, feature 2, column demand_m3d: must be a number",
        "layer customers, feature 3, column demand_m3d: must be at least 0",
        "layer customers, feature 4, column id: 'W1' is used twice",
        "layer customers, feature 5: its shape must be one point",
        "layer roads, feature 2, column cost_factor",
        "layer plan_1_pipes, feature 2, column start: the pipes P1 and P2 share the node W1",
        "layer plans, feature 2, column pinned_head_m",
    ]:
        assert text in message


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("UPDATE reclaimed_planner SET value = '99' WHERE key = 'format_version'", "newer"),
        ("DROP TABLE reclaimed_planner", "not a Reclaimed Planner project"),
        ("DROP TABLE plan_1_pipes", "damaged"),
        ("ALTER TABLE customers RENAME elevation_m TO z", "no column elevation_m"),
        ("UPDATE reclaimed_planner SET value = '[' WHERE key = 'settings'", "damaged"),
        ("UPDATE reclaimed_planner SET value = '\"EPSG:9\"' WHERE key = 'crs'", "not a known coordinate system"),
        ("UPDATE gpkg_geometry_columns SET srs_id = 4326 WHERE table_name = 'roads'", "no longer in the project's"),
        ("DELETE FROM terrain WHERE id = 2", "tiles of the terrain are missing"),
        ("UPDATE terrain SET tile_data = x'00'", "tile of the terrain cannot be read"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_untouched(path, script, cause):
    edit(path, script)
    assert cause in refusal(path)


@pytest.mark.parametrize(("share", "cause"), [(0, "not a GeoPackage"), (0.5, "damaged"), (0.97, "damaged")])
def test_a_file_cut_short_is_refused(path, share, cause):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    assert cause in refusal(path)


def test_an_older_file_is_upgraded_in_memory(path, monkeypatch):
    edit(path, "ALTER TABLE customers RENAME use TO kind")
    before = path.read_bytes()
    upgrade = {
        project_file.FORMAT_VERSION: lambda database: database.execute("ALTER TABLE customers RENAME kind TO use")
    }
    monkeypatch.setattr(project_file, "UPGRADES", upgrade)
    monkeypatch.setattr(project_file, "FORMAT_VERSION", project_file.FORMAT_VERSION + 1)
    assert load_project(path) == full_project()
    assert path.read_bytes() == before


def test_a_file_that_a_gis_is_editing_is_read_but_not_replaced(path):
    with closing(sqlite3.connect(path)) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; UPDATE plants SET capacity_m3d = 5;")
        assert load_project(path).plants[0].capacity_m3d == 5
        with pytest.raises(InputError, match="another program"):
            save_project(Project(), path)
    assert load_project(path).plants[0].capacity_m3d == 5
    assert list(path.parent.iterdir()) == [path]


def test_a_project_that_could_not_be_opened_is_not_saved(path):
    with pytest.raises(InputError, match="used twice"):
        save_project(Project(plans=(Plan("a"), Plan("a"))), path)
    assert load_project(path) == full_project()


@pytest.mark.parametrize(
    "mishap",
    [
        pytest.param("geopackage.write_sheet = lambda *_: os._exit(2)", id="killed"),
        pytest.param(
            "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))",
            id="disk full",
            marks=pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size"),
        ),
    ],
)
def test_the_old_file_survives_a_failed_save(path, mishap):
    script = (
        f"import os, sys\nfrom reclaimed_planner.files.project_file import *\n{mishap}\n"
        "try: save_project(Project(), sys.argv[1])\nexcept InputError: sys.exit(2)"
    )
    assert subprocess.run([sys.executable, "-B", "-c", script, path], cwd=ROOT, check=False).returncode == 2
    assert load_project(path) == full_project()


def test_replacing_cleans_up_and_explains(tmp_path):
    target = tmp_path / "out.txt"
    target.write_text("old")

    def fail(path):
        with replacing(path) as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match=r"out\.txt: No space left"):
        fail(target)
    with pytest.raises(InputError, match="does not exist"):
        fail(tmp_path / "nowhere" / "out.txt")
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


def test_the_manual_names_every_column(path):
    manual = (ROOT / "docs" / "file-format.md").read_text(encoding="utf-8").splitlines()
    with closing(sqlite3.connect(path)) as database:
        for (table,) in database.execute("SELECT table_name FROM gpkg_geometry_columns UNION SELECT 'plans'"):
            row = next((line for line in manual if line.startswith(f"| `{table.replace('2', '1')}`")), "")
            columns = {column[1] for column in database.execute(f"PRAGMA table_info({table})")} - {"fid", "geom"}
            assert row, table
            assert [column for column in columns if f"`{column}`" not in row] == [], table
