"""One picture for each kind of study, for the window and the reports. Each module here has a `draw`."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import RLock

import matplotlib
from matplotlib.figure import Figure

from reclaimed_planner.model.study import Study
from reclaimed_planner.reports.study_pictures.style import PictureStyle, letter_figure
from reclaimed_planner.studies.kind import StudyResult, inputs_of

_DEFAULTS = RLock()  # Matplotlib's defaults are shared by all threads


def page_figure(height: float = 5.4) -> Figure:
    """A little wider than a page's text, so that lettering made for the screen prints at the size of the tables."""
    return Figure((8.6, height))


def draw_study(figure: Figure, study: Study, result: StudyResult, style: PictureStyle) -> None:
    """Replace what the figure holds. A study with no answer is drawn as the reason why."""
    inputs = inputs_of(study)
    with styled(figure, style):
        if result.feasible:
            import_module(f"{__name__}.{study.kind}").draw(figure, inputs, result, style)
        else:
            verdict = "Infeasible" if result.status == "infeasible" else "Stopped before an answer was found"
            causes = "\n".join(textwrap.fill(cause, 80) for cause in result.causes[:4])
            figure.text(0.5, 0.7, verdict, ha="center", va="bottom", color=style.limit, size=13, weight="bold")
            figure.text(0.5, 0.66, causes, ha="center", va="top")


@contextmanager
def styled(figure: Figure, style: PictureStyle) -> Iterator[None]:
    """Clear the figure, and give what is drawn in the block the style's colours and the reports' fonts."""
    with _DEFAULTS, matplotlib.rc_context(style.rc):
        figure.clear()
        figure.set_facecolor(style.paper)
        figure.set_layout_engine("constrained")
        yield
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                axis.get_ticklabels()  # ticks take their text and colours when they are first asked for
        letter_figure(figure)
