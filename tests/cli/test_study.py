import json
import subprocess
import sys
from dataclasses import replace

import pytest

from reclaimed_planner import Project, load_project, save_project, write_study
from reclaimed_planner.cli import main
from reclaimed_planner.studies import saved
from reclaimed_planner.studies.saved import saved_result, saved_sweep
from tests.studies import tiny


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tiny.register(monkeypatch)
    for name, demand in (("good", 50), ("dry", 500), ("bad", -1)):
        write_study(tiny.wells(demand), f"{name}.toml")

    def run(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return run


def test_the_exit_status_tells_feasible_from_infeasible_from_bad_input(run):
    status, out, _ = run("study", "tiny", "good.toml", "--json")
    record = json.loads(out)
    assert (status, record["feasible"], record["cost"], record["figures"]) == (0, True, 100, {"spare": 50})
    assert record["units"]["tables"]["able"]["price"] == "USD/m³"
    assert "Near. Cost: 100.00 USD." in run("study", "tiny", "good.toml")[1]
    status, out, _ = run("study", "tiny", "dry.toml", "--json")
    assert (status, json.loads(out)["feasible"], json.loads(out)["cost"]) == (1, False, None)
    assert "No well gives 500 m³." in run("study", "tiny", "dry.toml")[1]
    message = "error: bad.toml, table settings, column demand: must be more than 0, not -1.\n"
    assert run("study", "tiny", "bad.toml", "--json") == (2, "", message)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["missing.toml"],
        ["good.toml", "--sweep", "demand=1:2"],
        ["good.toml", "--sweep", "demand=1:2:1"],
        ["good.toml", "--sweep", "demand"],
        ["good.toml", "--sweep", "demand=1,2", "--time-limit", "0"],
        ["good.toml", "--time-limit", "-1"],
        ["good.toml", "--project", "missing.gpkg"],
        ["good.toml", "--report", "r.doc"],
        ["good.toml", "--picture", "p.png", "--report", "missing/r.pdf"],
        ["good.toml", "--from-areas"],
        ["good.toml", "--template", "dry.toml"],
        ["good.toml", "--template", "new.toml", "--sweep", "demand=1,2"],
    ],
)
def test_bad_options_change_no_file(run, options, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = run("study", "tiny", *options)
    assert (status, out, err[:6]) == (2, "", "error:")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_sweep_moves_its_inputs_in_step(run, tmp_path):
    sweep = ["study", "tiny", "good.toml", "--sweep", "demand=100:300:3", "--sweep", "wells.price*=1,2,3"]
    status, out, _ = run(*sweep, "--json", "--picture", "s.svg")
    points = [(point["values"], point["cost"]) for point in json.loads(out)["points"]]
    assert (status, points) == (0, [([100, 1], 200), ([200, 2], 1200), ([300, 3], None)])
    assert "Infeasible" in (tmp_path / "s.svg").read_text(encoding="utf-8")
    assert "No well gives 300" in run(*sweep)[1]
    assert run("study", "tiny", "dry.toml", "--sweep", "wells.price=1,2")[0] == 1
    assert "wells.Near.price" in run("study", "tiny", "good.toml", "--list-inputs")[1]


def test_a_study_is_saved_listed_run_again_and_reported(run):
    save_project(Project(studies=(tiny.wells(70, "good"),)), "p.gpkg")
    for _ in range(2):
        assert "Saved good 2 in p.gpkg" in run("study", "tiny", "good.toml", "--project", "p.gpkg")[1]
    assert [study["name"] for study in json.loads(run("info", "p.gpkg", "--json")[1])["studies"]] == ["good", "good 2"]
    assert "good 2 (tiny)" in run("info", "p.gpkg")[1]
    assert json.loads(run("study", "tiny", "p.gpkg", "--name", "good", "--json")[1])["cost"] == 140
    assert run("report", "p.gpkg", "r.xlsx")[0] == 0
    assert run("study", "tiny", "dry.toml", "--project", "p.gpkg", "--name", "good")[0] == 1
    assert load_project("p.gpkg").study("good").cells["settings"] == {"demand": 500}
    assert run("report", "p.gpkg", "r.xlsx")[0] == 1
    assert run("study", "siting", "p.gpkg")[0] == 2


def test_a_saved_result_and_sweep_are_reported_without_solving_again(run, monkeypatch, tmp_path):
    save_project(Project(), "p.gpkg")
    run("study", "tiny", "good.toml", "--project", "p.gpkg")
    run("study", "tiny", "good.toml", "--project", "p.gpkg", "--sweep", "demand=100,300", "--report", "first.html")
    (study,) = load_project("p.gpkg").studies
    assert (saved_result(study).cost, [point.cost for point in saved_sweep(study).points]) == (100, [200, None])
    monkeypatch.setattr(saved, "run_study", None)
    assert run("report", "p.gpkg", "again.html")[0] == 0
    for name in ("first.html", "again.html"):
        page = (tmp_path / name).read_text(encoding="utf-8")
        assert ("Cost: 100.00 USD." in page, "No well gives 300" in page, page.count("<img")) == (True, True, 2)


def test_ctrl_c_keeps_the_best_so_far(run, monkeypatch, ctrl_c):
    def interrupted(inputs, progress):
        def press(done, doing):
            if doing == "Near":
                ctrl_c()
            progress(done, doing)

        return tiny.solve(inputs, press)

    module = sys.modules["reclaimed_planner.studies.tiny"]
    monkeypatch.setattr(module, "KIND", replace(module.KIND, solve=interrupted))
    status, out, err = run("study", "tiny", "good.toml", "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["cost"]) == (0, "feasible", 150)
    assert "stopped early" in err


@pytest.mark.parametrize("name", ["t.toml", "t.xlsx"])
def test_a_template_runs_as_the_example_does_and_its_report_never_replaces_it(run, name):
    assert run("study", "siting", "--template", name)[0] == 0
    assert json.loads(run("study", "siting", name, "--json")[1])["cost"] == pytest.approx(6530)
    assert run("study", "siting", name, "--report", name)[0] == 2


def test_the_solver_prints_nothing_into_the_json_and_no_qt_is_loaded():
    script = "import sys; from reclaimed_planner.cli import main; sys.exit(main() or 'PySide6' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, "study", "siting", "--example", "--json"], capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["cost"]) == (0, pytest.approx(6530))
