"""A study's whole life in the window, by real mouse and key events."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QComboBox, QDialog

from reclaimed_planner.app.panels.start import StartPage
from reclaimed_planner.app.studies import desk as desk_module
from reclaimed_planner.app.studies.sheets import VALUE
from reclaimed_planner.app.theme import apply_theme
from reclaimed_planner.files.project_file import open_project
from reclaimed_planner.files.study.file import example_study, read_study
from reclaimed_planner.model.edits import change_settings
from reclaimed_planner.model.progress import Cancelled
from reclaimed_planner.model.project import Project
from reclaimed_planner.studies.kind import KINDS, inputs_of, run_study

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


class Analyst:
    def __init__(self, user):
        self.user, self.qtbot, self.window, self.document = user, user.qtbot, user.window, user.window.document

    def open(self, *kinds, project=None):
        self.document.open(replace(project or Project(), studies=tuple(map(example_study, kinds))))
        self.user.press_tool("workspace.studies")
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        return self.space

    @property
    def space(self):
        return self.window.workspaces.built["studies"]

    @property
    def grid(self):
        return self.space.inputs.grid

    @property
    def cells(self):
        return self.space.desk.study.cells

    def click(self, widget, pos=None):
        QApplication.processEvents()
        assert widget.isVisible()
        self.user.click(widget, pos)

    def click_row(self, view, row):
        QApplication.processEvents()
        self.click(view.viewport(), view.visualRect(view.model().index(row, 0)).center())

    def tab(self, title):
        bar = self.space.tabs.tabBar()
        self.click(bar, bar.tabRect(next(at for at in range(bar.count()) if bar.tabText(at) == title)).center())

    def table(self, label):
        self.tab("Inputs")
        contents = self.space.inputs.contents
        self.click_row(contents, contents.indexOfTopLevelItem(contents.findItems(label, Qt.MatchFlag.MatchExactly)[0]))

    def place(self, row, heading):
        column = [each.split("\n")[0] for each in self.grid.sheet.headings].index(heading)
        index = self.grid.model().index(row, column)
        QApplication.processEvents()
        self.grid.scrollTo(index)
        return self.grid.visualRect(index)

    def cell(self, row, heading):
        self.click(self.grid.viewport(), self.place(row, heading).center())

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        if QApplication.focusWidget() is None:  # off screen, a pop-up does not hand the focus back
            self.window.activateWindow()
            self.qtbot.waitUntil(lambda: QApplication.focusWidget() is not None)
        self.qtbot.keyClick(QApplication.focusWidget(), key, modifier)
        QApplication.processEvents()

    def type(self, text, *, enter=True):
        for letter in text:
            self.key(letter)
        if enter:
            self.key(Key.Key_Return)

    def fill(self, field, text):
        self.click(field)
        self.key(Key.Key_A, CTRL)
        self.type(text, enter=False)

    def set(self, label, text, *, enter=True):
        self.table("Settings")
        self.cell([row[0].text for row in self.grid.sheet.rows].index(label), "Value")
        self.type(text, enter=enter)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.key(Key.Key_V, CTRL)

    def run(self):
        self.click(self.space.run_button)
        self.user.wait()
        QApplication.processEvents()

    def undo(self):
        self.user.press_tool("edit.undo")

    def press(self, action):
        self.click(self.space.listing.buttons.widgetForAction(action))
        self.user.wait()

    def new(self, words):
        menu = self.space.listing.menu
        menu.popup(self.space.mapToGlobal(QPoint()))  # the button's own way of showing it blocks
        self.click(menu, menu.actionGeometry(next(a for a in menu.actions() if words in a.text())).center())
        self.user.wait()

    def names(self):
        return [study.name for study in self.document.project.studies]


@pytest.fixture
def analyst(user):
    return Analyst(user)


def test_from_the_start_page_to_a_saved_and_reopened_study(analyst, user, tmp_path):
    window = user.window
    analyst.click(window.findChild(StartPage).buttons[window.commands["file.study"]])
    space = analyst.space
    assert not space.welcome.from_areas["siting"].isEnabled()
    analyst.click(space.welcome.examples["siting"])
    user.wait()
    analyst.run()
    assert space.headline.text().startswith("Cost 6,530.00 cost units – optimal, gap 0.00 %")
    assert space.picture.picture.canvas.isVisible()

    analyst.set("Secondary plant", "2,500")
    assert analyst.cells["settings"]["secondary_plant_cost"] == 2500
    assert space.headline.text() == "The inputs have changed"
    assert space.link.isHidden()
    analyst.tab("Picture")
    assert not space.picture.picture.canvas.isVisible()
    analyst.tab("Results")
    assert not space.results.grid.isVisible()
    analyst.undo()
    assert "6,530.00" in space.headline.text()
    assert space.results.grid.isVisible()
    user.press_tool("edit.redo")

    analyst.set("Advanced plant", "dear")  # half-finished work is saved too
    studies = window.document.project.studies
    user.will_choose(tmp_path / "plants.gpkg")
    user.press_tool("file.save")
    user.wait()
    window.document.open(Project())
    user.press_tool("file.open")
    user.wait()
    assert window.document.project.studies == studies
    assert space.isVisible()
    assert space.headline.text() == "The inputs have 1 problem"
    analyst.set("Advanced plant", "2000")
    analyst.run()
    assert "7,030.00" in space.headline.text()  # the one secondary plant costs 500 more


def test_studies_are_copied_renamed_deleted_and_brought_back(analyst):
    space = analyst.open("siting", "process")
    analyst.click_row(space.listing.list, 1)
    analyst.key(Key.Key_D, CTRL)
    assert analyst.names() == ["Siting example", "Process example", "Process example 2"]
    analyst.key(Key.Key_F2)
    analyst.type("Siting example")
    assert "already a study" in space.listing.notice.text()
    analyst.press(space.listing.rename)
    analyst.type("<b>North & south")
    assert space.title.text() == analyst.names()[2] == "<b>North & south"
    for _ in range(3):
        analyst.click_row(space.listing.list, 0)
        analyst.key(Key.Key_Delete)
    assert space.welcome.isVisible()
    for _ in range(5):
        analyst.undo()
    assert analyst.names() == ["Siting example", "Process example"]
    assert not analyst.document.modified


@pytest.mark.parametrize("suffix", [".toml", ".xlsx"])
def test_a_study_goes_to_a_file_and_comes_back(analyst, user, tmp_path, suffix):
    space = analyst.open("siting")
    analyst.set("Cost of lift", "1.25")
    user.will_choose(path := tmp_path / f"East{suffix}")
    analyst.press(space.listing.save)
    assert inputs_of(read_study("siting", path)).lift_cost == 1.25
    analyst.new("Siting, from a file")
    assert analyst.names() == ["Siting example", "East"]
    analyst.new("Process, from a file")
    assert f"East{suffix}" in user.message().text()
    assert len(analyst.names()) == 2


def test_a_bad_cell_is_marked_and_its_problem_leads_to_it(analyst):
    space = analyst.open("siting")
    analyst.table("Districts")
    analyst.cell(3, "Sewage")
    analyst.type("lots")
    assert space.inputs.faults.item(0).text() == "Districts, row 4, Sewage: must be a number, not 'lots'."
    assert [cell.text for row in analyst.grid.sheet.rows for cell in row if cell.fault] == ["lots"]
    assert not space.run_button.isEnabled()
    analyst.table("Settings")
    analyst.click_row(space.inputs.faults, 0)
    analyst.type("210")
    assert analyst.cells["districts"][3]["sewage"] == 210
    assert space.run_button.isEnabled()
    analyst.table("Routes")
    analyst.undo()
    assert space.inputs.table.name == "districts"


def test_rows_are_added_chosen_from_and_deleted(analyst, qtbot):
    space = analyst.open("siting")
    analyst.table("Routes")
    analyst.click(space.inputs.add_button)
    analyst.type("1")
    arrow = analyst.place(0, "To")
    analyst.click(analyst.grid.viewport(), QPoint(arrow.right() - 6, arrow.center().y()))
    box = next(box for box in analyst.grid.findChildren(QComboBox) if box.isVisible())
    assert [box.itemText(at) for at in range(box.count())] == list("12345")
    for key in (Key.Key_Home, Key.Key_End, Key.Key_Return):
        qtbot.keyClick(box.view(), key)
    assert analyst.cells["routes"] == [{"origin": "1", "destination": "5"}]

    analyst.table("Districts")
    analyst.cell(0, "District")
    analyst.type("Harbour")
    assert analyst.cells["routes"][0]["origin"] == analyst.cells["settings"]["customary_site"] == "Harbour"
    header = analyst.grid.verticalHeader()
    analyst.click(header.viewport(), QPoint(5, header.sectionViewportPosition(4) + 5))
    analyst.key(Key.Key_Delete)
    assert len(analyst.cells["districts"]) == 4
    assert space.inputs.faults.item(0).text().startswith("Routes, row 1, To:")
    assert analyst.document.undo_stack.count() == 5


def test_blocks_go_to_and_from_a_spreadsheet_in_one_step(analyst):
    space = analyst.open("siting")
    analyst.table("Districts")
    analyst.cell(4, "District")
    analyst.paste("5\t1.200,5\t10\n=Hill\t1.500\t\n")
    assert [row["sewage"] for row in analyst.cells["districts"][4:]] == [1200.5, 1500]
    assert analyst.document.undo_stack.count() == 1
    analyst.key(Key.Key_A, CTRL)
    analyst.key(Key.Key_C, CTRL)
    copied, pasted = QApplication.clipboard().text(), analyst.cells
    assert copied.startswith("District\tSewage (units)")
    assert "\n'=Hill\t1500\t" in copied
    analyst.undo()
    analyst.cell(0, "District")
    analyst.paste(copied)
    assert analyst.cells == pasted
    analyst.cell(0, "Sewage")
    analyst.paste(copied)
    assert "Nothing was pasted" in space.inputs.notice.text()
    assert analyst.cells == pasted


def test_a_cleared_setting_shows_its_default(analyst):
    analyst.open("siting")
    analyst.set("Sewage factor", "", enter=False)
    analyst.key(Key.Key_Delete)
    cell = analyst.grid.sheet.rows[analyst.grid.currentIndex().row()][VALUE]
    assert (cell.text, cell.muted, "sewage_factor" in analyst.cells["settings"]) == ("1", True, False)


def test_f5_takes_what_is_being_typed_and_runs_the_study_and_no_plan(analyst, user, example):
    space = analyst.open("siting", project=example)
    score = analyst.document.score
    analyst.set("Secondary plant", "2500", enter=False)
    analyst.key(Key.Key_F5)
    user.wait()
    assert "7,030.00" in space.headline.text()
    assert analyst.document.project.plans == example.plans
    assert analyst.document.score.solution is score.solution


def test_an_infeasible_study_says_which_limit_and_offers_no_plants(analyst):
    space = analyst.open("siting")
    analyst.table("Districts")
    analyst.cell(0, "Advanced demand")
    analyst.type("5000")
    analyst.run()
    assert space.headline.text() == "Infeasible"
    assert run_study(space.desk.study).causes[0] in space.detail.text()
    assert space.link.isHidden()


def test_cancel_stops_a_run_and_an_edit_outdates_one(analyst, user, monkeypatch):
    released = []

    def held(study, progress):
        while not released:
            progress(0.5, "Solving")
            time.sleep(0.005)
        return run_study(study)

    monkeypatch.setattr(desk_module, "run_study", held)
    space = analyst.open("siting")
    analyst.click(space.run_button)
    assert not space.run_button.isEnabled()
    assert space.detail.text() == "A run is under way."
    analyst.click(space.cancel_button)
    user.wait()
    assert "press Run" in space.detail.text()
    assert space.headline.text() == "Not run yet"
    analyst.click(space.run_button)
    analyst.set("Cost of lift", "3")
    released.append(True)
    user.wait()
    assert space.headline.text() == "Not run yet"
    analyst.undo()
    assert "6,530.00" in space.headline.text()


def test_a_sweep_shows_cost_and_decision_and_a_row_can_be_used(analyst, user):
    space = analyst.open("siting")
    page = space.sweep
    analyst.tab("Sweep")
    assert page.line.what.currentText() == "Secondary plant"
    analyst.fill(page.line.first, "many")
    analyst.click(page.run_button)
    assert "“From”" in page.notice.text()
    for field, text in ((page.line.first, "-2000"), (page.line.last, "4000"), (page.count, "4")):
        analyst.fill(field, text)
    analyst.click(page.run_button)
    user.wait()
    rows = [[cell.text for cell in row] for row in page.grid.sheet.rows]
    assert rows[0][:3] == ["-2,000", "–", "Invalid"]
    assert [row[:2] for row in rows[2:]] == [["2,000", "6,530.00"], ["4,000", "8,530.00"]]
    assert rows[1][3] != rows[2][3]
    assert page.picture.canvas.isVisible()
    analyst.click_row(page.grid, 3)
    analyst.click(page.use_button)
    assert analyst.cells["settings"]["secondary_plant_cost"] == 4000
    assert "8,530.00" in space.headline.text()
    analyst.tab("Sweep")
    assert page.grid.isVisible()  # its points do not rest on the value that it sets
    analyst.set("Cost of lift", "3")
    analyst.tab("Sweep")
    assert not page.grid.isVisible()
    analyst.undo()
    assert page.grid.isVisible()


def test_the_result_and_the_sweep_are_there_after_reopening(analyst, user, new_window, tmp_path):
    space = analyst.open("siting")
    user.will_choose(path := tmp_path / "plants.gpkg")
    user.press_tool("file.save")
    user.wait()
    analyst.run()
    assert analyst.document.modified
    analyst.tab("Sweep")
    for field, text in ((space.sweep.line.last, "5000"), (space.sweep.count, "2")):
        analyst.fill(field, text)
    analyst.click(space.sweep.run_button)
    user.wait()
    user.press_tool("file.save")
    user.wait()

    user.window = new_window()
    user.window.document.open(*open_project(path))
    analyst = Analyst(user)
    page = analyst.space.sweep
    assert "6,530.00" in analyst.space.headline.text()
    analyst.run()
    assert not analyst.document.modified
    analyst.tab("Sweep")
    assert (page.line.last.text(), page.count.value(), len(page.grid.sheet.rows)) == ("5000", 2, 2)
    analyst.click_row(page.grid, 1)
    analyst.click(page.use_button)
    user.wait()
    assert "9,530.00" in analyst.space.headline.text()


def test_a_spoilt_result_asks_for_a_run(analyst):
    analyst.document.open(Project(studies=(replace(example_study("siting"), result_json="{", sweep_json="{"),)))
    assert analyst.space.headline.text() == "The saved result cannot be read"
    analyst.run()
    assert "6,530.00" in analyst.space.headline.text()


def test_a_cancelled_run_does_not_replace_a_better_result(analyst, user, monkeypatch):
    def worse(study, progress):
        with suppress(Cancelled):
            while True:
                progress(0.5, "Solving")
                time.sleep(0.005)
        return replace(run_study(study), status="feasible", cost=7000.0)

    space = analyst.open("siting")
    analyst.run()
    monkeypatch.setattr(desk_module, "run_study", worse)
    analyst.click(space.run_button)
    analyst.click(space.cancel_button)
    user.wait()
    assert "6,530.00" in space.headline.text()


def test_the_suggested_range_is_that_of_the_study_in_view(analyst):
    space = analyst.open("siting")
    analyst.tab("Sweep")
    analyst.fill(space.sweep.line.last, "9000")
    analyst.press(space.listing.duplicate)
    analyst.set("Secondary plant", "40")
    analyst.tab("Sweep")
    assert (space.sweep.line.first.text(), space.sweep.line.last.text()) == ("20", "60")


def test_sites_from_the_areas_become_plants_in_one_step(analyst, user, example):
    space = analyst.open(project=example)
    analyst.click(space.welcome.from_areas["siting"])
    user.wait()
    assert {row["id"] for row in analyst.cells["districts"]} == set(example.area_ids)
    analyst.run()
    analyst.click(space.link)
    assert analyst.document.project.plants != example.plants
    analyst.undo()
    assert analyst.document.project.plants == example.plants


def test_adopting_sites_asks_before_it_changes_a_plants_capacity(analyst, user, example):
    space = analyst.open(project=example)
    analyst.click(space.welcome.from_areas["allocation"])
    user.wait()
    analyst.run()
    for answer in ("Cancel", "&Change"):
        assert analyst.document.project.plants == example.plants
        analyst.click(space.link)
        assert f"W1: from {example.plants[0].capacity_m3d:,.0f} m³/d to 13,212 m³/d" in user.message().text()
        analyst.click(next(button for button in user.message().buttons() if button.text() == answer))
    assert analyst.document.project.plants[0].capacity_m3d == 13212


def test_a_cancelled_sweep_keeps_the_values_that_were_finished(analyst, user, qtbot):
    space = analyst.open("process")
    analyst.tab("Sweep")
    analyst.fill(space.sweep.count, "1000")
    analyst.click(space.sweep.run_button)
    qtbot.waitUntil(lambda: space.desk.job.done > 0.005, timeout=30_000)
    analyst.click(space.cancel_button)
    user.wait()
    rows = space.sweep.grid.sheet.rows
    assert 5 <= len(rows) < 1000
    assert {row[2].text for row in rows} == {"Optimal"}
    assert space.sweep.picture.canvas.figure.axes[0].get_title("left").startswith(f"Stopped after {len(rows)} of")


def test_a_treatment_result_sets_a_production_cost_at_an_exchange_rate(analyst, example):
    space = analyst.open("treatment", project=change_settings(example, {"economics.currency": "USD"}))
    analyst.set("Fixed raw reservoir", "0")
    analyst.run()
    analyst.click(space.link)
    dialog = next(each for each in analyst.window.findChildren(QDialog) if each.isVisible())
    assert not dialog.ok.isEnabled()
    analyst.qtbot.keyClicks(dialog.rate, "0")
    assert "more than 0" in dialog.notice.text()
    analyst.qtbot.keyClicks(dialog.rate, ".01")
    analyst.qtbot.keyClick(dialog.plant, Key.Key_Down)
    analyst.click(dialog.ok)
    cost = space.desk.outcome.result.cost_per_m3
    assert analyst.document.project.plants[1].production_per_m3 == pytest.approx(cost / 100)
    analyst.undo()
    assert analyst.document.project.plants == example.plants


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_shows_all_its_tables_and_fits_a_small_screen(analyst, kind):
    space = analyst.open(kind)
    for row in range(space.inputs.contents.topLevelItemCount()):
        analyst.click_row(space.inputs.contents, row)
        assert analyst.grid.sheet.headings
    if kind == "treatment":
        analyst.set("Fixed raw reservoir", "0")  # one size is quicker than twenty
    analyst.run()
    assert space.headline.text().startswith(f"Cost {space.desk.outcome.result.cost:,.2f}")
    assert space.picture.picture.canvas.figure.axes
    analyst.tab("Results")
    for row in range(space.results.contents.topLevelItemCount() - 1):
        analyst.click_row(space.results.contents, row)
        assert space.results.grid.sheet.rows
    least = analyst.window.minimumSizeHint()
    assert least.width() <= 1366
    assert least.height() <= 720


def test_the_picture_follows_the_theme_and_is_saved(analyst, user, qtbot, tmp_path):
    picture = analyst.open("siting").picture.picture
    analyst.run()
    try:
        apply_theme("dark")
        qtbot.waitUntil(lambda: max(picture.canvas.figure.get_facecolor()[:3]) < 0.3)
        user.will_choose(path := tmp_path / "flows.svg")
        analyst.click(picture.save_button)
        user.wait()
    finally:
        apply_theme("light")
    assert "fill: #ffffff" in path.read_text()


def test_start_up_loads_no_study():
    code = (
        "import sys, reclaimed_planner.app.main;"
        "print([name for name in sys.modules if 'app.studies' in name or 'studies.siting' in name])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
