import json
import subprocess
import sys

import pytest

from reclaimed_planner import load_project
from reclaimed_planner.cli import main

FILES = {
    "roads.csv": 'WKT\n"LINESTRING (0 0, 1000 0)"\n',
    "plants.csv": "id,x,y,elevation_m\nW1,0,-10,5\nW2,1000,-10,5\n",
    "customers.csv": "id,x,y,demand_m3d,area,elevation_m\nA,200,10,300,West,9\nB,800,10,100,East,12\n",
}
NEW = ["new", "town.gpkg", "--roads", "roads.csv", "--plants", "plants.csv", "--customers", "customers.csv"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return run


def test_from_files_to_an_exported_plan(run, tmp_path):
    assert run(*NEW)[0] == 0
    status, out, _ = run("plan", "town.gpkg", "--method", "classic", "--assign", "East=W1", "--name", "One", "--json")
    plan = json.loads(out)
    assert (status, plan["name"], plan["feasible"], plan["epanet"]["agrees"]) == (0, "One", True, True)
    assert plan["length_m"] == pytest.approx(830)
    assert set(plan["pump_head_m"]["W2"].values()) == {0}
    assert json.loads(run("evaluate", "town.gpkg", "--json")[1]) == plan
    assert json.loads(run("info", "town.gpkg", "--json")[1])["plans"][0]["lcc"] == plan["lcc"]
    assert "Life-cycle cost" in run("evaluate", "town.gpkg", "--plan", "One")[1]
    assert run("export", "town.gpkg", "one.inp", "--year", "2030")[0] == 0
    assert "Peak flow in 2030" in (tmp_path / "one.inp").read_text()


def test_planning_a_name_again_makes_it_the_newest(run, tmp_path):
    run(*NEW)
    for name in "ABA":
        run("plan", "town.gpkg", "--name", name)
    assert [plan.name for plan in load_project(tmp_path / "town.gpkg").plans] == ["B", "A"]


def test_an_infeasible_plan_is_saved_and_exits_with_1(run, tmp_path):
    (tmp_path / "customers.csv").write_text(FILES["customers.csv"] + "Far,500,900,50,East,9\n")
    assert "will not serve Far" in run(*NEW)[1]
    status, out, _ = run("plan", "town.gpkg")
    assert status == 1
    assert "No pipe brings Far" in out
    assert json.loads(run("evaluate", "town.gpkg", "--json")[1])["unserved"] == ["Far"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (NEW, "already exists"),
        ([*NEW[:-1], "missing.csv", "--overwrite"], "missing.csv"),
        (["plan", "town.gpkg", "--assign", "East=W9"], "'W9', which is not a plant"),
        (["plan", "town.gpkg", "--assign", "East"], "AREA=PLANT"),
        (["evaluate", "town.gpkg"], "no plan yet"),
        (["info", "roads.csv"], "roads.csv"),
        (["info", "missing.gpkg"], "missing.gpkg"),
    ],
)
def test_bad_input_gets_one_message_and_changes_no_file(run, tmp_path, arguments, cause):
    run(*NEW)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = run(*arguments)
    assert (status, out, err.count("error:")) == (2, "", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_example_is_written_without_qt(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "reclaimed_planner", "example", "five-areas", "city.gpkg"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "PySide6" not in done.stderr
    assert "Plan 3" in done.stdout
    assert len(load_project(tmp_path / "city.gpkg").plans) == 3
