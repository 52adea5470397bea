"""The pictures of the expansion and treatment studies show the answer."""

import io

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from reclaimed_planner.reports.study_pictures import draw_study
from reclaimed_planner.reports.study_pictures.style import PictureStyle
from reclaimed_planner.studies.kind import run_study, study_of
from tests.studies import expansion_cases, treatment_cases


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (expansion_cases.example_study(), {"+22", "+16.6", "Lower tertiary", "Upper → Lower potable"}),
        (study_of("Train", "treatment", treatment_cases.example(most_reservoir_m3=1000)), {"Chosen: 1,034.55"}),
        (study_of("Train", "treatment", treatment_cases.example(reservoir_m3=44000)), {"Cost: 1,076.07"}),
    ],
)
def test_the_picture_shows_the_answer(study, words):
    figure = Figure((8, 4.5))
    draw_study(figure, study, run_study(study), PictureStyle.dark())
    figure.savefig(io.BytesIO())
    assert words <= {text.get_text() for text in figure.findobj(Text)}
