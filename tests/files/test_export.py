import json
from dataclasses import replace

import pyogrio
import pytest
import wntr

from reclaimed_planner import InputError, evaluate_plan, export_plan
from reclaimed_planner.model.attachment import rename_nodes
from tests.towns import one_pipe, random_tree, settings_with


def wntr_pressures(path):
    model = wntr.network.WaterNetworkModel(str(path))
    results = wntr.sim.EpanetSimulator(model).run_sim(file_prefix=str(path.with_name("run")))
    return results.node["pressure"].iloc[0][model.junction_name_list].to_dict()


def assert_same_pressures(score, path, year):
    export_plan(score, path, year=year)
    found, column = wntr_pressures(path), score.project.settings.horizon.index(year)
    active = score.network.customers.active[:, column]
    assert {c.id for c, is_active in zip(score.project.customers, active, strict=True) if is_active} <= set(found)
    ours = {node: score.pressures_m[score.network.node_index[node], column] for node in found}
    assert found == pytest.approx(ours, abs=0.01)


@pytest.mark.parametrize("year", [2027, 2035, None])
def test_wntr_alone_gives_the_example_s_pressures(example, tmp_path, year):
    assert_same_pressures(evaluate_plan(example, "Plan 1"), tmp_path / "plan.inp", year)


@pytest.mark.filterwarnings("ignore:Changing the headloss formula")
def test_wntr_alone_gives_the_darcy_weisbach_pressures(tmp_path):
    project = random_tree(3, settings=settings_with(hydraulics={"formula": "darcy-weisbach"}))
    assert_same_pressures(evaluate_plan(project), tmp_path / "plan.inp", None)


@pytest.mark.parametrize("name", ["Park A;1", "第一公園", "x" * 36])
def test_an_id_that_epanet_refuses_goes_into_a_comment(tmp_path, name):
    project = one_pipe()
    plan = rename_nodes(project.plan(), {"C": name})
    project = replace(project, customers=(replace(project.customers[0], id=name),), plans=(plan,))
    export_plan(evaluate_plan(project), tmp_path / "plan.inp")
    assert f";{name}" in (tmp_path / "plan.inp").read_text(encoding="utf-8")
    assert wntr_pressures(tmp_path / "plan.inp") == pytest.approx({"N1": 15}, abs=0.01)


def test_geojson_holds_the_year_s_pipes_and_opens_in_gdal(example, tmp_path):
    score, path = evaluate_plan(example), tmp_path / "plan.geojson"
    export_plan(score, path, year=2028)
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    pipes = {feature["properties"]["id"] for feature in features if feature["properties"]["kind"] == "pipe"}
    assert pipes == {pipe.id for pipe in score.plan.pipes if pipe.year <= 2028}
    assert pyogrio.read_info(path)["features"] == len(features)


def test_geojson_is_in_longitude_and_latitude(tmp_path):
    export_plan(evaluate_plan(replace(one_pipe(), crs="EPSG:2451")), tmp_path / "plan.geojson")
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    assert line[0] == pytest.approx([139 + 50 / 60, 36])  # the origin of Japan's zone IX


@pytest.mark.parametrize(("name", "year", "cause"), [("plan.txt", None, "must end in"), ("plan.inp", 1999, "horizon")])
def test_a_refused_export_writes_nothing(tmp_path, name, year, cause):
    with pytest.raises(InputError, match=cause):
        export_plan(evaluate_plan(one_pipe()), tmp_path / name, year=year)
    assert not list(tmp_path.iterdir())
