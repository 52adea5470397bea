import shutil
import subprocess
import warnings
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from openpyxl import load_workbook

from reclaimed_planner import Plant, Project, Study, Variation, new_plan, run_study, sweep_study, write_report
from reclaimed_planner.model.roads import Roads
from reclaimed_planner.reports.study_content import input_tables
from reclaimed_planner.reports.study_pictures import draw_study
from reclaimed_planner.reports.study_pictures.style import PictureStyle
from reclaimed_planner.reports.study_pictures.sweep import draw_sweep
from reclaimed_planner.studies.kind import KINDS, kind_of
from reclaimed_planner.studies.schema import columns_of, tables_of
from tests.studies import tiny

REAL_KINDS = list(KINDS)
AWKWARD = ("東京", r"_$\frac{a$ <b>")
STUDIES = (
    tiny.wells(name="Wet <i>", ids=AWKWARD),
    tiny.wells(500, "Dry"),
    tiny.wells(-1, "Half typed"),
    Study("From a later release", "unheard-of"),
)
SAID = (
    "Cost: 100.00 USD.",
    "Infeasible: its limits cannot all be met.",
    "No well gives 500 m³.",
    "Half typed, table settings, column demand: must be more than 0",
    "There is no study",
)


@pytest.fixture(autouse=True)
def _tiny(monkeypatch):
    tiny.register(monkeypatch)


def test_a_web_page_has_each_studys_verdict_and_one_picture_for_each_answer(tmp_path):
    write_report(Project(studies=STUDIES), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [text for text in (*SAID, "Spare capacity", "Input: wells", "Wet &lt;i&gt;") if text not in page] == []
    assert (page.count("<img"), "<b>" in page) == (1, False)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_a_pdf_says_the_same(tmp_path):
    write_report(Project(studies=(replace(STUDIES[0], name="東京"), *STUDIES[1:])), tmp_path / "r.pdf")
    text = subprocess.run(["pdftotext", tmp_path / "r.pdf", "-"], capture_output=True, encoding="utf-8").stdout
    assert [each for each in SAID if each not in " ".join(text.split())] == []


def test_a_workbook_has_the_studies_after_the_plans_with_real_numbers(tmp_path):
    write_report(new_plan(Project(plants=(Plant("W", 0, 0),), studies=STUDIES), "Empty"), tmp_path / "r.xlsx")
    book = load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames.index("S1 Key figures") > 2
    assert [cell.value for cell in book["S2 in wells"][5]][:3] == ["Deep", 3, 200]
    assert [cell.value for cell in book["S1 Key figures"][5]] == ["Spare capacity", 50, "m³"]


def test_inputs_are_printed_without_false_digits_or_lost_ones():
    rows = (tiny.Well("A", 3.5893e25, 0.00008359), tiny.Well("B", 1500.0, 2.0))
    _, price, capacity, *_ = list(input_tables(tiny.Inputs(demand=1, wells=rows)))[1].columns
    assert (price.texts(), capacity.texts()[0]) == (["3.5893e+25", "1,500"], "0.00008359")


def test_a_dark_picture_keeps_its_colours_and_its_users_words_when_it_is_drawn_later():
    figure, style = Figure(), PictureStyle.dark()
    draw_study(figure, STUDIES[0], run_study(STUDIES[0]), style)
    with warnings.catch_warnings(action="error"):  # a letter that the fonts lack is a warning
        figure.savefig(BytesIO())
    assert figure.axes[0].get_xticklabels()[1].get_text() == AWKWARD[1]
    assert {to_hex(label.get_color()) for label in figure.axes[0].get_yticklabels()} == {style.ink}


def test_a_sweeps_picture_names_each_decision_and_gives_no_cost_to_a_failure():
    figure = Figure()
    draw_sweep(figure, sweep_study(STUDIES[0], [Variation("demand", [0, 100, 200, 300])]), PictureStyle())
    figure.savefig(BytesIO())
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert (labels[0], labels[2:]) == (AWKWARD[1], ["Infeasible", "Invalid input"])
    assert figure.axes[0].get_ylim()[0] > 100


@pytest.mark.parametrize(("points", "drawn"), [([1000, 4000], True), ([1, 5], False), ([9e4, 9.3e4], False)])
def test_the_town_is_drawn_only_behind_what_lies_on_it(points, drawn):
    axes = Figure().add_subplot()
    axes.plot(points, points)
    limits, town = axes.get_xlim(), Project(roads=Roads.from_lines([shapely.LineString([(0, 0), (5000, 5000)])]))
    assert not PictureStyle().backdrop(axes)
    assert (PictureStyle.light(town).backdrop(axes), bool(axes.collections)) == (drawn, drawn)
    assert axes.get_xlim() == limits


@pytest.mark.parametrize("kind", REAL_KINDS)
def test_every_table_and_column_is_documented(kind):
    page = (Path(__file__).parents[2] / "docs" / "studies" / f"{kind}.md").read_text(encoding="utf-8")
    tables = tables_of(inputs := kind_of(kind).inputs)
    declared = [*columns_of(inputs), *tables, *(column for table in tables for column in table.columns)]
    assert [each.name for each in declared if f"`{each.name}`" not in page] == []
