"""Letting a long main change size on its way, where a size between two of the catalogue's would be cheapest."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
from shapely import LineString, get_coordinates
from shapely.ops import substring

from reclaimed_planner.model.naming import fresh_ids
from reclaimed_planner.model.plan import Pipe, Plan, Route
from reclaimed_planner.planning.sizing.exact import Sized

_SHORTEST_PIECE_M = 100.0
_STEP_M = 5.0


def split_mains(sized: Sized) -> Plan:
    """A junction where the relaxation's wider size ends. Pipes must run away from their plant, as laid pipes do."""
    plan, sites = sized.plan, sized.duty.network.project.sites
    cuts, pipes = dict(_cuts(sized)), []
    pipe_ids, node_ids = fresh_ids("L", plan.pipe_index, sites), fresh_ids("J", plan.node_xy, sites)
    for pipe in plan.pipes:
        if pipe.id not in cuts:
            pipes.append(pipe)
            continue
        line, joint = LineString(pipe.route.xy), next(node_ids)
        upper, lower = (
            get_coordinates(substring(line, *ends)) for ends in ((0, cuts[pipe.id]), (cuts[pipe.id], line.length))
        )
        lower[0], lower[-1] = upper[-1], pipe.route.last
        pipes.append(replace(pipe, end=joint, route=Route(upper)))
        pipes.append(replace(pipe, id=next(pipe_ids), start=joint, route=Route(lower)))
    return replace(plan, pipes=tuple(pipes))


def join_alike(plan: Plan, old_nodes: Collection[str]) -> Plan:
    """Undo each split whose two pieces came out the same size."""
    pipes: list[Pipe] = []
    for pipe in plan.pipes:
        if pipe.start not in old_nodes and pipe.diameter_mm == pipes[-1].diameter_mm:
            route = Route(np.concatenate([pipes[-1].route.xy[:-1], pipe.route.xy]))
            pipes[-1] = replace(pipes[-1], end=pipe.end, route=route)
        else:
            pipes.append(pipe)
    return replace(plan, pipes=tuple(pipes))


def _cuts(sized: Sized) -> Iterator[tuple[str, float]]:
    network = sized.duty.network
    for problem, sizing in sized.parts:
        for local, node in enumerate(problem.nodes.tolist()):
            shares = sizing.shares[problem.first_option[local] : problem.first_option[local + 1]]
            used = shares[shares > 1e-6]
            if len(used) > 1 and not sized.duty.fixed[node]:
                pipe = network.plan.pipes[network.forest.feed[node]]
                wide_m = math.ceil((1 - used[0]) * pipe.length_m / _STEP_M) * _STEP_M
                wide_m = max(wide_m, _SHORTEST_PIECE_M)
                if wide_m <= pipe.length_m - _SHORTEST_PIECE_M:
                    yield pipe.id, wide_m
