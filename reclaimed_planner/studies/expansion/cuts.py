"""Inequalities that no plan breaks, which stop the relaxation from paying a sliver of each fixed charge."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from reclaimed_planner.model.arrays import Floats, Ints
from reclaimed_planner.planning.highs import Programme
from reclaimed_planner.studies.expansion.basin import Basin, Facility
from reclaimed_planner.studies.expansion.model import Model, formulate, within_limits

_ROUNDS = 40
_VIOLATION = 1e-3
_LONGEST_RUN = 8


@dataclass(frozen=True, eq=False)
class Cut:
    """The sum is at least `least`."""

    columns: Ints
    factors: Floats
    least: float

    def slack(self, values: Floats) -> float:
        return float(values[self.columns] @ self.factors - self.least)


@dataclass(frozen=True, eq=False)
class Need:
    """Expansions that together must have added so much by each stage. A row for each segment of each curve."""

    chosen: Ints
    size: Ints
    weight: Floats
    least: Floats


def tightened(basin: Basin, should_stop: Callable[[], bool]) -> Model:
    """The programme, with only those cuts that hold up its relaxation."""
    trial, cuts, values = formulate(basin), [], None
    needs = list(_needs(trial, should_stop))
    for _ in range(_ROUNDS):
        outcome = trial.operation.programme.solve(relaxed=True, should_stop=should_stop)
        if outcome.status != "optimal":
            break
        values = outcome.values
        found = list(_growth_cuts(needs, values))
        if not found or should_stop():
            break
        _add(trial.operation.programme, found)
        cuts += found
    model = formulate(basin)
    if values is not None:
        _add(model.operation.programme, [cut for cut in cuts if cut.slack(values) < _VIOLATION])
    return model


def _add(programme: Programme, cuts: list[Cut]) -> None:
    if cuts:
        terms = ((row, cut.columns, cut.factors) for row, cut in enumerate(cuts))
        programme.add_rows([cut.least for cut in cuts], np.inf, *terms)


def _groups(basin: Basin) -> Iterator[dict[Facility, float]]:
    """For each run of zones, the facilities that can meet one of its needs, and what a unit of each is worth."""
    for first, end in combinations(range(basin.shape[0] + 1), 2):
        if _LONGEST_RUN < end - first < basin.shape[0]:
            continue
        run = range(first, end)
        feeding = [
            f for f in basin.facilities if (f.zone in run if f.to is None else f.to in run and f.zone not in run)
        ]
        potable, industrial, tertiary = (
            {each: 1.0 for each in feeding if each.kind.startswith(kind)}
            for kind in ("potable", "industrial", "tertiary")
        )
        yield from (potable, industrial, tertiary, potable | industrial | tertiary)
        yield industrial | {each: float(basin.displaced[each.zone].max()) for each in tertiary}


def _needs(model: Model, should_stop: Callable[[], bool]) -> Iterator[Need]:
    """The least that each group can carry in each stage, from a linear programme with no costs of building."""
    # Without the rule on pipes the stages are independent, so one solve gives the least of each.
    operation = within_limits(model.operation.basin)
    for group in _groups(operation.basin):
        if not (growing := [each for each in group if each in model.expansions]):
            continue
        flows, weights = np.array([operation.flow[each] for each in group]), np.array(list(group.values()))
        operation.programme.change_costs(flows, weights[:, None])
        outcome = operation.programme.solve(relaxed=True)
        operation.programme.change_costs(flows, 0)
        if outcome.status != "optimal" or should_stop():
            return
        least = weights @ (outcome.values[flows] - [[each.existing] for each in group])
        yield Need(
            np.vstack([model.expansions[each].chosen for each in growing]),
            np.vstack([model.expansions[each].size for each in growing]),
            np.vstack([np.full((len(each.sizes) - 1, 1), group[each]) for each in growing]),
            np.maximum.accumulate(np.maximum(least, 0)),
        )


def _lesser(values: Floats, size: Ints, weight: Floats | float, chosen: Ints, most: Floats) -> tuple[Ints, Floats]:
    """For each expansion, whichever of weight × size and most × chosen is now the smaller."""
    by_size = weight * values[size] < most * values[chosen] + 1e-9
    return np.where(by_size, size, chosen).ravel(), np.where(by_size, weight, most).ravel()


def _growth_cuts(needs: list[Need], values: Floats) -> Iterator[Cut]:
    """Those of lot sizing: towards a stage's need, an expansion counts for at most the growth since it was built."""
    for need in needs:
        before = np.append(0, need.least)
        for end, least in enumerate(need.least.tolist(), start=1):
            terms = _lesser(values, need.size[:, :end], need.weight, need.chosen[:, :end], least - before[:end])
            if (cut := Cut(*terms, least)).slack(values) < -_VIOLATION * max(least, 1e-3):
                yield cut
