"""Keeps a plan's nodes true to where the plants and customers now are."""

import math
from collections.abc import Mapping
from dataclasses import replace

from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.sites import Site

SAME_PLACE_M = 0.01


def reattach(plan: Plan, sites: Mapping[str, Site]) -> Plan:
    """A node whose site has moved away becomes a junction; a site that stands on a junction takes it over."""
    places = plan.node_xy
    moved = [site for site in sites.values() if places.get(site.id) != (site.x, site.y)]
    loose = [site for site in moved if site.id not in places or not _is_at(site, plan, site.id)]
    if not loose:
        return plan
    junction_ids = fresh_ids("J", places, sites)
    renamed = {site.id: next(junction_ids) for site in loose if site.id in places}
    free = {_cell(xy): node for node, xy in places.items() if node not in sites or node in renamed}
    for site in loose:
        if (node := free.pop(_cell(site.xy), None)) is not None:
            renamed[node] = site.id
    return rename_nodes(plan, renamed)


def rename_nodes(plan: Plan, renamed: Mapping[str, str]) -> Plan:
    if not renamed:
        return plan
    pipes = tuple(
        replace(pipe, start=renamed.get(pipe.start, pipe.start), end=renamed.get(pipe.end, pipe.end))
        if pipe.start in renamed or pipe.end in renamed
        else pipe
        for pipe in plan.pipes
    )
    return replace(plan, pipes=pipes)


def _is_at(site: Site, plan: Plan, node: str) -> bool:
    return math.dist(site.xy, plan.node_xy[node]) <= SAME_PLACE_M


def _cell(xy: tuple[float, float]) -> tuple[int, int]:
    # Half the tolerance, so that two points in one cell always count as the same place.
    return round(xy[0] * 2 / SAME_PLACE_M), round(xy[1] * 2 / SAME_PLACE_M)
