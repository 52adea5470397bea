"""Letting a long main change size on its way, where a size between two of the catalogue's would be cheapest."""

import math
from collections.abc import Iterator

from reclaimed_planner.model.plan import Plan
from reclaimed_planner.planning.cutting import cut_pipes
from reclaimed_planner.planning.sizing.exact import Sized

_SHORTEST_PIECE_M = 100.0
_STEP_M = 5.0


def split_mains(sized: Sized) -> Plan:
    """A junction where the relaxation's wider size ends. Pipes must run away from their plant, as laid pipes do."""
    return cut_pipes(sized.duty.network.project, sized.plan, {pipe: [wide_m] for pipe, wide_m in _cuts(sized)})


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
