"""A map of what differs between the base and another plan."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter

from reclaimed_planner.app.compare.choice import ComparisonPanel, name_box, offer
from reclaimed_planner.app.compare.legend import STROKES, Legend
from reclaimed_planner.app.compare.maps import LookTool, SceneView
from reclaimed_planner.app.document import Change, Document
from reclaimed_planner.app.map.drawing import draw_segments
from reclaimed_planner.app.map.furniture import paint_furniture
from reclaimed_planner.app.map.picture import paint_foreground
from reclaimed_planner.app.map.scene import Scene
from reclaimed_planner.app.map.shapes import Lines
from reclaimed_planner.app.map.tools import Pointer
from reclaimed_planner.app.map.view import MapView
from reclaimed_planner.app.theme import map_theme
from reclaimed_planner.app.widgets import plain_label, plain_tip, side_by_side, stack
from reclaimed_planner.model.memo import memo_by_identity
from reclaimed_planner.reports.series import contrast_legend, plan_label
from reclaimed_planner.scoring.difference import Stretch, find_differences, length_by_contrast
from reclaimed_planner.scoring.score import Score

_REACH_PX = 7
_differences = memo_by_identity(keep=2)(find_differences)


class DifferenceTool(LookTool):
    """Draws the stretches, and tells what each plan lays under the pointer."""

    def __init__(self, first: Score, second: Score, stretches: Sequence[Stretch]) -> None:
        self._names, self._stretches = (first.plan.name, second.plan.name), stretches
        self._all = Lines.of([stretch.xy for stretch in stretches])
        self._layers = [
            (entry, Lines.of([stretch.xy for stretch in stretches if stretch.contrast == contrast]))
            for contrast, entry in contrast_legend(first, second, map_theme()).items()
        ]

    def paint(self, view: MapView, painter: QPainter) -> None:
        for entry, lines in self._layers:
            segments = lines.on_screen(view.viewport)[0]
            draw_segments(painter, segments, view.scene.theme.halo, entry.width_px + 2)
            draw_segments(painter, segments, entry.colour, entry.width_px)
        paint_foreground(painter, view.viewport, view.scene, view.font())  # sites, labels and scale go back on top
        paint_furniture(painter, view.viewport, view.scene, view.font())

    def hover(self, view: MapView, pointer: Pointer) -> None:
        rows, distances = self._all.nearest(pointer.xy)
        if not len(rows) or distances.min() > _REACH_PX * view.viewport.m_per_px:
            view.setToolTip("")
            return
        stretch, units = self._stretches[rows[distances.argmin()]], view.scene.units
        pipes = (stretch.first, stretch.second)
        laid = (f"{pipe.id}, {units.size(pipe.diameter_mm)}, {pipe.year}" if pipe else "no pipe" for pipe in pipes)
        view.setToolTip(plain_tip("\n".join(map(": ".join, zip(self._names, laid, strict=True)))))


class Differences(ComparisonPanel):
    follows = Change.SCORE | Change.LOOK

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.other, self.view, self.legend = name_box("Plan"), SceneView(document), Legend()
        self.pair: tuple[Score, Score] | None = None
        self._against = plain_label()
        self.other.activated.connect(self.refresh)
        self.view.zoom_to_all()
        bar = side_by_side(self.other, self._against, stretch=1, margins=(6, 4, 6, 4))
        stack(self, bar, self.view, self.legend).setStretch(1, 1)

    def refresh(self) -> None:
        document, comparison, theme = self.document, self.choice.comparison(), map_theme()
        others = [score for score in comparison.scores if score is not comparison.base] if comparison else []
        offer(self.other, [score.plan.name for score in others], self.other.currentText())
        self.other.setVisible(bool(others))
        last_year = document.project.settings.horizon.last_year
        self.view.show_scene(Scene(document.project, None, last_year, document.look, theme))
        self.pair = (comparison.base, others[self.other.currentIndex()]) if comparison and others else None
        if self.pair:
            self._show_pair(*self.pair)
        else:
            self._against.setText("Tick two plans or more to see what differs between them.")
            self.view.set_tool(LookTool())
            self.legend.clear()

    def _show_pair(self, first: Score, second: Score) -> None:
        stretches, units = _differences(first.plan, second.plan), self.document.units
        lengths, entries = length_by_contrast(stretches), contrast_legend(first, second, map_theme())
        self._against.setText(f"{'' if second.feasible else '(infeasible) '}against the base, {plan_label(first)}")
        self.view.set_tool(DifferenceTool(first, second, stretches))
        self.legend.show_entries(
            (STROKES[0], entry.colour, f"{entry.label}: {units.text('length', lengths[contrast])}")
            for contrast, entry in reversed(list(entries.items()))
            if contrast in lengths
        )
