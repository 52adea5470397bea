"""The whole numbers on which the search may split, and which of them is most worth it."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array, diags_array

from reclaimed_planner.model.arrays import Floats, Ints, offsets_of
from reclaimed_planner.planning.highs import Linear, Row
from reclaimed_planner.studies.expansion.inputs import PLANTS
from reclaimed_planner.studies.expansion.needs import runs_of_zones
from reclaimed_planner.studies.expansion.relaxation import Relaxation

_LONGEST_LATE_SPAN = 3
# Prices are shares of the cost, and slacks are shares of an entry's reach. The least of each smooths a vertex out.
_LEAST_PRICE, _LEAST_SLACK, _DEAR = 2e-4, 0.02, 0.01
_RIGID = 100.0
_MOST_LOOSE = 2500


class Counts:
    def __init__(self, relaxation: Relaxation) -> None:
        self._columns = sorted({each.tobytes(): each for each in _counts(relaxation) if len(each)}.values(), key=len)
        starts, columns = offsets_of(np.array([*map(len, self._columns)])), np.concatenate(self._columns)
        self._matrix = csr_array((np.ones(len(columns)), columns, starts), (len(starts) - 1, relaxation.column_count))
        self._usual_flow = relaxation.basin.usual_demand

    def split(self, solved: Linear, cost: float) -> tuple[Row, Row]:
        """The rows for fewer and for more, of the count that is furthest from whole and hardest to move."""
        counts = np.asarray(self._matrix @ solved.values())
        distance = abs(counts - counts.round())
        places = np.flatnonzero(distance >= distance.max() / 10)
        places = places[np.unique(counts[places].round(6), return_index=True)[1]]
        doubt = (distance * (1 - distance))[places]
        place = places[np.argmin(self._give(solved, cost, places) / doubt**1.5)]
        columns, ones = self._columns[place], np.ones(len(self._columns[place]))
        return Row(columns, -ones, -np.floor(counts[place])), Row(columns, ones, np.ceil(counts[place]))

    def _give(self, solved: Linear, cost: float, places: Ints) -> Floats:
        """How far each count moves for a little cost: its width in the Dikin ellipsoid of interior-point methods.

        Every bound and row is a spring, the stiffer the higher its price and the less its slack. Gains change too much
        from branch to branch here for the usual pseudo-costs to foretell them.
        """
        rows, low, high = solved.current()
        count, values = rows.shape[1], solved.values()
        reach = np.minimum(high[:count] - low[:count], self._usual_flow)
        row_reach = np.sqrt(rows.power(2) @ reach**2 / np.maximum(np.diff(rows.indptr), 1))
        reach = np.append(reach, row_reach) + 1e-5 * self._usual_flow
        entries = np.append(values, rows @ values)
        slack = np.maximum(np.minimum(entries - low, high - entries), 0) / reach
        price = abs(solved.prices()) * reach / (cost or 1.0)
        stiffness = np.where(low == high, _RIGID, (price + _LEAST_PRICE) / (slack + _LEAST_SLACK))

        # A column that is dear to take off its bound hardly moves, and the rest are few enough to be solved densely.
        loose = np.argsort(stiffness[:count], kind="stable")[:_MOST_LOOSE]
        loose = loose[(price[loose] < _DEAR) & (low < high)[loose]]
        scaled = diags_array(np.sqrt(stiffness[count:]) / reach[count:]) @ rows[:, loose] @ diags_array(reach[loose])
        factor = np.linalg.cholesky((scaled.T @ scaled).toarray() + np.diag(stiffness[loose] + 1e-7))
        directions = self._matrix[places][:, loose].toarray() * reach[loose]
        return np.asarray((solve_triangular(factor, directions.T, lower=True, check_finite=False) ** 2).sum(axis=0))


def _counts(relaxation: Relaxation) -> Iterator[Ints]:
    """Forbidding one plant only moves it next door, so plants are counted over runs of zones and of stages."""
    facilities, possible, stage = relaxation.facilities, relaxation.high > relaxation.low, relaxation.stage
    groups = [
        [place for place, each in enumerate(facilities) if each.kind == kind and each.zone in run]
        for kind in PLANTS
        for run in runs_of_zones(relaxation.basin)
    ]
    for group in groups:
        members = np.flatnonzero(np.isin(relaxation.facility, group) & possible)
        for first, end in combinations(range(relaxation.stages + 1), 2):
            if first == 0 or end - first <= _LONGEST_LATE_SPAN:
                yield relaxation.ends[:, members[(first <= stage[members]) & (stage[members] < end)]].ravel()
    yield from relaxation.ends.T[possible]
    yield from relaxation.all_in_use.reshape(-1, 1)
