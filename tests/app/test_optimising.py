import time
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint

from reclaimed_planner import change_settings, make_plan, put_plan, step_diameter
from reclaimed_planner.app.features import planning
from tests.towns import grid_town, one_pipe


@pytest.fixture(scope="module")
def town():
    town = grid_town(1, side=5, customers=6, plants=2, block_m=400.0)
    customers = (replace(c, demand_m3d=8 * c.demand_m3d, area="AB"[c.x > 800]) for c in town.customers)
    town = replace(town, customers=tuple(customers))
    make_plan(town)  # compiling, if it is due, must not count against a wait
    return put_plan(town, make_plan(town, method="classic", name="Old"))


def test_planning_is_optimal_and_the_proof_lasts_until_an_edit(blank, user, town):
    document, panel = blank.document, blank.panels["score"]
    document.open(town)
    user.press_tool("plan.make")
    user.wait()
    assert (document.plan.method, blank.status.currentMessage()) == ("optimal", "Plan 1 is ready. Keeps every limit.")
    assert "For this layout" in panel.proof.text()
    assert "against Old" in panel.saving.text()
    document.edit("Move", change_settings(document.project, {"criteria.min_pressure_m": 10}))
    assert not panel.proof.isVisible()


def test_automatic_assignment_shows_what_it_chose(blank, user, town):
    blank.document.open(town)
    panel = blank.panels["assignment"]
    user.click(panel.automatic, QPoint(8, panel.automatic.height() // 2))
    assert blank.commands["plan.auto"].isChecked()
    assert not panel.choosers["A"].isEnabled()
    user.press_keys("F5")
    user.wait()
    assert {panel.table.item(row, 1).text() for row in range(2)} <= {"W1", "W2"}
    blank.commands["plan.auto"].trigger()
    assert (panel.automatic.isChecked(), panel.choosers["A"].currentText()) == (False, "Nearest")


def test_cancel_keeps_the_best_plan_and_says_so(blank, user, town, monkeypatch):
    def dawdling(project, *, progress, **options):
        def hold(done, doing):
            progress(done, doing)
            while "best" in doing.lower():
                progress(done, doing)
                time.sleep(0.005)

        limits.append(options["time_limit_s"])
        return make_plan(project, progress=hold, **options)

    limits = []
    monkeypatch.setattr(planning, "make_plan", dawdling)
    blank.document.open(town)
    blank.commands["plan.time_limit.300"].trigger()
    user.press_keys("F5")
    user.qtbot.waitUntil(lambda: "USD" in blank.status.doing.text(), timeout=30_000)
    user.click(blank.status.cancel)
    user.wait()
    assert (limits, blank.document.plan.name, blank.document.score.feasible) == ([300], "Plan 1", True)
    assert "best found so far" in blank.status.currentMessage()


def test_sizing_mends_a_plan_in_one_step(blank, user, town):
    document = blank.document
    document.open(narrow := step_diameter(town, "Old", list(town.plan().pipe_index), -9))
    assert not document.score.feasible
    user.press_tool("plan.size")
    user.wait()
    assert (len(document.project.plans), document.plan.name, document.score.feasible) == (1, "Old", True)
    assert blank.status.currentMessage() == "Old is sized. Keeps every limit."
    user.press_keys("Ctrl+Z")
    assert document.project is narrow


def test_sizing_names_the_conflicts(blank, user):
    blank.document.open(one_pipe(rise_m=95))
    user.press_tool("plan.size")
    heading, _, conflict, *_ = user.message().text().splitlines()
    assert heading.startswith("No sizing")
    assert "C" in conflict.replace(",", " ").replace(".", " ").split()


def test_a_point_of_the_trade_off_is_kept_in_one_step(blank, user, town):
    document = blank.document
    document.open(town)
    user.press_keys("Ctrl+T")
    user.wait()
    page = blank.workspaces.built["trade_off"]
    user.qtbot.wait(50)
    user.click(page.chart, page.chart.place_of(len(page.scores) - 1).toPoint())
    assert page.grid.currentRow() == len(page.scores) - 1 > 0
    user.click(page.keep_button)
    assert (document.plan.name, document.score.lcc) == ("Least energy", page.scores[-1].lcc)
    assert not page.keep_button.isEnabled()
    user.press_keys("Ctrl+Z")
    assert document.project is town
    document.edit("Units", change_settings(town, {"display.units": "us"}))
    assert not page.notice.isVisible()
    document.edit("Price", change_settings(town, {"economics.electricity_per_kwh": 1}))
    assert "has changed" in page.notice.text()
    document.open(town)
    assert page.scores == ()
