from dataclasses import replace

from openpyxl import load_workbook

from reclaimed_planner import Project, example_study, run_study
from reclaimed_planner.studies.saved import saved_result, with_result


def test_a_report_gives_the_saved_results_and_the_project_keeps_those_that_it_had_to_run(blank, user, tmp_path):
    study = example_study("process")
    seen = with_result(study, replace(run_study(study), decision="as it was seen"))
    blank.document.open(Project(studies=(seen, example_study("siting"))))
    user.will_choose(tmp_path / "report.xlsx")
    blank.commands["file.report"].trigger()
    user.wait()
    rows = list(load_workbook(tmp_path / "report.xlsx")["Summary"].values)
    assert ("Study: Process example", "Chosen: as it was seen. Cost: 290,400.00 cost units.") in rows
    assert [round(saved_result(each).cost) for each in blank.document.project.studies] == [290400, 6530]
