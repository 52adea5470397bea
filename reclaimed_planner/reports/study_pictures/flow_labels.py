"""Labels that keep clear of one another at any size of picture."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from reclaimed_planner.model.arrays import XY
from reclaimed_planner.reports.study_pictures.style import PictureStyle

Side = tuple[int, int]
AROUND: tuple[Side, ...] = (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)
LEFT, RIGHT, ON = ((-1, 0),), ((1, 0),), ((0, 0),)


class Labels(Artist):
    """Placed afresh at each drawing, in the order added. One with no room is left out."""

    def __init__(self, axes: Axes, style: PictureStyle) -> None:
        super().__init__()
        self._on, self._style = axes, style
        self._wanted: list[tuple[Annotation, Sequence[XY], Sequence[Side], float]] = []
        self._symbols: list[tuple[XY, float]] = []
        self.set(zorder=5, in_layout=False)
        axes.add_artist(self)

    def keep_clear(self, xy: XY, radius_pt: float) -> None:
        self._symbols.append((xy, radius_pt))

    def add(self, text: str, points: Sequence[XY], sides: Sequence[Side], away_pt: float = 0, **look: Any) -> None:
        """It takes the first of the points, and of their sides, that has room."""
        label = self._on.annotate(text, points[0], (0, 0), textcoords="offset points", annotation_clip=False)
        halo = [withStroke(linewidth=2.5, foreground=self._style.paper)]
        label.set(**{"fontsize": 8, "zorder": 6, "in_layout": False, "path_effects": halo} | look)
        if sides[0] == ON[0]:  # a halo alone is not enough on a wide line
            label.set_bbox({"boxstyle": "round,pad=0.12", "facecolor": self._style.paper, "linewidth": 0})
        self._wanted.append((label, points, sides, away_pt))

    def draw(self, renderer: RendererBase) -> None:
        pixel, room = self._on.figure.dpi / 72, self._on.figure.bbox
        centres = [(self._on.transData.transform(xy), radius * pixel) for xy, radius in self._symbols]
        taken = [Bbox([centre - radius, centre + radius]) for centre, radius in centres]
        for label, points, sides, away_pt in self._wanted:
            label.set_visible(True)
            for xy, (across, up) in ((xy, side) for xy in points for side in sides):
                label.xy, label.xyann = xy, (across * away_pt, up * away_pt)
                label.set(ha=("center", "left", "right")[across], va=("center", "bottom", "top")[up])
                box = label.get_window_extent(renderer).padded(0.5 * pixel)
                if room.contains(*box.min) and room.contains(*box.max) and not box.count_overlaps(taken):
                    taken.append(box)
                    break
            else:
                label.set_visible(False)
