"""A plan as an EPANET input file that holds one year's peak flow at time 0."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.settings import HAZEN_WILLIAMS
from reclaimed_planner.scoring.score import Score

_LEGAL_ID = re.compile(r"(?!.*[;\"\[])[!-~]{1,31}")  # EPANET's limits, in ASCII so that every reader agrees


def write_inp(score: Score, path: Path, year: int) -> None:
    """Holds the pipes that are built and reached by then. A plant is a reservoir at its level plus its pump head."""
    path.write_text("\n".join(_lines(score, year)) + "\n", encoding="utf-8")


def _lines(score: Score, year: int) -> Iterator[str]:
    network, settings = score.network, score.project.settings
    column = settings.horizon.index(year)
    pipes = np.flatnonzero((network.built <= column) & (score.solution.source[network.start, column] >= 0))
    pipes = pipes[network.start[pipes] != network.end[pipes]]
    if not len(pipes):
        raise InputError(f"In {year}, {score.plan.name!r} has no pipe that a plant feeds, so EPANET could not run it.")
    nodes = np.union1d(network.start[pipes], network.end[pipes])
    node_id, node_note = _legal_ids(network.node_ids, "N")
    pipe_id, pipe_note = _legal_ids([pipe.id for pipe in score.plan.pipes], "P")
    demand_lps = network.at_nodes(network.customers.peak_m3s[:, column]) * 1e3
    level_m = np.nan_to_num(network.level_m)

    verdict = "" if score.feasible else " (NOT FEASIBLE)"
    yield from ("[TITLE]", f"Plan: {_one_line(score.plan.name)[:50]}{verdict}", f"Peak flow in {year}")
    yield from ("", "[JUNCTIONS]", ";ID\tElevation (m)\tDemand (L/s)")
    for node in nodes[nodes >= network.plant_count].tolist():
        unknown = "\t;its level is not known" if np.isnan(network.level_m[node]) else ""
        yield _row(node_id[node], level_m[node], demand_lps[node]) + node_note[node] + unknown
    yield from ("", "[RESERVOIRS]", ";ID\tHead (m)")
    for node in nodes[nodes < network.plant_count]:
        yield _row(node_id[node], level_m[node] + score.solution.pump_head_m[node, column]) + node_note[node]
    yield from ("", "[PIPES]", ";ID\tFrom\tTo\tLength (m)\tBore (mm)\tRoughness\tMinor loss\tStatus")
    for pipe in pipes:
        ends = node_id[network.start[pipe]], node_id[network.end[pipe]]
        size = network.length_m[pipe], network.bore_m[pipe] * 1e3, network.roughness[pipe]
        yield _row(pipe_id[pipe], *ends, *size, 0, "Open") + pipe_note[pipe]
    formula = "H-W" if settings.hydraulics.formula == HAZEN_WILLIAMS else "D-W"
    yield from ("", "[OPTIONS]", "Units\tLPS", f"Headloss\t{formula}", "Trials\t400", "Accuracy\t0.0001")
    yield from ("", "[TIMES]", "Duration\t0", "", "[COORDINATES]")
    yield from (_row(node_id[node], *network.node_xy[node]) for node in nodes)
    yield from ("", "[VERTICES]")
    yield from (_row(pipe_id[pipe], *xy) for pipe in pipes for xy in score.plan.pipes[pipe].route.xy[1:-1])
    yield from ("", "[END]")


def _legal_ids(ids: Sequence[str], prefix: str) -> tuple[list[str], list[str]]:
    """An id that EPANET would refuse is replaced, and kept in the line's comment."""
    fresh = fresh_ids(prefix, set(ids))
    legal = [name if _LEGAL_ID.fullmatch(name) else next(fresh) for name in ids]
    return legal, ["" if new == old else f"\t;{_one_line(old)[:200]}" for new, old in zip(legal, ids, strict=True)]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _row(*cells: str | float) -> str:
    return "\t".join(cell if isinstance(cell, str) else f"{cell:.10g}" for cell in cells)
