from dataclasses import replace

from openpyxl import load_workbook

from reclaimed_planner import Project, example_study, run_study
from reclaimed_planner.studies import cache


def test_a_project_with_no_plan_reports_its_study_without_solving_it_again(blank, user, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_results", {})
    study = example_study("process")
    cache.remember_result(study, replace(run_study(study), decision="as it was seen"))
    blank.document.open(Project(studies=(study,)))
    user.will_choose(tmp_path / "report.xlsx")
    blank.commands["file.report"].trigger()
    user.wait()
    rows = list(load_workbook(tmp_path / "report.xlsx")["Summary"].values)
    assert ("Study: Process example", "Chosen: as it was seen. Cost: 290,400.00 cost units.") in rows
