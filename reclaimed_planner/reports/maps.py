"""Maps of a plan, and of what differs between two, in the window's style."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from reclaimed_planner.model.arrays import XY, Ints
from reclaimed_planner.reports.map_sheet import MapSheet, plan_bounds
from reclaimed_planner.reports.map_style import COLOUR_MODES, LIGHT, Colouring, LegendEntry, pipe_widths_px
from reclaimed_planner.reports.relief import Bounds
from reclaimed_planner.reports.series import contrast_legend, plan_label
from reclaimed_planner.scoring.difference import Stretch
from reclaimed_planner.scoring.score import Score


def draw_plan_map(
    score: Score, year: int | None, colour_by: str, *, peers: Sequence[Score] = (), bounds: Bounds | None = None
) -> Figure:
    """Without a year, it shows the final one and the problems of all. Maps with the same peers share their scales."""
    project, network, pipes = score.project, score.network, score.plan.pipes
    horizon = project.settings.horizon
    column = horizon.index(year)
    colouring, built = COLOUR_MODES[colour_by].colour(score, column, LIGHT, peers), network.built <= column
    bounds = bounds or plan_bounds(project, [each.plan for each in peers or [score]])
    sheet = MapSheet(project, bounds, f"{plan_label(score)} in {horizon.calendar[column]}")
    sheet.explain(colouring.entries)
    if not built.all():
        sheet.lines([pipes[row].route.xy for row in np.flatnonzero(~built)], LIGHT.muted, 1.2, cased=False)
        sheet.explain([LegendEntry("Built later", LIGHT.muted, 1.2)])
    widths = pipe_widths_px(project.settings, network.diameter_mm)
    rows = np.flatnonzero(built)[np.argsort(widths[built], kind="stable")]
    sheet.lines([pipes[row].route.xy for row in rows], _colours(colouring, colouring.pipes[rows]), widths[rows])
    fills = None if colouring.customers is None else _colours(colouring, colouring.customers)
    sheet.sites(horizon.calendar[column], fills)
    sheet.warnings(_troubled_places(score, year), f"Problem in {year or 'any year'}")
    return sheet.finish(colouring.title)


def draw_difference_map(
    first: Score, second: Score, stretches: Sequence[Stretch], *, peers: Sequence[Score] = ()
) -> Figure:
    project = first.project
    bounds = plan_bounds(project, [each.plan for each in peers or (first, second)])
    sheet = MapSheet(project, bounds, f"{plan_label(second)} against {plan_label(first)}")
    for contrast, entry in contrast_legend(first, second, LIGHT).items():
        if routes := [stretch.xy for stretch in stretches if stretch.contrast == contrast]:
            sheet.lines(routes, entry.colour, entry.width_px)
            sheet.explain([entry])
    sheet.sites(project.settings.horizon.last_year)
    return sheet.finish("Route")


def _colours(colouring: Colouring, rows: Ints) -> list[str]:
    return [colouring.entries[row].colour if row >= 0 else LIGHT.muted for row in rows.tolist()]


def _troubled_places(score: Score, year: int | None) -> list[XY]:
    places = []
    for problem in score.problems:
        if problem.place != "plan" and (year is None or year in problem.years):
            if problem.place == "pipe":
                xy = score.plan.pipe(problem.worst.at).route.xy
                places.append(tuple((xy[(len(xy) - 1) // 2] + xy[len(xy) // 2]) / 2))
            else:
                places.append(score.project.sites[problem.worst.at].xy)
    return places
